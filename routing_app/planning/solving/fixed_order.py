"""The best pickups and times for a van's stops in a given order, even if that breaks its rules.

This is the shortest path through a sequence of clusters. Waiting and lateness make "shortest"
ambiguous on the way, so each pickup keeps the few ways to it that no other beats in every respect.
The pickups are chosen as for one trip with no break, and the calls and breaks after that.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from gtsp_core import NO_ARC, Cluster, FleetProblem, Schedule, Vehicle, Visit
from gtsp_core.fleet.calls import place_calls
from gtsp_core.fleet.clock import Clock, Hop
from gtsp_core.fleet.timing import badness, or_never, time_route

# Keeping more ways to each pickup misses the best schedule less often, and takes longer.
_WAYS_KEPT = 8


class _Way(NamedTuple):
    """The part of a round from the depot as far as `node`."""

    clock: Clock
    arc_costs: int
    node: int
    before: "_Way | None" = None

    def nodes(self) -> list[int]:
        nodes, way = [], self
        while way.before is not None:
            nodes.append(way.node)
            way = way.before
        return nodes[::-1]

    def beats(self, other: "_Way") -> bool:
        return (
            self.arc_costs <= other.arc_costs
            and self.clock.late <= other.clock.late
            and self.clock.busy <= other.clock.busy
            and self.clock.soonest <= other.clock.soonest
            and self.clock.last_departure >= other.clock.last_departure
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
    return min(schedules, key=rank)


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
        mistimed = max(cluster.earliest - times[gap + 1], times[gap] - or_never(cluster.latest), 0)
        return mistimed, via - seconds(tail, head)

    return sorted(range(len(visits) + 1), key=promise)


def schedule_through(
    problem: FleetProblem, van: int, choices: Iterable[tuple[int, Sequence[int]]]
) -> Schedule:
    """The best schedule through one of the given nodes of each cluster in turn."""
    vehicle = problem.vehicles[van]
    durations = problem.profiles[vehicle.profile].durations
    ways = [_Way(Clock.at(vehicle.earliest), 0, vehicle.start)]
    for index, nodes in choices:
        onward = [node for node in nodes if durations[node, vehicle.end] != NO_ARC]
        ways = [way for node in onward for way in _reach(problem, van, ways, index, node)] or ways
    depot = Cluster([vehicle.end])

    def whole_round(way: _Way) -> tuple[float, tuple[int, int]]:
        if way.before is not None and vehicle.ends_with_call:
            way = _step(problem, vehicle, way, depot, vehicle.unload_nodes[0])
        if way.before is not None and not vehicle.open_end:
            way = _step(problem, vehicle, way, depot, vehicle.end)
        clock, last_return = way.clock, or_never(vehicle.shifts[-1].latest)
        overtime = max(clock.soonest - last_return, 0) + max(clock.duration - longest, 0)
        return clock.late + overtime, _cost(vehicle, way)

    longest = or_never(vehicle.max_duration)
    return timed(problem, van, min(ways, key=whole_round).nodes())


def timed(problem: FleetProblem, van: int, route: Sequence[int]) -> Schedule:
    """The schedule through these very nodes, with the best calls at depots and breaks."""
    return time_route(problem, van, place_calls(problem, van, route))


def retimed(problem: FleetProblem, van: int, visits: Sequence[Visit]) -> Schedule:
    """The best schedule through the very nodes of `visits`, less any that it cannot drive to."""
    return schedule_through(problem, van, [(visit.cluster, [visit.node]) for visit in visits])


def _reach(problem: FleetProblem, van: int, ways: list[_Way], index: int, node: int) -> list[_Way]:
    """The ways to `node` that are worth keeping: the cheapest few, and the quickest."""
    vehicle, cluster = problem.vehicles[van], problem.clusters[index]
    durations = problem.profiles[vehicle.profile].durations
    longer = [
        _step(problem, vehicle, way, cluster, node)
        for way in ways
        if durations[way.node, node] != NO_ARC
    ]
    if not longer:
        return []
    kept = [min(longer, key=lambda way: (way.clock.late, way.clock.soonest, way.clock.busy))]
    for way in sorted(longer, key=lambda way: (way.clock.late, _cost(vehicle, way))):
        if len(kept) < _WAYS_KEPT and not any(other.beats(way) for other in kept):
            kept.append(way)
    return kept


def _step(problem: FleetProblem, vehicle: Vehicle, way: _Way, cluster: Cluster, node: int) -> _Way:
    profile = problem.profiles[vehicle.profile]
    drive = profile.durations.item(way.node, node)
    clock = way.clock.after(Hop(drive, cluster.service, cluster.earliest, or_never(cluster.latest)))
    cost = vehicle.arc_cost(profile.costs.item(way.node, node))
    return _Way(clock, way.arc_costs + cost, node, way)


def _cost(vehicle: Vehicle, way: _Way) -> tuple[int, int]:
    """Within the guaranteed hours time is free, and the shorter way is still the better."""
    duration = int(way.clock.duration)
    return way.arc_costs + vehicle.pay(duration), min(duration, vehicle.min_paid_time)


def rank(schedule: Schedule) -> tuple[int, ...]:
    """Less is better: the stops made, negated; how far it breaks each kind of rule; the cost."""
    return -len(schedule.visits), *badness(schedule)
