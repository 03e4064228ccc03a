"""Step 7 of Laporte, Mercure and Nobert: Christofides' bound, over contracted clusters."""

from typing import NamedTuple

import numpy as np

from gtsp_core.exact.common.assignment import Assignment, assign, new_assignment, reduced_cost
from gtsp_core.exact.common.dense_problem import NONE, Graph, compress
from gtsp_core.kernels.compiling import kernel


class Contraction(NamedTuple):
    costs: np.ndarray  # Between groups of nodes.
    reduced: np.ndarray
    group_of: np.ndarray
    assignment: Assignment


def new_contraction(size: int, most_groups: int) -> Contraction:
    costs, reduced = np.empty((2, most_groups, most_groups))
    return Contraction(costs, reduced, np.zeros(size, np.int64), new_assignment(most_groups))


@kernel
def contraction_bound(
    graph: Graph, costs: np.ndarray, at_least_once: bool, contraction: Contraction
) -> float:
    """A bound on each tour over `costs`, where an included node's loop costs `inf`."""
    between, reduced, group_of, assignment = contraction
    if at_least_once:
        count, groups = _group_nodes(graph, costs, group_of)
        # Shortest paths need costs of 0 or more, and may lead through the optional groups.
        if _contract(costs, len(costs), group_of, between, groups, graph.stop) < 0:
            return -np.inf
        compress(between, groups, graph.stop)
    else:  # The tour goes straight from cluster to cluster, so there is nothing to compress.
        count = len(graph.first) - 1
        _contract(costs, len(costs), graph.cluster_of, between, count, graph.stop)
    bound = 0.0
    while count > 1:
        for group in range(count):
            between[group, group] = np.inf
            assignment.successor[group], assignment.head_price[group] = NONE, 0.0
        bound += assign(between, count, assignment, graph.stop)
        if bound == np.inf:
            break
        for tail in range(count):
            for head in range(count):
                reduced[tail, head] = reduced_cost(between, assignment, tail, head)
        subtours = _number_cycles(assignment.successor, count, group_of)
        _contract(reduced, count, group_of, between, subtours, graph.stop)
        compress(between, subtours, graph.stop)
        count = subtours
    return bound


@kernel
def _group_nodes(graph: Graph, costs: np.ndarray, group_of: np.ndarray) -> tuple[int, int]:
    """Steps 7 (ii) and (iii). Returns how many groups a tour must visit, and how many there are.

    It must visit each included node, and each cluster that has none. Other nodes come last.
    """
    group_of[:] = NONE
    groups = 0
    for cluster in range(len(graph.first) - 1):
        earlier = groups
        for node in range(graph.first[cluster], graph.first[cluster + 1]):
            if costs[node, node] == np.inf:
                group_of[node] = groups
                groups += 1
        if groups == earlier:
            group_of[graph.first[cluster] : graph.first[cluster + 1]] = groups
            groups += 1
    required = groups
    for node in range(len(costs)):
        if group_of[node] == NONE:
            group_of[node] = groups
            groups += 1
    return required, groups


@kernel
def _contract(
    costs: np.ndarray,
    size: int,
    group_of: np.ndarray,
    between: np.ndarray,
    groups: int,
    stop: np.ndarray,
) -> float:
    """Keep the cheapest arc from each group to each other. Returns the cheapest of all arcs."""
    for group in range(groups):
        between[group, :groups] = np.inf
    least = np.inf
    for tail in range(size):
        if stop[0]:
            break
        row = between[group_of[tail]]
        for head in range(size):
            if costs[tail, head] < row[group_of[head]]:
                row[group_of[head]] = costs[tail, head]
                least = min(least, costs[tail, head])
    return least


@kernel
def _number_cycles(successor: np.ndarray, size: int, cycle_of: np.ndarray) -> int:
    cycle_of[:size] = NONE
    cycles = 0
    for start in range(size):
        if cycle_of[start] == NONE:
            node = start
            while cycle_of[node] == NONE:
                cycle_of[node] = cycles
                node = successor[node]
            cycles += 1
    return cycles
