"""Why a van has no pickup at a box, found by lifting one obstacle at a time."""

from dataclasses import replace
from typing import Any, NamedTuple

from routing_app.planning.explaining.wording import time_of_day
from routing_app.planning.inputs import Box, Depot, Van
from routing_app.planning.problem.router_store import STORE
from routing_app.planning.problem.van_roads import stands_by_site
from routing_app.roads import AreaRules, Network, Router, VanProfile, join_depot

# Each size: the least that a van can have, and how to say that it has more.
_SIZES = {
    "height_metres": (0.5, "{:g} m high"),
    "width_metres": (0.5, "{:g} m wide"),
    "weight_tonnes": (0.05, "{:g} t in weight"),
}
# As (weekday, hour): delivery hours, late evening, and the quietest time of the week.
_OTHER_TIMES = ((1, 10), (1, 22), (6, 5))


class Obstacle(NamedTuple):
    kind: str
    reason: str
    remedy: str


class Obstacles:
    """Each trial needs a graph of its own, so it is made only when a box calls for it."""

    def __init__(self, network: Network, rules: AreaRules) -> None:
        self._network, self._rules = network, rules
        self._trials: dict[tuple[VanProfile, AreaRules, Depot], tuple[Router, list[int]]] = {}

    def find(self, box: Box, van: Van, profile: VanProfile) -> Obstacle | None:
        """None unless the closures alone, the van's size alone or its hours alone are to blame."""

        def reaches(trial: VanProfile, rules: AreaRules = self._rules) -> bool:
            return self._reaches(box, trial, rules, van.depot)

        if self._rules.closures and reaches(profile, replace(self._rules, closures=())):
            remedy = "Reopen the road, or place a pickup by hand on an open one"
            return Obstacle("closure", "A closed road cuts it off", remedy)
        if reaches(_shrunk(profile, *_SIZES)):
            to_blame = [
                one for one in _SIZES if not reaches(_shrunk(profile, *_SIZES.keys() - {one}))
            ]
            sizes = " and ".join(
                _SIZES[size][1].format(getattr(van, size)) for size in to_blame or _SIZES
            )
            reason = f"{van.name} is {sizes}, which is over a limit on the roads to it"
            return Obstacle("van_size", reason, "Use a smaller van")
        if any(reaches(_at_time(profile, *time)) for time in _OTHER_TIMES):
            shift = f"{time_of_day(profile.start_seconds)} to {time_of_day(profile.end_seconds)}"
            reason = f"The roads to it are closed at some time when {van.name} may be out, {shift}"
            remedy = "Plan for one day, and give a van a shift within the hours when they are open"
            return Obstacle("road_hours", reason, remedy)
        return None

    def _reaches(self, box: Box, profile: VanProfile, rules: AreaRules, depot: Depot) -> bool:
        if (profile, rules, depot) not in self._trials:
            router = STORE.routers(self._network, [profile], rules)[profile]
            joined = join_depot(router.graph, depot.lat, depot.lon)
            self._trials[profile, rules, depot] = router, [joined.part] if joined else []
        router, parts = self._trials[profile, rules, depot]
        return any(stands.places for stands in stands_by_site(router, box, parts).values())


def _shrunk(profile: VanProfile, *sizes: str) -> VanProfile:
    least: dict[str, Any] = {size: _SIZES[size][0] for size in sizes}
    return replace(profile, **least)


def _at_time(profile: VanProfile, weekday: int, hour: int) -> VanProfile:
    start = hour * 3600
    return replace(profile, weekday=weekday, start_seconds=start, end_seconds=start + 60)
