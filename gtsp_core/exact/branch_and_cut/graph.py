"""A problem as the linear program reads it: nodes laid out by cluster, and costs from 0 up."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gtsp_core.run import Run
from gtsp_core.tour.problem import Problem

BYTES_PER_ARC = 56  # Costs, reduced costs, and the temporary copies that pricing makes.
BYTES_PER_QUOTA_ARC = 24
# An estimate for one pass. More keeps the time limit more surely, and gives up sooner.
SECONDS_PER_ARC = 5e-8
MATRIX_MEMORY_SHARE = 0.8  # More starts on larger problems, and leaves the LP less room.
# Fractional costs closer than this share of a tour count as equal. Less is more exact, and branches
# on rounding errors.
FLOAT_TOLERANCE = 1e-9


class Quota(NamedTuple):
    """Side constraints: the arcs of a tour whose tails are in group g use at most `limits[g]`."""

    usage: np.ndarray  # For each arc; finite.
    group_of: np.ndarray  # For each node.
    limits: np.ndarray


def dense_bytes(size: int, quotas: int) -> int:
    return size**2 * (BYTES_PER_ARC + quotas * BYTES_PER_QUOTA_ARC)


def working_seconds(size: int, run: Run, quotas: int) -> float:
    """The time left, less that of a pass over the matrices, which cannot be interrupted."""
    return run.remaining() - size**2 * (1 + quotas / 2) * SECONDS_PER_ARC


def can_start(size: int, run: Run, quotas: int = 0) -> bool:
    """Whether the matrices for so many nodes leave time and room for a linear program."""
    fits = dense_bytes(size, quotas) <= MATRIX_MEMORY_SHARE * run.memory_limit
    return fits and not run.over() and working_seconds(size, run, quotas) > 0


class CutGraph:
    """Cluster c has the nodes first[c] to first[c + 1] - 1. A missing arc costs `inf`."""

    def __init__(self, problem: Problem, quotas: Sequence[Quota]) -> None:
        self.problem = problem
        self.original = np.concatenate(problem.clusters)
        self.first = np.cumsum([0, *map(len, problem.clusters)])
        self.size, self.count = len(self.original), len(problem.clusters)
        self.cluster_of = np.repeat(np.arange(self.count), np.diff(self.first))
        self.quotas = [self._scaled(quota) for quota in quotas]
        self.costs = self._laid_out(problem.costs)
        twins = [] if quotas else self._twins()
        self.costs[self.cluster_of[:, None] == self.cluster_of] = np.inf
        self.directed = bool(quotas) or not np.array_equal(self.costs, self.costs.T)
        lowest = self.costs.min()
        self.shift = float(lowest) if lowest < np.inf else 0.0
        self.costs -= self.shift
        self.step = self._common_divisor() if problem.integral else 0
        # The arcs that a better tour may still need.
        self.alive = self.costs < np.inf
        for nodes in twins if self.directed else ():
            self.alive[np.ix_(nodes, nodes)] &= ~np.tri(len(nodes), dtype=bool)

    def _laid_out(self, matrix: np.ndarray) -> np.ndarray:
        return matrix[self.original].take(self.original, axis=1).astype(np.float64, copy=False)

    def _scaled(self, quota: Quota) -> Quota:
        """With entries up to 1, as in the other rows. A power of two keeps its sums exact."""
        usage = self._laid_out(quota.usage)
        scale = 2.0 ** -math.frexp(np.abs(usage).max())[1]
        usage *= scale
        return Quota(usage, quota.group_of[self.original], quota.limits * scale)

    def _twins(self) -> list[list[int]]:
        """Groups of nodes at one place. A tour may visit a row of them in ascending order."""
        np.fill_diagonal(self.costs, 0)
        places = defaultdict(list)
        for node in np.flatnonzero((self.costs == 0).sum(axis=1) > 1).tolist():
            places[self.costs[node].tobytes(), self.costs[:, node].tobytes()].append(node)
        # A tour that never leaves the place has to come back down.
        return [nodes for nodes in places.values() if 1 < len(nodes) < self.count]

    def _common_divisor(self) -> int:
        divisor = 0
        for row in self.costs:
            divisor = math.gcd(divisor, np.gcd.reduce(row[row < np.inf].astype(np.int64)))
            if divisor == 1:
                break
        return divisor or 1

    def nodes_of(self, cluster: int) -> np.ndarray:
        return np.arange(self.first[cluster], self.first[cluster + 1])

    def least_by_cluster(self, values: np.ndarray) -> np.ndarray:
        return np.minimum.reduceat(values, self.first[:-1])

    def renumbered(self, tour: Sequence[int]) -> np.ndarray:
        order = np.argsort(self.original)
        return order[np.searchsorted(self.original, tour, sorter=order)]

    def cost(self, tour: np.ndarray) -> float:
        """Infinite if the tour needs a missing arc or breaks a quota."""
        arcs = tour, np.roll(tour, -1)
        for usage, group_of, limits in self.quotas:
            if (np.bincount(group_of[tour], usage[arcs], len(limits)) > limits).any():
                return math.inf
        return float(self.costs[arcs].sum())

    def own_cost(self, tour: np.ndarray) -> float:
        return self.problem.cost(self.original[tour].tolist())

    def beyond_any_tour(self) -> float:
        dearest = self.costs.max(axis=1, where=self.alive, initial=0)
        total = float(np.maximum.reduceat(dearest, self.first[:-1]).sum())
        return 2 * total + (self.step or 1)

    def cutoff(self, ceiling: float) -> float:
        """A bound above this leaves no tour that is cheaper than `ceiling`."""
        if self.step:
            return (math.ceil(ceiling / self.step) - 1) * self.step
        return ceiling * (1 - FLOAT_TOLERANCE) if ceiling > 0 else -1.0

    def unshifted(self, bound: float) -> float:
        """The bound in the problem's own costs, raised to the next cost a tour can have."""
        if self.step:
            return math.ceil(bound / self.step) * self.step + int(self.shift) * self.count
        total = bound + self.shift * self.count
        return total - FLOAT_TOLERANCE * abs(total)
