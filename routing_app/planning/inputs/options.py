"""How to plan: the table of a plan's options, and the `Options` that planning takes.

The stored plan, the forms, the API, the flags and the plan's page all follow from `OPTIONS`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from routing_app.planning.inputs.checks import check_choice, check_range
from routing_app.roads import TYPICAL_TRAFFIC, AreaRules, Luck, Traffic
from routing_app.wording import DAY_SECONDS, DAYS, UNITS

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
# With no day, a plan is for the first if any box has posted times. The second asks for no weekday.
USUAL_DAY, NO_WEEKDAY = "mon", "any"
TRAFFIC = {"area": "This area's traffic", "typical": "Typical traffic", "none": "Empty roads"}
# Each effort is a time limit in seconds. A longer wait buys a cheaper plan.
EFFORTS = {"quick": 2.0, "normal": 10.0, "thorough": 60.0}
_EFFORT_WORDS = {name: f"{name.capitalize()}: {EFFORTS[name]:.0f} seconds" for name in EFFORTS}


@dataclass(frozen=True)
class Option:
    """One choice that a planner makes. Its values are as the app stores them."""

    key: str  # This is its name in the database, the forms and the API.
    label: str
    kind: Literal["choice", "minutes", "seconds", "percent", "time", "names"]
    # The "day" options bind any rounds, even given ones. The "search" options steer any search.
    # The "plan" options are offered only for a new plan.
    group: Literal["day", "search", "plan"]
    default: Any
    help: str
    flag: str = ""
    attribute: str = ""  # This field of `Options` takes the value, with times in seconds.
    choices: Mapping[str, str] = field(default_factory=dict)
    limits: tuple[float, float] = (0, 1440)  # The app takes a number within these.
    blank: str = ""  # These words stand for no value.
    left_out: str = ""  # What the command and the API do without it, if not the default.
    explained: Mapping[Any, str] = field(default_factory=dict)  # These values have fuller words.
    inherited: bool = True  # A draft or a re-plan takes it from the plan behind it.

    def for_planning(self, value: Any) -> Any:
        if value in (None, ""):
            return None
        if self.kind == "time":
            return value.hour * 3600 + value.minute * 60
        if self.kind == "names":
            return tuple(value)
        return value * 60 if self.kind == "minutes" else value

    def words(self, value: Any) -> str:
        if self.kind == "names":
            return ", ".join(value) or self.blank
        if value in self.explained or value in (None, ""):
            return self.explained.get(value, self.blank)
        if self.kind == "choice":
            return self.choices[value]
        if self.kind == "percent":
            return f"{value:g}%"
        return f"{value:%H:%M}" if self.kind == "time" else f"{value:,}"


# fmt: off
_TABLE = (
    Option("day", "Weekday", "choice", "day", default="", choices=DAYS,
           flag="--day", attribute="day", blank="Any day: ignore posted times",
           help="With a weekday, no box is emptied before its posted time or on a closed day.",
           left_out="Monday, if any box has posted times"),
    Option("objective", "Aim", "choice", "search", default="cost", choices=OBJECTIVES,
           flag="--objective", attribute="objective",
           help="Whatever the aim, a plan first empties as many boxes as it can.",
           explained={"cost": "Lowest cost, in rounds of at most 8 hours where vans have no limit",
                      "vehicles": "Fewest vans, and then the lowest cost",
                      "even": "Even rounds: the longest is as short as it can be"}),
    Option("effort", "Effort", "choice", "search", default="normal", choices=_EFFORT_WORDS,
           flag="--effort", explained=_EFFORT_WORDS,
           help="More boxes need longer. You can stop early and keep the best so far."),
    Option("time_limit", "Seconds to search", "seconds", "search", default=round(EFFORTS["normal"]),
           flag="--time-limit", attribute="time_limit", limits=(1, 3_600),
           help="A time to search for, which overrules the effort."),
    # A command has no area and may read a file, so it declares its own --traffic.
    Option("traffic", "Traffic", "choice", "day", default="area", choices=TRAFFIC,
           help="How slow the roads are at each hour."),
    Option("on_time_percent", "Percent on time", "percent", "day", default=97,
           flag="--on-time", attribute="on_time_percent", limits=(50, 99.9),
           help="The share of collections that must be on time, over days of ordinary luck."),
    Option("margin_minutes", "Margin in minutes", "minutes", "day", default=None,
           flag="--margin", attribute="margin_seconds", blank="Automatic",
           help="The time kept in hand at each deadline, in place of a percent on time. 0 keeps "
                "none.",
           explained={None: "Automatic: as much as the percent on time takes, where the risk is",
                      0: "None, so a stop may be planned for its last second"}),
    Option("lateness_minutes", "Minutes late allowed", "minutes", "day", default=60,
           flag="--lateness", attribute="lateness_seconds",
           help="How long after its posted time a box is still on time."),
    Option("start_time", "Earliest start", "time", "day", default=None,
           flag="--start", attribute="start_seconds", blank="Automatic",
           help="For vans with no shift. Automatic is 09:00, or an hour before an earlier "
                "posted time."),
    Option("vans_left_out", "Vans left out", "names", "plan", default=(),
           flag="--leave-out", attribute="vans_left_out", blank="None",
           help="These vans stay at the depot, in this plan alone."),
    Option("method", "Method", "choice", "plan", default="auto", choices=METHODS,
           flag="--method", attribute="method", inherited=False,
           help="All but the first two solve the day as one tour. They aim at the lowest cost, "
                "and take no posted times, shift ends or capacities."),
)
# fmt: on
OPTIONS = {option.key: option for option in _TABLE}
# The effort only sets the time limit, so it is not stored itself.
STORED_OPTIONS = [option for option in _TABLE if option.key != "effort"]


def _default(key: str) -> Any:
    return OPTIONS[key].for_planning(OPTIONS[key].default)


@dataclass(frozen=True)
class Options:
    """How to plan. `OPTIONS` says what most of these mean. Times are in seconds.

    `bound` spends some of the time limit on how near the best possible the plan is. `rules` are the
    area's, closures included. With no `traffic`, the roads are empty. Reasons and breaches
    give distances in `units`.
    """

    objective: str = _default("objective")
    time_limit: float = _default("time_limit")
    seed: int = 1
    start_seconds: int | None = _default("start_time")
    day: str | None = _default("day")
    lateness_seconds: int = _default("lateness_minutes")
    bound: bool = True
    rules: AreaRules = field(default_factory=AreaRules)
    traffic: Traffic | None = TYPICAL_TRAFFIC
    margin_seconds: int | None = _default("margin_minutes")
    vans_left_out: tuple[str, ...] = _default("vans_left_out")
    method: str = _default("method")
    units: str = "km"
    on_time_percent: float = _default("on_time_percent")

    def __post_init__(self) -> None:
        check_choice("The plan", "units", self.units, UNITS)
        for option in (one for one in _TABLE if one.attribute):
            value = getattr(self, option.attribute)
            if value is None and option.blank:
                continue
            if option.kind == "choice":
                check_choice("The plan", option.attribute, value, option.choices)
            elif option.kind == "percent":
                check_range("The plan", "percent on time", value, *option.limits)
            elif option.kind == "names":
                object.__setattr__(self, option.attribute, tuple(value))
            else:
                what = option.attribute.replace("_seconds", " in seconds").replace("_", " ")
                check_range("The plan", what, value, 0, DAY_SECONDS)

    @property
    def luck(self) -> Luck:
        """On empty roads it is typical."""
        return self.traffic.luck if self.traffic else Luck()
