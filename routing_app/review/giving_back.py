"""Gives collections their old windows back, one at a time, those that cost the least first."""

import heapq
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from gtsp_core import Cluster, FleetProblem, Schedule
from gtsp_core.fleet.timing import badness
from routing_app.planning import Watch
from routing_app.planning.problem.day_problem import changed
from routing_app.planning.problem.scales import UNITS_PER_SECOND
from routing_app.planning.solving.fixed_order import promising_gaps, timed

# Places in other rounds, or elsewhere in its own, that are timed for a stop. More finds a cheap
# place for it more often, and takes longer.
_GAPS_A_VAN, _GAPS_TIMED = 2, 4
# A window that saves only this much more than its label is tried again after others are given
# back. More finds a few more labels that do not pay, and takes longer.
_NEAR = 120 * UNITS_PER_SECOND
UNKNOWN = -math.inf


class _Return(NamedTuple):
    """What giving one window back adds to the cost, and the problem and schedules after it."""

    cost: float
    problem: FleetProblem
    schedules: dict[int, Schedule]


def give_back(
    problem: FleetProblem,
    old: Sequence[Cluster],
    worths: Mapping[int, float],
    schedules: Sequence[Schedule],
    price: float,
    most: int,
    watch: Watch,
) -> tuple[list[Schedule], dict[int, float]]:
    """`worths` has what each wide window was last found to save, or UNKNOWN.

    A cluster gets its `old` form if that costs no more than `price`, or while more than `most`
    are wide, as long as some round has room for it. Returns the rounds, and the worths of the
    windows that stay wide.
    """
    rounds = [timed(problem, van, _nodes(one)) for van, one in enumerate(schedules)]
    worths, is_settled = dict(worths), False
    while not is_settled:  # One return can make another cheap.
        is_settled = True
        queue = sorted((UNKNOWN if w <= price + _NEAR else w, at) for at, w in worths.items())
        while queue and not (watch.cancel and watch.cancel.is_set()):
            expected, cluster = heapq.heappop(queue)
            if expected > price and len(worths) <= most:
                break
            best = _cheapest_return(problem, rounds, cluster, old[cluster])
            worths[cluster] = best.cost if best else math.inf
            if best is None:
                continue
            is_next = len(worths) > most and (not queue or best.cost <= queue[0][0])
            if best.cost <= price or is_next:
                problem, is_settled = best.problem, False
                rounds = [best.schedules.get(van, one) for van, one in enumerate(rounds)]
                del worths[cluster]
            else:
                heapq.heappush(queue, (best.cost, cluster))
    return rounds, worths


def _cheapest_return(
    wide: FleetProblem, rounds: Sequence[Schedule], cluster: int, old: Cluster
) -> _Return | None:
    """None if every place for it breaks a rule."""
    problem = changed(wide, clusters=[*wide.clusters[:cluster], old, *wide.clusters[cluster + 1 :]])
    returns = []
    for schedules in _placings(problem, rounds, cluster):
        before = map(sum, zip(*(badness(rounds[van]) for van in schedules), strict=True))
        after = map(sum, zip(*map(badness, schedules.values()), strict=True))
        *broken, cost = (new - was for new, was in zip(after, before, strict=True))
        if max(broken) <= 0:
            returns.append(_Return(cost, problem, schedules))
            if cost <= 0:
                break
    return min(returns, key=lambda one: one.cost, default=None)


def _placings(
    problem: FleetProblem, rounds: Sequence[Schedule], cluster: int
) -> Iterator[dict[int, Schedule]]:
    """The schedules that change: with the stop where it is, and then in some likely gaps."""
    without, others = {}, list(rounds)
    for van, one in enumerate(rounds):
        if any(visit.cluster == cluster for visit in one.visits):
            yield {van: timed(problem, van, _nodes(one))}
            try:
                others[van] = without[van] = timed(problem, van, _nodes(one, but=cluster))
            except ValueError:  # No road joins the stops on either side of it.
                return
    if not without:  # No van makes it even with its wide window, so a new label is of no use.
        yield {0: rounds[0]}
    for _, van, route in sorted(_insertions(problem, others, cluster))[:_GAPS_TIMED]:
        with suppress(ValueError):  # No road leads there.
            yield without | {van: timed(problem, van, route)}


def _insertions(
    problem: FleetProblem, rounds: Sequence[Schedule], new: int
) -> Iterator[tuple[int, int, list[int]]]:
    """Each with a guess at the seconds that it adds, its van, and the route."""
    cluster, idle_kinds = problem.clusters[new], set()
    for van, (vehicle, one) in enumerate(zip(problem.vehicles, rounds, strict=True)):
        if not cluster.allows(van) or (not one.visits and vehicle in idle_kinds):
            continue
        if not one.visits:
            idle_kinds.add(vehicle)
        seconds, nodes = problem.profiles[vehicle.profile].durations.item, _nodes(one)
        ends = [vehicle.start, *nodes, vehicle.end]
        # A stop outside the round's hours also makes the van wait.
        early = one.departure - (cluster.latest or 0) if one.visits else 0
        wait = max(early, cluster.earliest - one.end if one.visits else 0, 0)
        for gap in promising_gaps(problem, van, one.visits, new, cluster.nodes)[:_GAPS_A_VAN]:
            tail, head = ends[gap : gap + 2]
            via, node = min((seconds(tail, at) + seconds(at, head), at) for at in cluster.nodes)
            yield via - seconds(tail, head) + wait, van, [*nodes[:gap], node, *nodes[gap:]]


def _nodes(schedule: Schedule, but: int | None = None) -> list[int]:
    return [visit.node for visit in schedule.visits if visit.cluster != but]
