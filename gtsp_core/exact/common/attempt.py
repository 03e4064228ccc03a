"""One method's work on one problem: its costs laid out for kernels, its best tour and bound."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from gtsp_core.exact.common.dense_problem import NONE, Graph, Incumbent, cutoff, nearest_neighbour
from gtsp_core.exact.outcome import Outcome
from gtsp_core.run import Run
from gtsp_core.tour.exit_bound import cheapest_exit_bound
from gtsp_core.tour.problem import LARGEST_TOUR_COST, Problem

Value = TypeVar("Value")

BLOCK_CELLS = 2**18  # Read between two looks at the clock. More is quicker, and delays a stop.
# The work allowed for nearest neighbour tours. More tries more starts, and delays the method
# itself.
NEIGHBOUR_CELLS = 10**8
# How far a bound may be off, as a share of the dearest tour. More is safer, and weakens every
# bound.
ROUNDING = 2.0**-46
# Fractional costs that differ by less than this share count as equal. Less is more exact, and
# branches on rounding errors.
FLOAT_TOLERANCE = 1e-12


def watch(run: Run, work: Callable[..., Value], *arguments: Any) -> Value:
    """Call a kernel while this thread watches the run's limits."""
    return run.map(lambda given: work(*given), [arguments])[0]


class Attempt:
    """What each of the papers' methods starts from, and reports through.

    `matrices` is how many cost matrices the method holds. If they do not fit in the run's memory,
    `graph` has no costs and the attempt is `over()` at once. `clusters` lays out the nodes in
    another order than the problem's.
    """

    def __init__(
        self,
        problem: Problem,
        run: Run,
        start: Sequence[int] | None,
        *,
        matrices: float,
        clusters: Sequence[Sequence[int]] | None = None,
        at_least_once: bool = False,
    ) -> None:
        self.problem, self.run, self.at_least_once = problem, run, at_least_once
        self.counts: dict[str, float] = {}
        clusters = clusters or problem.clusters
        sizes = [len(nodes) for nodes in clusters]
        self.original = np.array([node for nodes in clusters for node in nodes])
        size = len(self.original)
        self.spare_memory = run.memory_limit - int(8 * matrices * size**2)
        costs = np.empty((size, size) if self.spare_memory >= 0 else (0, 0))
        cluster_of = np.repeat(np.arange(len(sizes)), sizes)
        self.graph = Graph(costs, np.cumsum([0, *sizes]), cluster_of, run.stop)

        self._integral, self.ceiling = problem.integral, 0.0
        refunds = self._read_costs()
        self._rounding = self.ceiling * ROUNDING
        margin, share = (1 - self._rounding, 0.0) if self._integral else (0.0, FLOAT_TOLERANCE)
        self.best = Incumbent(np.full(size + 1, NONE), np.full(1, np.inf), margin, share)

        self._tour: list[int] | None = None
        self._cost, self.bound = math.inf, -math.inf
        if start is not None:
            self._keep([int(node) for node in start])
        if len(problem.clusters) == 1:
            self._keep([problem.clusters[0][0]])
        self.prove(refunds if at_least_once else self._first_bound())

    def over(self) -> bool:
        return self.finished() or self.spare_memory < 0 or self.run.over()

    def finished(self) -> bool:
        return bool(self.bound >= cutoff(self.best))

    def prove(self, bound: float = -math.inf) -> None:
        """Note that no tour better than the best is below `bound`, and report any news."""
        if self.best.tour[0] != NONE:
            found = self.original[self.best.tour[: np.argmax(self.best.tour == NONE)]]
            self.best.tour[0] = NONE
            self._keep(list(dict.fromkeys(found.tolist())))  # A node may be laid out twice.
        self.bound = max(self.bound, float(bound))
        self.run.report(None if self._tour is None else self._cost, self._lower_bound())

    def outcome(self) -> Outcome:
        self.prove()
        return Outcome(self._tour, self._lower_bound(), self.finished(), self.counts)

    def try_nearest_neighbours(self, guide: np.ndarray) -> None:
        """Build a closed tour from each node, or from a spread of them in a large problem."""
        size, count = len(guide), len(self.graph.first) - 1
        starts = np.arange(0, size, 1 + size * size * count // NEIGHBOUR_CELLS)
        tour = np.zeros(count, np.int64)
        watch(self.run, nearest_neighbour, self.graph, guide, starts, tour, self.best)
        self.prove()

    def _keep(self, tour: list[int]) -> None:
        cost = self._covering_cost(tour) if self.at_least_once else self.problem.cost(tour)
        if cost < self._cost:
            self._tour, self._cost = tour, cost
            self.best.cost[0] = min(self.best.cost[0], cost)

    def _covering_cost(self, tour: list[int]) -> float:
        visited = set(tour)
        if len(visited.intersection(self.original.tolist())) < len(tour):
            raise ValueError("The tour repeats a node, or has one that is in no cluster")
        if any(visited.isdisjoint(nodes) for nodes in self.problem.clusters):
            raise ValueError("The tour must visit each cluster at least once")
        return math.fsum(self.problem.costs[tour, np.roll(tour, -1)]) if len(tour) > 1 else 0

    def _lower_bound(self) -> float | None:
        if self.finished():
            return None if self._tour is None else self._cost
        if self.bound == -math.inf:
            return None
        safe = self.bound - self._rounding
        return math.ceil(safe) if self._integral else safe

    def _read_costs(self) -> float:
        """Fill the graph, and set `ceiling`, which no tour's cost exceeds in size.

        Returns the most that negative arcs can give back, as a cost, or `-inf` if time ran out.
        """
        original, size = self.original, len(self.original)
        group = np.arange(size) if self.at_least_once else self.graph.cluster_of
        exits, largest = np.full(size, -np.inf), 0.0
        step = max(1, BLOCK_CELLS // size)
        for row in range(0, size, step):
            if row and self.run.over():
                break
            rows = slice(row, row + step)
            block = self.problem.costs[original[rows]].take(original, axis=1).astype(np.float64)
            block[(group[rows, None] == group) | (original[rows, None] == original)] = np.inf
            exits[rows] = block.min(axis=1)
            largest = np.abs(block).max(initial=largest, where=block != np.inf)
            if self.at_least_once:  # The problem has checked only the arcs between clusters.
                if not largest < LARGEST_TOUR_COST // size:
                    raise ValueError(f"Costs must be inf, or under {LARGEST_TOUR_COST // size}")
                self._integral = self._integral and bool((block == np.rint(block)).all())
            if self.spare_memory >= 0:
                self.graph.costs[rows] = block
        self.ceiling = float(largest * (group[-1] + 1))
        return np.minimum(exits, 0).sum()

    def _first_bound(self) -> float:
        if len(self.problem.clusters) == 1:  # No other tour is better.
            return math.inf
        bound = cheapest_exit_bound(self.problem, self.run)
        return -math.inf if bound is None else bound


def require_closed(problem: Problem) -> None:
    if not problem.closed:
        raise ValueError("This method takes closed tours; see transforms.open_path for paths")
