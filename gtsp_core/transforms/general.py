"""Overlapping sets, arcs within sets and at-least-once visits, reduced to the standard form.

Each set becomes a cluster with its own copy of each of its nodes.
"""

import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from gtsp_core.tour.problem import Problem


@dataclass(frozen=True)
class StandardForm:
    """Each tour of `problem` costs what its `route` does, and the best gives the best route."""

    problem: Problem
    original: np.ndarray  # The node that each is a copy of.
    previous: np.ndarray | None  # The node before the last on each cheapest path, if any are used.

    def route(self, tour: Sequence[int]) -> list[int]:
        """The given nodes in the order driven. From the last it returns to the first."""
        if self.problem.cost(tour) == np.inf:
            raise ValueError("The tour needs a missing arc, so it stands for no route")
        stops = [node for node, _ in groupby(self.original[list(tour)].tolist())]
        if len(stops) > 1 and stops[0] == stops[-1]:
            stops.pop()
        if self.previous is None or len(stops) == 1:
            return stops
        route: list[int] = []
        for tail, head in zip(stops, [*stops[1:], stops[0]], strict=True):
            path = [head]
            while path[-1] != tail:
                path.append(int(self.previous[tail, path[-1]]))
            route += path[:0:-1]
        return route


def exactly_once(costs: ArrayLike, sets: Iterable[Iterable[int]]) -> StandardForm:
    """A cycle with exactly one node of each set, where a node counts for all sets that have it.

    A node's copies form a free chain that is entered at the first and left from the last.
    """
    matrix, original, clusters = _copies(costs, sets)
    chains = [np.flatnonzero(original == node) for node in np.unique(original)]
    firsts, lasts = [chain[0] for chain in chains], [chain[-1] for chain in chains]
    standard = np.full((len(original), len(original)), np.inf)
    standard[np.ix_(lasts, firsts)] = matrix[np.ix_(original[lasts], original[firsts])]
    for chain in chains:
        standard[chain, np.roll(chain, -1)] = 0  # The way back serves a node that is in every set.
    return StandardForm(Problem(standard, clusters), original, None)


def at_least_once(costs: ArrayLike, sets: Iterable[Iterable[int]]) -> StandardForm:
    """A closed walk that meets every set. It may use any arc, and pass any node again.

    Each arc of the standard form is a cheapest path, so costs may not be negative.
    """
    from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

    matrix, original, clusters = _copies(costs, sets)
    if (matrix < 0).any():
        raise ValueError("A walk that may repeat arcs needs costs of 0 or more")
    graph = csgraph_from_dense(matrix, null_value=np.inf)
    lengths, previous = shortest_path(graph, method="D", return_predecessors=True)
    return StandardForm(Problem(lengths[np.ix_(original, original)], clusters), original, previous)


def _copies(
    costs: ArrayLike, sets: Iterable[Iterable[int]]
) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
    """The checked costs, the node of each copy, and each set's copies."""
    size = len(Problem(costs, [[0]]).costs)
    matrix = Problem(costs, np.arange(size)[:, None]).costs.astype(np.float64)
    np.fill_diagonal(matrix, 0)
    members = [sorted(set(map(operator.index, nodes))) for nodes in sets]
    if not members:
        raise ValueError("There must be at least one set")
    for index, nodes in enumerate(members):
        if not nodes or nodes[0] < 0 or nodes[-1] >= size:
            raise ValueError(f"Set {index} must have one or more of the nodes 0 to {size - 1}")
    original = np.concatenate(members)
    ends = np.cumsum([len(nodes) for nodes in members])
    return matrix, original, np.split(np.arange(len(original)), ends[:-1])
