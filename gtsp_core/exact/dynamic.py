"""The dynamic program over subsets of clusters that the papers start from. For few clusters."""

from collections.abc import Sequence

import numpy as np

from gtsp_core.exact.common.attempt import Attempt, require_closed, watch
from gtsp_core.exact.common.dense_problem import Graph, Incumbent, offer
from gtsp_core.exact.outcome import Outcome
from gtsp_core.kernels.compiling import kernel
from gtsp_core.run import Run
from gtsp_core.tour.problem import Problem


def solve(problem: Problem, run: Run, start: Sequence[int] | None = None) -> Outcome:
    """Fill one table for each node of the smallest cluster, where the tour starts and ends.

    A table takes 2 ** (clusters - 1) * nodes * 8 bytes. If that is over the memory limit, the
    outcome is a nearest neighbour tour and a weak bound. Counts: `states`.
    """
    require_closed(problem)
    clusters = sorted(problem.clusters, key=len, reverse=True)
    attempt = Attempt(problem, run, start, matrices=1, clusters=clusters)
    attempt.counts["states"] = 0
    if attempt.over():
        return attempt.outcome()
    graph = attempt.graph
    attempt.try_nearest_neighbours(graph.costs)
    size, subsets = len(graph.costs), 2 ** (len(clusters) - 1)
    if 8 * subsets * size > attempt.spare_memory:
        return attempt.outcome()
    table, tour = np.empty((subsets, size)), np.zeros(len(clusters), np.int64)
    for home in range(graph.first[-2], size):
        if attempt.over() or not watch(run, _fill, graph, table, home):
            return attempt.outcome()
        attempt.counts["states"] += table.size
        _trace_back(graph, table, home, tour, attempt.best)
        attempt.prove()
    attempt.prove(np.inf)
    return attempt.outcome()


@kernel
def _fill(graph: Graph, table: np.ndarray, home: int) -> bool:
    """table[subset, head] is the cheapest way from home, through the subset's clusters, to head."""
    size = len(graph.costs)
    for head in range(size):
        table[0, head] = graph.costs[home, head]
    for subset in range(1, len(table)):
        row = table[subset]
        row[:] = np.inf
        for cluster in range(len(graph.first) - 2):
            if not subset >> cluster & 1:
                continue
            if graph.stop[0]:
                return False
            for tail in range(graph.first[cluster], graph.first[cluster + 1]):
                lead, onward = table[subset ^ 1 << cluster, tail], graph.costs[tail]
                for head in range(size):
                    row[head] = min(row[head], lead + onward[head])
    return True


@kernel
def _trace_back(
    graph: Graph, table: np.ndarray, home: int, tour: np.ndarray, best: Incumbent
) -> None:
    """Offer the tour behind the table's last entry for home."""
    subset, head, cost = len(table) - 1, home, table[-1, home]
    if cost == np.inf:
        return
    tour[0] = home
    for place in range(len(tour) - 1, 0, -1):
        for tail in range(graph.first[-2]):
            rest = subset & ~(1 << graph.cluster_of[tail])
            through = table[rest, tail] + graph.costs[tail, head]
            if rest != subset and through == table[subset, head]:
                tour[place], subset, head = tail, rest, tail
                break
    offer(best, tour, len(tour), cost)
