"""Why a van has no pickup at a box, found by lifting one obstacle at a time."""

from dataclasses import replace
from typing import NamedTuple

from routing_app.planning.inputs import Box, Depot
from routing_app.planning.problem.fleet import Fleet
from routing_app.planning.problem.pickups import FleetPickups, has_pickup, stands_by_site
from routing_app.planning.problem.router_store import STORE
from routing_app.roads import AreaRules, Router, VanProfile, join_depot
from routing_app.roads.choices import SMALLEST_VAN
from routing_app.roads.nearby import Surroundings
from routing_app.roads.tagging.ways import road_of
from routing_app.wording import time_of_day

_SIZES = {
    "height_metres": "{:g} m high",
    "width_metres": "{:g} m wide",
    "weight_tonnes": "{:g} t in weight",
}
# As (weekday, hour): delivery hours, late evening, and the quietest time of the week.
# More times tell more timed rules from missing roads, but each may need a graph of its own.
_OTHER_TIMES = ((1, 10), (1, 22), (6, 5))


class Obstacle(NamedTuple):
    kind: str
    reason: str
    remedy: str


class Obstacles:
    """Each trial needs a graph of its own, so it is made only when a box calls for it."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet, self._network, self._rules = fleet, fleet.network, fleet.rules
        self._trials: dict[tuple[VanProfile, AreaRules, Depot], tuple[Router, list[int]]] = {}

    def find(self, found: FleetPickups) -> Obstacle:
        """For a box at which no van that may serve it has a pickup."""
        box, fleet, vans = found.box, self._fleet, self._fleet.vans
        allowed = [at for at, van in enumerate(vans) if box.allows(van)]
        if not allowed:
            reason = "None of the vans that may serve it is in this plan"
            if box.van_types and not box.vans:
                reason = f"No van of the type {' or '.join(box.van_types)} is in this plan"
            remedy = "Add one of its vans to the plan, or allow another van to serve it"
            if box.depot and not any(van.depot.name == box.depot for van in vans):
                reason = f"It belongs to the depot {box.depot}, which has no van in this plan"
                remedy = f"Give {box.depot} a van for this day, or give the box to another depot"
            elif box.depot:
                reason += f" and starts from its depot, {box.depot}"
            return Obstacle("no_vehicle", reason, remedy)
        # The smallest van comes nearest to fitting.
        at = min(allowed, key=lambda at: (vans[at].weight_tonnes, vans[at].height_metres))
        obstacle = self._by_trial(box, at) or Obstacle(
            "no_pickup",
            found.stands[fleet.reaches[at]][box.lat, box.lon].reason,
            "Check the box's position, and the roads beside it on the map",
        )
        for van, (router, part) in zip(vans, fleet.reaches, strict=True):
            if not box.allows(van) and has_pickup(stands_by_site(router, box, [part])):
                return obstacle._replace(remedy=f"Allow {van.name} to serve it")
        return obstacle

    def _by_trial(self, box: Box, at: int) -> Obstacle | None:
        """None unless the closures alone, the van's size alone or its hours alone are to blame."""
        van, profile = self._fleet.vans[at], self._fleet.profiles[at]
        # Then only a change to the roads right beside the box can give it a pickup.
        kerbs_fail = not _has_any_kerb(self._fleet.reaches[at].router, box)
        beside = self._ways_beside(box)

        def reaches(trial: VanProfile, rules: AreaRules = self._rules) -> bool:
            alike = (road_of(tags, trial) == road_of(tags, profile) for tags in beside)
            if kerbs_fail and rules == self._rules and all(alike):
                return False
            return self._reaches(box, trial, rules, van.depot)

        if self._rules.closures and reaches(profile, replace(self._rules, closures=())):
            remedy = "Reopen the road, or place a pickup by hand on an open one"
            return Obstacle("closure", "A closed road cuts it off", remedy)
        if reaches(_shrunk(profile, *_SIZES)):
            to_blame = [
                one for one in _SIZES if not reaches(_shrunk(profile, *_SIZES.keys() - {one}))
            ]
            sizes = " and ".join(
                _SIZES[size].format(getattr(van, size)) for size in to_blame or _SIZES
            )
            reason = f"{van.name} is {sizes}, which is over a limit on the roads to it"
            return Obstacle("van_size", reason, "Use a smaller van")
        if any(reaches(_at_time(profile, *time)) for time in _OTHER_TIMES):
            shift = f"{time_of_day(profile.start_seconds)} to {time_of_day(profile.end_seconds)}"
            reason = f"The roads to it are closed whenever {van.name} may be out, {shift}"
            remedy = "Plan for one day, and give a van a shift within the hours when they are open"
            return Obstacle("road_hours", reason, remedy)
        return None

    def _ways_beside(self, box: Box) -> list[dict[str, str]]:
        network, metres = self._network, self._rules.walk_metres
        around = (Surroundings(network, *site, metres).stretches for site in box.positions)
        tag_sets = {one for near in around for one in network.stretch_tag_set[near].tolist()}
        return [network.way_tag_sets[one] for one in tag_sets]

    def _reaches(self, box: Box, profile: VanProfile, rules: AreaRules, depot: Depot) -> bool:
        if (profile, rules, depot) not in self._trials:
            router = STORE.routers(self._network, [profile], rules)[profile]
            joined = join_depot(router.graph, depot.lat, depot.lon)
            self._trials[profile, rules, depot] = router, [joined.part] if joined else []
        router, parts = self._trials[profile, rules, depot]
        return has_pickup(stands_by_site(router, box, parts))


def _has_any_kerb(router: Router, box: Box) -> bool:
    """Whether it would have a pickup if a van could get to every open lane."""
    if box.rules.placed:  # Those may lie beyond the walking limit.
        return True
    return has_pickup(stands_by_site(router, box, range(len(router.graph.part_metres))))


def _shrunk(profile: VanProfile, *sizes: str) -> VanProfile:
    return replace(profile, **{size: getattr(SMALLEST_VAN, size) for size in sizes})


def _at_time(profile: VanProfile, weekday: int, hour: int) -> VanProfile:
    start = hour * 3600
    return replace(profile, weekday=weekday, start_seconds=start, end_seconds=start + 60)
