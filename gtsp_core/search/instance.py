"""A problem as the kernels read it: whole costs laid out by cluster, and neighbour lists."""

from typing import NamedTuple

import numpy as np

from gtsp_core.compiling import inlined, kernel
from gtsp_core.problem import Problem

NEIGHBOURS = 10
BLOCK_CELLS = 2**20  # The matrix is converted in blocks, so that no second copy is needed.
UNREACHED = 2**62


class Instance(NamedTuple):
    """Cluster c has the nodes first[c] to first[c + 1] - 1."""

    costs: np.ndarray
    first: np.ndarray
    closest: np.ndarray  # The cheapest arc from each cluster to each other.
    near_after: np.ndarray  # For each cluster, those cheapest to go to, best first.
    near_before: np.ndarray
    symmetric: bool
    stop: np.ndarray  # The run's flag.


@inlined
def cost(instance: Instance, tail: int, head: int) -> int:
    # Unsigned indexes spare the test for negative ones.
    return np.int64(instance.costs[np.uint32(tail), np.uint32(head)])  # type: ignore[return-value]


@inlined
def closest(instance: Instance, tail: int, head: int) -> int:
    return np.int64(instance.closest[np.uint32(tail), np.uint32(head)])  # type: ignore[return-value]


@inlined
def nodes_of(instance: Instance, cluster: int) -> range:
    return range(instance.first[np.uint32(cluster)], instance.first[np.uint32(cluster + 1)])


def lay_out(problem: Problem, stop: np.ndarray) -> tuple[Instance, np.ndarray]:
    """The instance, and the problem's number for each of its nodes."""
    original = np.array([node for nodes in problem.clusters for node in nodes])
    first = np.cumsum([0, *map(len, problem.clusters)], dtype=np.int32)
    costs = _whole_costs(problem, original, first)
    count = len(problem.clusters)
    cheapest = np.empty((count, count), costs.dtype)
    typical = np.empty((count, count), np.float32)
    symmetric = _compare_clusters(costs, first, cheapest, typical)
    near_after = _nearest(cheapest, typical)
    near_before = near_after if symmetric else _nearest(cheapest.T, typical.T)
    return Instance(costs, first, cheapest, near_after, near_before, symmetric, stop), original


def _whole_costs(problem: Problem, original: np.ndarray, first: np.ndarray) -> np.ndarray:
    """Costs from 0 up, in 32 bits if they fit. A missing arc costs more than any tour without."""
    size, count = len(original), len(first) - 1
    cluster_of = np.repeat(np.arange(count), np.diff(first))
    step = max(1, BLOCK_CELLS // size)
    blocks = [slice(row, row + step) for row in range(0, size, step)]

    def read(rows: slice) -> tuple[np.ndarray, np.ndarray]:
        block = problem.costs[original[rows]].take(original, axis=1)
        usable = cluster_of[rows, None] != cluster_of
        return block, usable & (block != np.inf) if block.dtype.kind == "f" else usable

    low, high, arcs = np.inf, -np.inf, 0
    for block, usable in map(read, blocks):
        if (values := block[usable]).size:
            low, high = min(low, float(values.min())), max(high, float(values.max()))
            arcs += values.size
    low, spread = (low, high - low) if arcs else (0.0, 0.0)
    complete = arcs == size**2 - (np.diff(first).astype(np.int64) ** 2).sum()
    widest = UNREACHED // (16 * count * (1 if complete else count))
    exact = spread == 0 or (problem.integral and spread <= widest)
    scale = 1.0 if exact else min(widest, 2**50) / spread
    missing = 0 if complete else (int(spread * scale) + 1) * count
    fits = max(missing, spread * scale) < 2**31
    costs = np.empty((size, size), np.int32 if fits else np.int64)
    for rows in blocks:
        block, usable = read(rows)
        shifted = np.subtract(np.where(usable, block, block.dtype.type(low)), low, dtype=float)
        costs[rows] = shifted if exact else np.rint(shifted * scale)
        costs[rows][~usable] = missing
    return costs


@kernel
def _compare_clusters(
    costs: np.ndarray, first: np.ndarray, cheapest: np.ndarray, typical: np.ndarray
) -> bool:
    """Fill in the least and the mean cost between clusters. Return whether costs are symmetric."""
    symmetric = True
    for tails in range(len(first) - 1):
        for heads in range(len(first) - 1):
            least, total = UNREACHED, 0.0
            for tail in range(first[tails], first[tails + 1]):
                for head in range(first[heads], first[heads + 1]):
                    least = min(least, costs[tail, head])
                    total += costs[tail, head]
                    symmetric = symmetric and (
                        head < tail or costs[tail, head] == costs[head, tail]
                    )
            pairs = (first[tails + 1] - first[tails]) * (first[heads + 1] - first[heads])
            cheapest[tails, heads], typical[tails, heads] = least, total / pairs
    return symmetric


def _nearest(cheapest: np.ndarray, typical: np.ndarray) -> np.ndarray:
    count = len(cheapest)
    width = min(NEIGHBOURS, count - 1)
    near = np.empty((count, width), np.int32)
    step = max(1, BLOCK_CELLS // count)
    for row in range(0, count, step):
        rows = slice(row, row + step)
        rank = cheapest[rows] + typical[rows] / (float(typical[rows].max()) + 1)
        np.fill_diagonal(rank[:, rows], np.inf)
        chosen = np.argpartition(rank, width - 1, axis=1)[:, :width]
        order = np.argsort(np.take_along_axis(rank, chosen, axis=1), axis=1, kind="stable")
        near[rows] = np.take_along_axis(chosen, order, axis=1)
    return near
