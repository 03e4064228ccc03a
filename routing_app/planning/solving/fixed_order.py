"""The best pickups and times for a van's stops in a given order, even if that breaks its rules.

This is the shortest path through a sequence of clusters. Waiting and lateness make "shortest"
ambiguous on the way, so each pickup keeps the few ways to it that no other beats in every respect.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from gtsp_core import NO_ARC, Cluster, FleetProblem, Schedule, Vehicle, Visit

# To each pickup. More misses the best schedule less often, and each stop takes longer to add.
_WAYS_KEPT = 8
# For a moved stop. More finds a better place now and then, but each schedules the whole round.
_GAPS_TRIED = 6


class _Way(NamedTuple):
    """The part of a round from the depot as far as `node`."""

    late: int  # Summed over its stops.
    arc_costs: int
    busy: int  # Driving and service.
    free_at: int  # The earliest time at which the van can drive on.
    last_departure: float  # From the depot, without making any stop later than it need be.
    node: int
    cluster: int = -1
    before: "_Way | None" = None

    @property
    def duration(self) -> int:
        return int(max(self.busy, self.free_at - self.last_departure))

    def beats(self, other: "_Way") -> bool:
        return (
            self.late <= other.late
            and self.arc_costs <= other.arc_costs
            and self.busy <= other.busy
            and self.free_at <= other.free_at
            and self.last_departure >= other.last_departure
        )


def best_schedule(
    problem: FleetProblem, van: int, order: Sequence[int], known: Mapping[int, int] | None = None
) -> Schedule:
    """The least late schedule for the clusters in `order`, and of those the cheapest.

    It is no worse than that through the `known` node of each cluster. A cluster that the van
    cannot drive to, and on from, is left out.
    """
    choices = [(index, problem.clusters[index].nodes) for index in order]
    schedules = [schedule_through(problem, van, choices)]
    if known:
        schedules.append(schedule_through(problem, van, [(at, [known[at]]) for at in order]))
    return min(schedules, key=lambda schedule: rank(problem, van, schedule))


def best_insertion(problem: FleetProblem, van: int, order: Sequence[int], new: int) -> Schedule:
    """The schedule with cluster `new` in the best of the most promising gaps of `order`."""
    visits = best_schedule(problem, van, order).visits
    order = [visit.cluster for visit in visits]
    gaps = promising_gaps(problem, van, visits, new, problem.clusters[new].nodes)[:_GAPS_TRIED]
    schedules = (best_schedule(problem, van, [*order[:gap], new, *order[gap:]]) for gap in gaps)
    return min(schedules, key=lambda schedule: rank(problem, van, schedule))


def promising_gaps(
    problem: FleetProblem, van: int, visits: Sequence[Visit], new: int, choices: Sequence[int]
) -> list[int]:
    """The gaps of a round for cluster `new` at one of the nodes `choices`, likeliest first."""
    vehicle, cluster = problem.vehicles[van], problem.clusters[new]
    seconds = problem.profiles[vehicle.profile].durations.item
    nodes = [vehicle.start, *(visit.node for visit in visits), vehicle.end]
    times = [-math.inf, *(visit.start for visit in visits), math.inf]

    def promise(gap: int) -> tuple[float, int]:
        tail, head = nodes[gap], nodes[gap + 1]
        via = min(seconds(tail, node) + seconds(node, head) for node in choices)
        mistimed = max(cluster.earliest - times[gap + 1], times[gap] - _limit(cluster.latest), 0)
        return mistimed, via - seconds(tail, head)

    return sorted(range(len(visits) + 1), key=promise)


def schedule_through(
    problem: FleetProblem, van: int, choices: Iterable[tuple[int, Sequence[int]]]
) -> Schedule:
    """The best schedule through one of the given nodes of each cluster in turn."""
    vehicle = problem.vehicles[van]
    durations = problem.profiles[vehicle.profile].durations
    ways = [_Way(0, 0, 0, vehicle.earliest, math.inf, vehicle.start)]
    for index, nodes in choices:
        onward = [node for node in nodes if durations[node, vehicle.end] != NO_ARC]
        ways = [way for node in onward for way in _reach(problem, van, ways, index, node)] or ways
    if ways[0].before is None:
        return Schedule(vehicle.earliest, (), vehicle.earliest, 0)
    depot = Cluster([vehicle.end])
    rounds = [_step(problem, vehicle, way, depot, -1, vehicle.end) for way in ways]
    best = min(rounds, key=lambda way: _rank_of_round(vehicle, way))
    return _schedule(problem, vehicle, best)


def retimed(problem: FleetProblem, van: int, visits: Sequence[Visit]) -> Schedule:
    """The best schedule through the very nodes of `visits`."""
    return schedule_through(problem, van, [(visit.cluster, [visit.node]) for visit in visits])


def late_seconds(problem: FleetProblem, visit: Visit) -> int:
    return int(max(visit.start - _limit(problem.clusters[visit.cluster].latest), 0))


def _reach(problem: FleetProblem, van: int, ways: list[_Way], index: int, node: int) -> list[_Way]:
    """The ways to `node` that are worth keeping: the cheapest few, and the quickest."""
    vehicle, cluster = problem.vehicles[van], problem.clusters[index]
    durations = problem.profiles[vehicle.profile].durations
    longer = [
        _step(problem, vehicle, way, cluster, index, node)
        for way in ways
        if durations[way.node, node] != NO_ARC
    ]
    kept = [min(longer, key=lambda way: (way.late, way.free_at, way.busy))] if longer else []
    for way in sorted(longer, key=lambda way: (way.late, _cost(vehicle, way))):
        if len(kept) < _WAYS_KEPT and not any(other.beats(way) for other in kept):
            kept.append(way)
    return kept


def _step(
    problem: FleetProblem, vehicle: Vehicle, way: _Way, cluster: Cluster, index: int, node: int
) -> _Way:
    profile = problem.profiles[vehicle.profile]
    drive = profile.durations.item(way.node, node)
    start = max(way.free_at + drive, cluster.earliest)
    latest = _limit(cluster.latest)
    return _Way(
        late=way.late + int(max(start - latest, 0)),
        arc_costs=way.arc_costs + profile.costs.item(way.node, node),
        busy=way.busy + drive + cluster.service,
        free_at=start + cluster.service,
        last_departure=min(way.last_departure, max(latest, start) - way.busy - drive),
        node=node,
        cluster=index,
        before=way,
    )


def _schedule(problem: FleetProblem, vehicle: Vehicle, whole: _Way) -> Schedule:
    stops = []
    way = whole.before
    while way is not None and way.before is not None:
        stops.append(way)
        way = way.before
    durations = problem.profiles[vehicle.profile].durations
    departure = whole.free_at - whole.duration
    visits = []
    node, clock, load = vehicle.start, departure, 0
    for stop in reversed(stops):
        cluster = problem.clusters[stop.cluster]
        arrival = clock + durations.item(node, stop.node)
        start = max(arrival, cluster.earliest)
        node, clock, load = stop.node, start + cluster.service, load + cluster.load
        visits.append(Visit(stop.cluster, node, arrival, start - arrival, start, load))
    return Schedule(departure, tuple(visits), whole.free_at, _cost(vehicle, whole))


def _cost(vehicle: Vehicle, way: _Way) -> int:
    return vehicle.fixed_cost + way.arc_costs + vehicle.time_cost * way.duration


def _rank_of_round(vehicle: Vehicle, way: _Way) -> tuple[float, int]:
    return way.late + _overtime(vehicle, way.free_at, way.duration), _cost(vehicle, way)


def rank(problem: FleetProblem, van: int, schedule: Schedule) -> tuple[int, float, int]:
    """Less is better: the stops made, negated; the seconds late or over time; the cost."""
    late = sum(late_seconds(problem, visit) for visit in schedule.visits)
    overtime = _overtime(problem.vehicles[van], schedule.end, schedule.duration)
    return -len(schedule.visits), late + overtime, schedule.cost


def _overtime(vehicle: Vehicle, end: int, duration: int) -> float:
    return max(end - _limit(vehicle.latest), 0) + max(duration - _limit(vehicle.max_duration), 0)


def _limit(value: int | None) -> float:
    return math.inf if value is None else value
