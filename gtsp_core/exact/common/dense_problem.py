"""A problem and its best tour as the papers' kernels read them, and ways to find tours."""

from typing import NamedTuple

import numpy as np

from gtsp_core.kernels.compiling import inlined, kernel

NONE = -1


class Graph(NamedTuple):
    """Cluster c has the nodes first[c] to first[c + 1] - 1. A missing arc costs `inf`."""

    costs: np.ndarray
    first: np.ndarray
    cluster_of: np.ndarray
    stop: np.ndarray  # The run's flag.


class Incumbent(NamedTuple):
    """The best tour so far. A better one saves at least `margin` plus `share` of its cost."""

    tour: np.ndarray  # Ends at the first NONE.
    cost: np.ndarray
    margin: float
    share: float


@inlined
def cutoff(best: Incumbent) -> float:
    """A subproblem whose bound reaches this holds no better tour."""
    return min(best.cost[0] * (1 - best.share), best.cost[0] * (1 + best.share)) - best.margin


@kernel
def offer(best: Incumbent, tour: np.ndarray, length: int, cost: float) -> None:
    if cost < best.cost[0]:
        best.cost[0] = cost
        for place in range(length):
            best.tour[place] = tour[place]
        best.tour[length] = NONE


@kernel
def cycle_cost(costs: np.ndarray, tour: np.ndarray, length: int) -> float:
    total = costs[tour[length - 1], tour[0]]
    for place in range(1, length):
        total += costs[tour[place - 1], tour[place]]
    return total


@kernel
def nearest_neighbour(
    graph: Graph, guide: np.ndarray, starts: np.ndarray, tour: np.ndarray, best: Incumbent
) -> None:
    """From each start, go on to the node of a new cluster that is nearest by `guide`."""
    count = len(graph.first) - 1
    for start in starts:
        # Each place still to fill holds the first node of a cluster still to visit.
        for cluster in range(count):
            tour[cluster] = graph.first[cluster]
        tour[graph.cluster_of[start]] = tour[0]
        tour[0] = start
        for place in range(1, count):
            if graph.stop[0]:
                return
            nearest, choice, found_at = np.inf, tour[place], place
            for later in range(place, count):
                for node in range(tour[later], graph.first[graph.cluster_of[tour[later]] + 1]):
                    if guide[tour[place - 1], node] < nearest:
                        nearest, choice, found_at = guide[tour[place - 1], node], node, later
            tour[found_at] = tour[place]
            tour[place] = choice
        offer(best, tour, count, cycle_cost(graph.costs, tour, count))


@kernel
def compress(costs: np.ndarray, size: int, stop: np.ndarray) -> None:
    """Lower each cost to that of the shortest path, by Floyd's method. None may be negative."""
    for via in range(size):
        onward = costs[via]
        for tail in range(size):
            if stop[0]:
                return
            row, lead = costs[tail], costs[tail, via]
            if lead < np.inf and tail != via:
                for head in range(size):
                    row[head] = min(row[head], lead + onward[head])
