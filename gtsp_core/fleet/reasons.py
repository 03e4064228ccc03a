"""Why a cluster is unserved: the nearest miss among all the places where it could be put."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gtsp_core.fleet.checks import NO_ARC
from gtsp_core.fleet.day_reasons import nearest_day_misses
from gtsp_core.fleet.problem import FleetProblem
from gtsp_core.fleet.result import Reason, ReasonKind, Schedule

UNLIMITED = 2**50
CLUSTERS_AT_ONCE = 500  # Speed against memory: each is tried in every gap of a route at once.
# The rules in the order of testing. The place that passes most of them is the nearest miss.
RULES: tuple[ReasonKind, ...] = (
    "no_vehicle",
    "no_arc",
    "load",
    "window",
    "other_windows",
    "return",
    "duration",
    "stopped",
)
WITHOUT_FIGURES = ("no_vehicle", "no_arc", "stopped")


class _Candidates(NamedTuple):
    """A row for each node of each unserved cluster."""

    cluster: np.ndarray
    node: np.ndarray
    service: np.ndarray
    load: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray


class _Gaps(NamedTuple):
    """A column for each gap in a route: the part before it, and the part after it."""

    tail: np.ndarray
    busy_before: np.ndarray  # Driving and service.
    free_at: np.ndarray  # The earliest time to leave `tail`.
    last_departure: np.ndarray  # From the depot.
    head: np.ndarray
    busy_after: np.ndarray
    soonest_end: np.ndarray
    last_arrival: np.ndarray  # At `head`.


def explain_unserved(
    problem: FleetProblem,
    routes: Sequence[list[int]],
    schedules: Sequence[Schedule],
    unserved: Sequence[int],
) -> tuple[Reason, ...]:
    idle = [Schedule(0, (), 0, 0)] * len(schedules)
    alone: dict[int, Reason] = {}
    busy: dict[int, Reason] = {}
    if problem.has_day_rules:
        alone = nearest_day_misses(problem, [[] for _ in routes], idle, unserved, alone=True)
        busy = nearest_day_misses(problem, routes, schedules, unserved, alone=False)
    else:
        for first in range(0, len(unserved), CLUSTERS_AT_ONCE):
            batch = unserved[first : first + CLUSTERS_AT_ONCE]
            alone |= _nearest_misses(problem, idle, batch, alone=True)
            busy |= _nearest_misses(problem, schedules, batch, alone=False)
    return tuple(
        busy[index] if "stopped" in (alone[index].kind, busy[index].kind) else alone[index]
        for index in unserved
    )


def _nearest_misses(
    problem: FleetProblem, schedules: Sequence[Schedule], unserved: Sequence[int], alone: bool
) -> dict[int, Reason]:
    rows = [
        (index, node, cluster.service, cluster.load, cluster.earliest, _limit(cluster.latest))
        for index in unserved
        for cluster in [problem.clusters[index]]
        for node in cluster.nodes
    ]
    candidates = _Candidates(*np.array(rows, np.int64).T[:, :, None])
    misses = np.array(
        [_try_route(problem, index, day, candidates) for index, day in enumerate(schedules)]
    )
    nearness = _nearness(*misses.transpose(1, 0, 2))
    reasons = {}
    for row in np.argsort(nearness.max(axis=0), kind="stable"):
        cluster, vehicle = rows[row][0], int(nearness[:, row].argmax())
        rule, needed, limit = misses[vehicle, :, row].tolist()
        figures = (None, None) if RULES[rule] in WITHOUT_FIGURES else (needed, limit)
        reasons[cluster] = Reason(cluster, RULES[rule], alone, vehicle if rule else None, *figures)
    return reasons


def _try_route(
    problem: FleetProblem, index: int, schedule: Schedule, new: _Candidates
) -> np.ndarray:
    """For each candidate, the first rule broken at its best gap, the need and the limit."""
    vehicle = problem.vehicles[index]
    profile = problem.profiles[vehicle.profile]
    gaps = _gaps(problem, index, schedule)
    there = profile.durations[gaps.tail, new.node].astype(np.int64)
    onward = profile.durations[new.node, gaps.head].astype(np.int64)
    arc_costs = profile.costs[gaps.tail, new.node], profile.costs[new.node, gaps.head]
    arrival = gaps.free_at + there
    next_arrival = np.maximum(arrival, new.earliest) + new.service + onward
    end = np.maximum(next_arrival + gaps.busy_after, gaps.soonest_end)
    busy = gaps.busy_before + there + new.service + onward
    departure = np.minimum(new.latest - gaps.busy_before - there, gaps.last_arrival - busy)
    departure = np.minimum(departure, gaps.last_departure)
    barred = [[not problem.clusters[cluster].allows(index)] for cluster in new.cluster.flat]
    load = schedule.visits[-1].load if schedule.visits else 0
    needs_and_limits = [
        (np.array(barred), 0),
        (np.maximum.reduce([there, onward, *arc_costs]), NO_ARC - 1),
        (load + new.load, _limit(vehicle.capacity)),
        (arrival, new.latest),
        (next_arrival, gaps.last_arrival),
        (end, _limit(vehicle.latest)),
        (np.maximum(busy + gaps.busy_after, end - departure), _limit(vehicle.max_duration)),
    ]
    misses = np.zeros((3, *arrival.shape), np.int64)
    misses[0] = RULES.index("stopped")
    for rule, (needed, limit) in reversed(list(enumerate(needs_and_limits))):
        for figure, value in zip(misses, (rule, needed, limit), strict=True):
            np.copyto(figure, value, where=needed > limit)
    return misses[:, np.arange(len(arrival)), _nearness(*misses).argmax(axis=1)]


def _nearness(rule: np.ndarray, needed: np.ndarray, limit: np.ndarray) -> np.ndarray:
    return rule * UNLIMITED - (needed - limit)


def _gaps(problem: FleetProblem, index: int, schedule: Schedule) -> _Gaps:
    vehicle = problem.vehicles[index]
    durations = problem.profiles[vehicle.profile].durations
    stops = [(visit.node, problem.clusters[visit.cluster]) for visit in schedule.visits]
    before = [(vehicle.start, 0, vehicle.earliest, UNLIMITED)]
    for node, cluster in stops:
        tail, busy, free_at, last_departure = before[-1]
        leg = int(durations[tail, node])
        free_at = max(free_at + leg, cluster.earliest) + cluster.service
        last_departure = min(last_departure, _limit(cluster.latest) - busy - leg)
        before.append((node, busy + leg + cluster.service, free_at, last_departure))
    after = [(vehicle.end, 0, 0, UNLIMITED)]
    for node, cluster in reversed(stops):
        head, busy, soonest_end, last_arrival = after[-1]
        step = cluster.service + int(durations[node, head])
        soonest_end = max(soonest_end, cluster.earliest + step + busy)
        last_arrival = min(_limit(cluster.latest), last_arrival - step)
        after.append((node, step + busy, soonest_end, last_arrival))
    return _Gaps(*np.hstack([before, after[::-1]]).T)


def _limit(value: int | None) -> int:
    return UNLIMITED if value is None else value
