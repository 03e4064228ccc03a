"""Section 2.1 of Noon and Bean: the subgradient bound, and tours from sequences of clusters.

The relaxed tour may leave a cluster from another node than it entered at. A node's multiplier
is added to its entering arcs and taken from its leaving arcs, which changes no true tour's cost.
"""

from typing import NamedTuple

import numpy as np

from gtsp_core.exact.common.assignment import Assignment, assign, new_assignment, trace_cycle
from gtsp_core.exact.common.attempt import Attempt, watch
from gtsp_core.exact.common.dense_problem import Graph, Incumbent, cutoff, offer
from gtsp_core.kernels.compiling import kernel

STEPS_PER_BATCH = 8  # Taken at one scale. More judges the scale better, and adapts it later.
# Of the step. A smaller last one tightens the bound, in more steps.
FIRST_SCALE, LAST_SCALE = 1.0, 1 / 64
# A batch that closes less of the gap halves the scale. More ends the ascent sooner, on a weaker
# bound.
LEAST_GAIN = 0.01


class Sequencing(NamedTuple):
    """Room for the shortest paths through a sequence of clusters."""

    order: np.ndarray
    tour: np.ndarray
    reach: np.ndarray
    came_from: np.ndarray


class Ascent(NamedTuple):
    multipliers: np.ndarray
    best_multipliers: np.ndarray
    surplus: np.ndarray  # How much more often each node is entered than left: the subgradient.
    costs: np.ndarray  # The cheapest adjusted arc from each cluster to each other, and its ends.
    tails: np.ndarray
    heads: np.ndarray
    assignment: Assignment
    sequencing: Sequencing


def new_sequencing(graph: Graph) -> Sequencing:
    size = len(graph.costs)
    order, tour = np.zeros((2, len(graph.first) - 1), np.int64)
    return Sequencing(order, tour, np.zeros(size), np.zeros(size, np.int64))


def reduce_costs(attempt: Attempt) -> tuple[float, np.ndarray]:
    """The best bound found, and costs of 0 or more by which each tour exceeds it.

    The costs mean nothing if the attempt is then over.
    """
    graph, run, best = attempt.graph, attempt.run, attempt.best
    size, count = len(graph.costs), len(graph.first) - 1
    multipliers, best_multipliers, surplus = np.zeros((3, size))
    tails, heads = np.zeros((2, count, count), np.int32)
    costs, assignment = np.empty((count, count)), new_assignment(count)
    sequencing = new_sequencing(graph)
    ascent = Ascent(
        multipliers, best_multipliers, surplus, costs, tails, heads, assignment, sequencing
    )
    bound, scale = -np.inf, FIRST_SCALE
    while scale >= LAST_SCALE:
        earlier = bound
        # Where the best tour is far off or missing, aim one dear arc above the bound.
        aim = min(best.cost[0], attempt.ceiling, attempt.bound + attempt.ceiling / count)
        bound, steps = watch(run, _ascend, graph, ascent, best, bound, aim, scale)
        attempt.counts["iterations"] = attempt.counts.get("iterations", 0) + steps
        attempt.prove(bound)
        if attempt.over() or steps < STEPS_PER_BATCH:
            break
        if bound - earlier <= LEAST_GAIN * (aim - bound):
            scale /= 2
            multipliers[:] = best_multipliers
    reduced = np.empty((size, size))
    if not attempt.over():
        multipliers[:] = best_multipliers
        bound = min(bound, watch(run, _reduce, graph, ascent, reduced))
    return bound, reduced


@kernel
def _ascend(
    graph: Graph, ascent: Ascent, best: Incumbent, bound: float, aim: float, scale: float
) -> tuple[float, int]:
    """Take a batch of subgradient steps. Returns the best bound and the steps completed."""
    multipliers, surplus = ascent.multipliers, ascent.surplus
    successor = ascent.assignment.successor
    for step in range(STEPS_PER_BATCH):
        value = _relax(graph, ascent)
        if graph.stop[0]:
            return bound, step
        if value > bound:
            bound = value
            for node in range(len(multipliers)):
                ascent.best_multipliers[node] = multipliers[node]
        if value < np.inf:
            try_sequence(graph, successor, ascent.sequencing, best)
        if bound >= min(cutoff(best), aim):
            return bound, step
        surplus[:] = 0.0
        for cluster in range(len(successor)):
            surplus[ascent.heads[cluster, successor[cluster]]] += 1
            surplus[ascent.tails[cluster, successor[cluster]]] -= 1
        norm = 0.0
        for excess in surplus:
            norm += excess * excess
        if norm == 0:  # No multipliers do better.
            return bound, step
        for node in range(len(multipliers)):
            multipliers[node] += scale * (min(aim, best.cost[0]) - value) / norm * surplus[node]
    return bound, STEPS_PER_BATCH


@kernel
def _relax(graph: Graph, ascent: Ascent) -> float:
    """Lemma 1 and Corollary 4: the assignment problem over the cheapest arcs between clusters."""
    multipliers, costs = ascent.multipliers, ascent.costs
    for cluster in range(len(costs)):
        costs[cluster, :] = np.inf
    for tail in range(len(graph.costs)):
        if graph.stop[0]:
            return np.inf
        source = graph.cluster_of[tail]
        for head in range(len(graph.costs)):
            cost = graph.costs[tail, head] - multipliers[tail] + multipliers[head]
            target = graph.cluster_of[head]
            if cost < costs[source, target]:
                costs[source, target] = cost
                ascent.tails[source, target], ascent.heads[source, target] = tail, head
    return assign(costs, len(costs), ascent.assignment, graph.stop)


@kernel
def _reduce(graph: Graph, ascent: Ascent, reduced: np.ndarray) -> float:
    """Section 2.2: take the multipliers and the assignment's prices off each arc."""
    value = _relax(graph, ascent)
    multipliers, assignment = ascent.multipliers, ascent.assignment
    for tail in range(len(reduced)):
        if graph.stop[0]:
            break
        leaving = multipliers[tail] + assignment.tail_price[graph.cluster_of[tail]]
        for head in range(len(reduced)):
            entering = assignment.head_price[graph.cluster_of[head]] - multipliers[head]
            reduced[tail, head] = max(0.0, graph.costs[tail, head] - leaving - entering)
    return value


@kernel
def try_sequence(
    graph: Graph, successor: np.ndarray, sequencing: Sequencing, best: Incumbent
) -> None:
    """If the clusters' successors form one cycle, offer the shortest tour in that order."""
    order, tour, reach, came_from = sequencing
    first, count = graph.first, len(order)
    if trace_cycle(successor, 0, order) < count:
        return
    for home in range(first[1]):
        begin, end = home, home + 1
        reach[home] = 0.0
        for place in range(1, count + 1):
            cluster = order[place % count]
            low, high = (first[cluster], first[cluster + 1]) if cluster else (home, home + 1)
            for head in range(low, high):
                if graph.stop[0]:
                    return
                reach[head], came_from[head] = np.inf, begin
                for tail in range(begin, end):
                    if reach[tail] + graph.costs[tail, head] < reach[head]:
                        reach[head], came_from[head] = reach[tail] + graph.costs[tail, head], tail
            begin, end = low, high
        node = home
        for place in range(count - 1, -1, -1):
            node = tour[place] = came_from[node]
        offer(best, tour, count, reach[home])
