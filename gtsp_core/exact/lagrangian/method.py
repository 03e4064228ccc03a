"""The method of Noon and Bean (1989): bound, eliminate, then enumerate."""

import math
from collections.abc import Sequence

import numpy as np

from gtsp_core.exact.common.attempt import Attempt, require_closed, watch
from gtsp_core.exact.common.dense_problem import compress, cutoff
from gtsp_core.exact.lagrangian import enumeration, subgradient
from gtsp_core.exact.outcome import Outcome
from gtsp_core.run import Run
from gtsp_core.tour.problem import Problem

COUNTS = ("iterations", "arcs_eliminated", "nodes_eliminated", *enumeration.COUNTS)


def solve(problem: Problem, run: Run, start: Sequence[int] | None = None) -> Outcome:
    """Find and prove the best closed tour.

    Counts: `root_bound`, subgradient `iterations`, `arcs_eliminated` and `nodes_eliminated` (in
    percent), and `enumeration.COUNTS`.
    """
    require_closed(problem)
    share = len(problem.clusters) / sum(map(len, problem.clusters))
    # Four by node, one by node and cluster together, and those of the relaxations by cluster.
    attempt = Attempt(problem, run, start, matrices=4 + (1 + share) ** 2 + 8 * share**2)
    attempt.counts = {"root_bound": attempt.bound, **dict.fromkeys(COUNTS, 0)}
    if attempt.over():
        return attempt.outcome()
    attempt.try_nearest_neighbours(attempt.graph.costs)
    base, reduced = subgradient.reduce_costs(attempt)
    attempt.counts["root_bound"] = base
    if attempt.finished():  # Theorem 5 then removes everything.
        attempt.counts |= {"arcs_eliminated": 100, "nodes_eliminated": 100}
    if attempt.over():
        return attempt.outcome()
    round_trips = _eliminate(attempt, base, reduced)
    if not attempt.over():
        enumeration.enumerate_choices(attempt, base, reduced, round_trips)
    return attempt.outcome()


def _eliminate(attempt: Attempt, base: float, reduced: np.ndarray) -> np.ndarray:
    """Section 2.2: test and seek better tours in turn. Returns the cheapest round trips."""
    attempt.try_nearest_neighbours(reduced)
    if attempt.over():
        return reduced
    graph, paths = attempt.graph, reduced.copy()
    watch(attempt.run, compress, paths, len(paths), graph.stop)
    if attempt.over():
        return reduced
    arcs, cost = np.isfinite(reduced).sum(), math.nan
    while cost != attempt.best.cost[0] and not attempt.run.over():
        cost = attempt.best.cost[0]
        eliminate(reduced, paths, graph.first, cutoff(attempt.best) - base)
        attempt.try_nearest_neighbours(reduced)
    left = np.isfinite(reduced)
    attempt.counts["arcs_eliminated"] = float(100 * (1 - left.sum() / arcs))
    attempt.counts["nodes_eliminated"] = float(100 * (1 - left.any(axis=1).mean()))
    return paths + paths.T


def eliminate(reduced: np.ndarray, paths: np.ndarray, first: np.ndarray, gap: float) -> None:
    """Remove the arcs and nodes that are on no tour with a reduced cost below `gap`.

    Theorem 5: an arc needs a path back. Theorem 6: a node needs a round trip to each other cluster.
    """
    reduced[reduced + paths.T >= gap] = np.inf
    trips = np.minimum.reduceat(paths + paths.T, first[:-1], axis=1)
    trips[np.arange(len(trips)), np.repeat(np.arange(len(first) - 1), np.diff(first))] = 0
    stranded = (trips >= gap).any(axis=1)
    reduced[stranded] = reduced[:, stranded] = np.inf
