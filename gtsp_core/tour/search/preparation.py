"""Turning a problem into an instance. It works in blocks, to spare memory and heed the clock."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from gtsp_core.kernels.compiling import kernel
from gtsp_core.run import Run
from gtsp_core.tour.problem import Problem
from gtsp_core.tour.search.instance import UNREACHED, Instance

NEIGHBOURS = 10  # For each cluster. More finds more moves, and slows every descent.
BLOCK_CELLS = 2**19  # Larger blocks have less overhead, but take memory and delay a stop.
FLOAT_STEPS = 2**50  # Fractional costs are rounded to so many: precision against overflow.

Part = TypeVar("Part")


def lay_out(problem: Problem, run: Run) -> tuple[Instance, np.ndarray] | None:
    """The instance and the problem's number for each of its nodes, or None if the run ends."""
    original = np.array([node for nodes in problem.clusters for node in nodes])
    first = np.cumsum([0, *map(len, problem.clusters)], dtype=np.int32)
    costs = _narrow_costs(problem, original, run)
    if costs is None:
        costs = _scaled_costs(problem, original, first, run)
    count = len(problem.clusters)
    cheapest, typical = np.empty((count, count), costs.dtype), np.empty((count, count), np.float32)

    def compare(rows: slice) -> bool:
        return _compare_clusters(costs, first, rows.start, rows.stop, cheapest, typical)

    symmetric = all(_by_blocks(run, count, costs.size, compare))
    after = _by_blocks(run, count, count**2, partial(_nearest, cheapest, typical))
    before = after
    if not symmetric:
        before = _by_blocks(run, count, count**2, partial(_nearest, cheapest.T, typical.T))
    if run.stop[0]:
        return None
    near = np.concatenate(after), np.concatenate(before)
    return Instance(costs, first, cheapest, *near, symmetric, run.stop), original


def _by_blocks(run: Run, rows: int, cells: int, work: Callable[[slice], Part]) -> list[Part]:
    step = max(1, rows * BLOCK_CELLS // cells)
    blocks = [slice(row, min(rows, row + step)) for row in range(0, rows, step)]
    parts = run.map(lambda block: [] if run.stop[0] else [work(block)], blocks)
    return [part for done in parts for part in done]


def _narrow_costs(problem: Problem, original: np.ndarray, run: Run) -> np.ndarray | None:
    """The usual case: all the matrix is whole numbers from 0 up that fit in 32 bits."""
    size = len(original)
    costs = np.empty((size, size), np.int32)

    def convert(rows: slice) -> bool:
        block = problem.costs[original[rows]].take(original, axis=1)
        if not 0 <= block.min() <= block.max().item() < 2**31:
            return False
        costs[rows] = block
        return True

    return costs if problem.integral and all(_by_blocks(run, size, size**2, convert)) else None


def _scaled_costs(
    problem: Problem, original: np.ndarray, first: np.ndarray, run: Run
) -> np.ndarray:
    """Whole costs from 0 up. A missing arc costs more than any tour that needs none."""
    size, count = len(original), len(first) - 1
    cluster_of = np.repeat(np.arange(count), np.diff(first))

    def read(rows: slice) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        block = problem.costs[original[rows]].take(original, axis=1).astype(float)
        between = cluster_of[rows, None] != cluster_of
        return block, between & (block != np.inf), between

    def measure(rows: slice) -> tuple[float, float, bool]:
        block, usable, between = read(rows)
        values = block[usable]
        return values.min(initial=np.inf), values.max(initial=-np.inf), values.size == between.sum()

    lows, highs, wholes = zip(
        (np.inf, -np.inf, True), *_by_blocks(run, size, size**2, measure), strict=True
    )
    low, spread, complete = min(lows), max(0.0, max(highs) - min(lows)), all(wholes)
    widest = UNREACHED // (16 * count * (1 if complete else count))
    exact = spread == 0 or (problem.integral and spread <= widest)
    steps = spread if exact else min(widest, FLOAT_STEPS)
    missing = 0 if complete else (int(steps) + 1) * count
    costs = np.empty((size, size), np.int32 if max(missing, steps) < 2**31 else np.int64)

    def convert(rows: slice) -> None:
        block, usable, _ = read(rows)
        shifted = np.subtract(block, low, out=np.zeros_like(block), where=usable)
        costs[rows] = shifted if exact else np.rint(shifted / spread * steps)
        costs[rows][~usable] = missing

    _by_blocks(run, size, size**2, convert)
    return costs


@kernel
def _compare_clusters(
    costs: np.ndarray,
    first: np.ndarray,
    start: int,
    end: int,
    cheapest: np.ndarray,
    typical: np.ndarray,
) -> bool:
    """Fill in the least and the mean cost from some clusters. Return whether it is symmetric."""
    symmetric = True
    for tails in range(start, end):
        for heads in range(len(first) - 1):
            least, total = UNREACHED, 0.0
            for tail in range(first[tails], first[tails + 1]):
                for head in range(first[heads], first[heads + 1]):
                    least = min(least, costs[tail, head])
                    total += costs[tail, head]
                    if symmetric and tails < heads:
                        symmetric = costs[tail, head] == costs[head, tail]
            pairs = (first[tails + 1] - first[tails]) * (first[heads + 1] - first[heads])
            cheapest[tails, heads], typical[tails, heads] = least, total / pairs
    return symmetric


def _nearest(cheapest: np.ndarray, typical: np.ndarray, rows: slice) -> np.ndarray:
    """Neighbours by their cheapest arc; among equals, by their mean one."""
    width = min(NEIGHBOURS, len(cheapest) - 1)
    rank = cheapest[rows] + typical[rows] / (float(typical[rows].max()) + 1)
    np.fill_diagonal(rank[:, rows], np.inf)
    chosen = np.argpartition(rank, width - 1, axis=1)[:, :width]
    order = np.argsort(np.take_along_axis(rank, chosen, axis=1), axis=1, kind="stable")
    return np.take_along_axis(chosen, order, axis=1).astype(np.int32, order="C")
