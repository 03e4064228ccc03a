"""Pins as limits in the engine's problem, and their return where the search drops one."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from gtsp_core import Breach, FleetProblem, Schedule, Vehicle
from routing_app.planning.problem.building import LIMITS
from routing_app.planning.problem.day_problem import changed
from routing_app.planning.solving.fixed_order import retimed
from routing_app.planning.solving.trimming import within_rules

# How far the search may shift a stop whose place is pinned. More lets it change more around the
# stop; less keeps the stop nearer to the time that the planner saw.
PLAY_SECONDS = 300


class Pin(NamedTuple):
    """A stop that keeps its van; with `place`, also its order among such, and about its time."""

    box: str
    collection: int = 1
    place: bool = True


def pin_problem(
    problem: FleetProblem, schedules: Sequence[Schedule], pins: Mapping[int, bool]
) -> FleetProblem:
    """`pins` says for each pinned cluster whether it keeps its place as well as its van.

    A pin outranks the rules: where the pinned stops alone break a limit, it gives just enough.
    """
    clusters, vehicles = list(problem.clusters), list(problem.vehicles)
    for schedule in schedules:
        placed = [visit for visit in schedule.visits if pins.get(visit.cluster)]
        for at, visit in enumerate(placed):
            # Windows that do not overlap keep the pinned stops in order.
            before = placed[at - 1].start if at else visit.start - 2 * PLAY_SECONDS
            after = placed[at + 1].start if placed[at + 1 :] else visit.start + 2 * PLAY_SECONDS
            cluster = clusters[visit.cluster]
            opens = max(visit.start - PLAY_SECONDS, (before + visit.start + 1) // 2)
            closes = min(visit.start + PLAY_SECONDS, (visit.start + after) // 2)
            if cluster.latest is not None:
                closes = max(min(closes, cluster.latest), visit.start)
            opens = max(opens, cluster.earliest)
            clusters[visit.cluster] = replace(cluster, earliest=opens, latest=closes)
    narrowed = changed(problem, clusters=clusters)
    for van, schedule in enumerate(schedules):
        alone = retimed(narrowed, van, [v for v in schedule.visits if v.cluster in pins])
        for visit in alone.visits:
            cluster = clusters[visit.cluster]
            latest = _at_least(cluster.latest, visit.start)
            clusters[visit.cluster] = replace(cluster, latest=latest, vehicles=[van])
        for broken in alone.breaches:
            if broken.kind == "due" and broken.cluster is not None:
                clusters[broken.cluster] = replace(clusters[broken.cluster], due=broken.needed)
            vehicles[van] = _giving_way(vehicles[van], broken)
    return changed(problem, clusters=clusters, vehicles=vehicles)


def _giving_way(vehicle: Vehicle, broken: Breach) -> Vehicle:
    if broken.kind == "break":
        return replace(vehicle, breaks=())
    if broken.kind == "return" and vehicle.later_shifts:
        *others, (begins, ends) = vehicle.later_shifts
        return replace(vehicle, later_shifts=[*others, (begins, max(ends, broken.needed))])
    if name := LIMITS.get(broken.kind):
        return replace(vehicle, **{name: max(getattr(vehicle, name), broken.needed)})
    return vehicle


def keep_pins(
    problem: FleetProblem,
    found: Sequence[Schedule],
    before: Sequence[Schedule],
    pinned: Collection[int],
) -> list[list[int]]:
    """The routes `found`, except that a van which lost a pinned stop gets its round `before` back.

    Where not everything fits, the search may drop a pinned stop like any other.
    """
    lost = set(pinned) - {visit.cluster for schedule in found for visit in schedule.visits}
    restored = {
        van: schedule.visits
        for van, schedule in enumerate(before)
        if any(visit.cluster in lost for visit in schedule.visits)
    }
    rounds = {van: within_rules(problem, van, visits, pinned) for van, visits in restored.items()}
    nodes = {node for route in rounds.values() for node in route}
    taken = {v.cluster for visits in restored.values() for v in visits if v.node in nodes}
    return [
        rounds[van]
        if van in rounds
        else within_rules(
            problem, van, [v for v in schedule.visits if v.cluster not in taken], pinned
        )
        for van, schedule in enumerate(found)
    ]


def _at_least(limit: int | None, needed: int) -> int | None:
    return None if limit is None else max(limit, needed)
