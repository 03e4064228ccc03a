"""How to plan."""

from dataclasses import dataclass, field

from routing_app.planning.inputs.checks import (
    DAYS,
    check_choice,
    check_range,
)
from routing_app.roads import TYPICAL_TRAFFIC, AreaRules, Traffic
from routing_app.roads.choices import DAY_SECONDS

OBJECTIVES = {"cost": "Lowest cost", "vehicles": "Fewest vans", "even": "Even rounds"}
METHODS = {
    "auto": "Automatic",
    "search": "The search alone, with no proof",
    "nodesets": "One-tour search on Noon–Bean nodesets",
    "exact": "Branch and cut",
    "noon-bean": "Noon and Bean's asymmetric TSP",
    "lagrangian": "Noon and Bean's Lagrangian method",
    "laporte": "Laporte, Mercure and Nobert's branch and bound",
    "arborescence": "Branch and bound on arborescences",
    "dynamic": "Dynamic programming",
}
# As time limits: a longer wait for a cheaper plan.
EFFORTS = {"quick": 2.0, "normal": 10.0, "thorough": 60.0}


@dataclass(frozen=True)
class Options:
    """How to plan. `objective` is a key of OBJECTIVES, and `day` one of DAYS.

    Posted times and closed days bind only with a `day`. A box is on time until `lateness_seconds`
    after its posted time. A van with no shift start leaves no sooner than `start_seconds`: by
    default 09:00, or an hour before the first posted time if that is earlier. `time_limit` is the
    search's, in seconds. `bound` spends some of it on how near the best possible the plan is.
    `rules` are the area's, closures included.

    With no `traffic`, the roads are empty. `margin_seconds` are kept in hand at each deadline; by
    default the margin grows with the delay that can have built up by then. `method` is a key of
    METHODS, and says how a fresh plan is made.
    """

    objective: str = "cost"
    time_limit: float = EFFORTS["normal"]
    seed: int = 1
    start_seconds: int | None = None
    day: str | None = None
    lateness_seconds: int = 3600
    bound: bool = True
    rules: AreaRules = field(default_factory=AreaRules)
    traffic: Traffic | None = TYPICAL_TRAFFIC
    margin_seconds: int | None = None
    vans_left_out: tuple[str, ...] = ()
    method: str = "auto"

    def __post_init__(self) -> None:
        check_choice("The plan", "objective", self.objective, OBJECTIVES)
        check_choice("The plan", "method", self.method, METHODS)
        if self.day is not None:
            check_choice("The plan", "day", self.day, DAYS)
        check_range("The plan", "time limit", self.time_limit, 0, DAY_SECONDS)
        check_range("The plan", "start time", self.start_seconds, 0, DAY_SECONDS)
        check_range("The plan", "lateness in seconds", self.lateness_seconds, 0, DAY_SECONDS)
        check_range("The plan", "margin in seconds", self.margin_seconds, 0, DAY_SECONDS)
        object.__setattr__(self, "vans_left_out", tuple(self.vans_left_out))
