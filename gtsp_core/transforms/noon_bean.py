"""A generalized TSP as a clustered TSP, and that as an asymmetric TSP: Noon and Bean (1991).

Both have the problem's clustered nodes, renumbered cluster by cluster.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gtsp_core.tour.problem import LARGEST_TOUR_COST, Problem


@dataclass(frozen=True)
class ClusteredTsp:
    """Visit every node, and finish each cluster before going on to the next (Lemma 1).

    Free arcs lead round each cluster. The arcs out of a node have moved to the node before it, so
    a tour that enters at a node goes all the way round, and leaves at that node's price.
    """

    costs: np.ndarray
    cluster_of: np.ndarray
    original: np.ndarray  # The generalized problem's number for each node.

    def from_generalized(self, tour: Sequence[int]) -> list[int]:
        """The tour of every node that costs what the generalized `tour` does."""
        renumbered = {node: index for index, node in enumerate(self.original.tolist())}
        whole: list[int] = []
        for entry in (renumbered[node] for node in tour):
            nodes = np.flatnonzero(self.cluster_of == self.cluster_of[entry])
            whole += np.roll(nodes, nodes[0] - entry).tolist()
        return whole

    def to_generalized(self, tour: Sequence[int]) -> list[int]:
        """The nodes at which `tour` enters the clusters. Raises ValueError if it splits one."""
        if sorted(tour) != list(range(len(self.original))):
            raise ValueError("The tour must visit every node once")
        clusters = self.cluster_of[list(tour)]
        entries = np.flatnonzero(clusters != np.roll(clusters, 1)).tolist() or [0]
        if len(entries) != self.cluster_of[-1] + 1:
            raise ValueError("The tour enters a cluster more than once")
        return [int(self.original[tour[entry]]) for entry in entries]


@dataclass(frozen=True)
class AsymmetricTsp:
    """`problem` has a cluster for each node. Its cheapest tour costs `offset` more (Theorem 2).

    `penalty`, the paper's beta, is on each arc between two of the first problem's clusters. A tour
    that costs `threshold`, which is (clusters + 1) x beta, or more stands for no tour.
    """

    problem: Problem
    clustered: ClusteredTsp
    penalty: int
    threshold: int
    offset: float

    def from_generalized(self, tour: Sequence[int]) -> list[int]:
        return self.clustered.from_generalized(tour)

    def to_generalized(self, tour: Sequence[int]) -> list[int] | None:
        """None if `tour` fails the test. If the cheapest does, the first problem has no tour."""
        if self.problem.cost(tour) >= self.threshold:
            return None
        return self.clustered.to_generalized(tour)


def to_clustered_tsp(problem: Problem) -> ClusteredTsp:
    if not problem.closed:
        raise ValueError("The transformation takes a closed tour; see transforms.open_path")
    original = np.concatenate(problem.clusters)
    sizes = np.array([len(nodes) for nodes in problem.clusters])
    cluster_of = np.repeat(np.arange(len(sizes)), sizes)
    following = np.arange(len(original)) + 1
    following[np.cumsum(sizes) - 1] -= sizes
    costs = problem.costs[original[following]].take(original, axis=1).astype(np.float64)
    costs[cluster_of[:, None] == cluster_of] = np.inf
    costs[np.arange(len(original)), following] = 0
    return ClusteredTsp(costs, cluster_of, original)


def to_atsp(problem: Problem) -> AsymmetricTsp:
    """A complete matrix, as other solvers want: a missing arc costs the threshold.

    The paper's beta exceeds the sum of all arcs. Exceeding the dearest tour is enough, once
    negative costs are shifted away. Raises ValueError if a tour's cost could still be inexact.
    """
    clustered = to_clustered_tsp(problem)
    count, size = len(problem.clusters), len(clustered.costs)
    exists = clustered.costs < np.inf
    between = exists & (clustered.cluster_of[:, None] != clustered.cluster_of)
    shift = -math.floor(clustered.costs.min(where=between, initial=0))
    dearest = np.zeros(count)
    shifted = clustered.costs + shift
    np.maximum.at(dearest, clustered.cluster_of, shifted.max(axis=1, where=between, initial=0))
    penalty = sum(map(math.ceil, dearest)) + 1
    threshold = (count + 1) * penalty
    if threshold >= LARGEST_TOUR_COST // size:
        raise ValueError(
            f"The costs are too large to transform: arcs would cost up to {threshold}, "
            f"and with {size} nodes they must stay under {LARGEST_TOUR_COST // size}"
        )
    costs = np.where(between, shifted + penalty, np.where(exists, 0, threshold))
    atsp = Problem(costs, np.arange(size)[:, None])
    offset = count * (penalty + shift) if count > 1 else 0
    return AsymmetricTsp(atsp, clustered, penalty, threshold, offset)
