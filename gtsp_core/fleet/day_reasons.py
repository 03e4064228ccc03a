"""Why a cluster is unserved under the rules of a day: its likeliest places, timed in full."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple, get_args

import numpy as np

from gtsp_core.fleet.problem import NEXT_SHIFT, FleetProblem
from gtsp_core.fleet.result import Reason, ReasonKind, Schedule
from gtsp_core.fleet.timing import or_never, time_route

# Stops timed for all the unserved clusters together. More finds nearer misses, and takes longer.
STOPS_TIMED = 20_000
WAYS_KEPT = 2  # In timing each place. More places the breaks better, and leaves time for fewer.
KINDS = get_args(ReasonKind)  # The place that passes most of these is the nearest miss.


class _Gap(NamedTuple):
    vehicle: int
    place: int  # In the route, with a NEXT_SHIFT before each later shift.
    tail: int
    head: int  # The tail again, before an open end.
    opens: float
    closes: float
    room: float


def nearest_day_misses(
    problem: FleetProblem,
    routes: Sequence[list[int]],
    schedules: Sequence[Schedule],
    unserved: Sequence[int],
    alone: bool,
) -> dict[int, Reason]:
    if not unserved:
        return {}
    whole = [
        route + [NEXT_SHIFT] * (len(vehicle.later_shifts) - route.count(NEXT_SHIFT))
        for route, vehicle in zip(routes, problem.vehicles, strict=True)
    ]
    gaps = [list(_gaps(problem, at, whole[at], day)) for at, day in enumerate(schedules)]
    tables = [np.array(each, float).T for each in gaps]
    all_gaps = [gap for each in gaps for gap in each]
    reasons = {}
    for index in unserved:
        nodes = problem.clusters[index].nodes
        misfits = np.vstack([_misfits(problem, index, table) for table in tables])
        misses, effort, tried = [Reason(index, "no_vehicle", alone)], 0, set()
        for flat in np.argsort(misfits, axis=None, kind="stable"):
            gap, node = all_gaps[flat // len(nodes)], nodes[flat % len(nodes)]
            likeness = gap[1:], node, problem.vehicles[gap.vehicle]
            if misfits.flat[flat] == np.inf or (alone and likeness in tried):
                continue
            tried.add(likeness)
            for route in _insertions(problem, whole[gap.vehicle], gap, node):
                misses.append(_first_miss(problem, gap.vehicle, route, index, alone))
                effort += len(route)
            is_spent = not alone and effort * len(unserved) > STOPS_TIMED
            if is_spent or any(miss.kind == "stopped" for miss in misses):
                break
        reasons[index] = max(misses, key=lambda miss: (KINDS.index(miss.kind), -_excess(miss)))
    return reasons


def _gaps(problem: FleetProblem, index: int, route: list[int], day: Schedule) -> Iterator[_Gap]:
    vehicle = problem.vehicles[index]
    shifts, visits = iter(vehicle.shifts), {visit.node: visit for visit in day.visits}
    shift = next(shifts)
    tail, opens = shift.start, shift.earliest
    # With one trip, its whole load is known; with several, timing will tell.
    room = or_never(vehicle.capacity)
    if day.visits and not (vehicle.unload_nodes or vehicle.later_shifts):
        room -= day.visits[-1].load
    for place, node in enumerate([*route, NEXT_SHIFT]):
        head = node if node != NEXT_SHIFT else tail if shift.end is None else shift.end
        closes = visits[node].start if node in visits else or_never(shift.latest)
        yield _Gap(index, place, tail, head, opens, closes, room)
        if node == NEXT_SHIFT:
            shift = next(shifts, shift)
            tail, opens = shift.start, shift.earliest
        else:
            tail, opens = node, visits[node].start if node in visits else opens


def _misfits(problem: FleetProblem, index: int, gaps: np.ndarray) -> np.ndarray:
    """For each of a vehicle's gaps and the cluster's nodes, how unlikely a place it is."""
    cluster, vehicle = problem.clusters[index], int(gaps[0, 0])
    if not cluster.allows(vehicle):
        return np.full((gaps.shape[1], len(cluster.nodes)), np.inf)
    durations = problem.profiles[problem.vehicles[vehicle].profile].durations
    tails, heads = gaps[2:4, :, None].astype(int)
    opens, closes, room = gaps[4:, :, None]
    nodes = list(cluster.nodes)
    detours = durations[tails, nodes].astype(float) + durations[nodes, heads]
    detours -= np.minimum(durations[tails, heads], detours)
    latest = min(or_never(cluster.latest), or_never(cluster.due))
    mistimed = np.maximum(np.maximum(cluster.earliest - closes, opens - latest), 0)
    return detours + mistimed + 2.0**33 * np.maximum(cluster.load - room, 0)


def _insertions(
    problem: FleetProblem, route: list[int], gap: _Gap, node: int
) -> Iterator[list[int]]:
    """With and without a new call on each side that has none."""
    depots = problem.vehicles[gap.vehicle].unload_nodes
    before, after = route[: gap.place], route[gap.place :]
    sides: list[list[list[int]]] = [
        [[]] if beside and beside[0] in depots else [[], *([depot] for depot in depots)]
        for beside in (before[-1:], after[:1])
    ]
    for first, second in product(*sides):
        yield [*before, *first, node, *second, *after]


def _first_miss(
    problem: FleetProblem, vehicle: int, route: list[int], index: int, alone: bool
) -> Reason:
    try:
        breaches = time_route(problem, vehicle, route, ways_kept=WAYS_KEPT).breaches
    except ValueError:
        return Reason(index, "no_arc", alone, vehicle)
    misses = [Reason(index, "stopped", alone, vehicle)]
    for breach in breaches:
        is_other = breach.kind == "window" and breach.cluster != index
        figures = (None, None) if breach.kind == "no_arc" else (breach.needed, breach.limit)
        kind = "other_windows" if is_other else breach.kind
        misses.append(Reason(index, kind, alone, vehicle, *figures))
    return min(misses, key=lambda miss: (KINDS.index(miss.kind), -_excess(miss)))


def _excess(miss: Reason) -> int:
    return (miss.needed or 0) - (miss.limit or 0)
