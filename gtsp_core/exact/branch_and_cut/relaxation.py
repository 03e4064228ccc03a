"""The linear program over a few of the arcs and a few of the cuts.

Columns: the visits to each node, a phantom tour, then the arcs. Rows: one visit to each cluster,
the degrees of each node, the quotas, then cuts and branches. The phantom visits every cluster
without any arc, for more than the best tour costs, so the program is never infeasible.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from gtsp_core.exact.branch_and_cut.graph import CutGraph
from gtsp_core.exact.branch_and_cut.pricing import Duals, Prices
from gtsp_core.exact.branch_and_cut.rows import Point, Row
from gtsp_core.exact.branch_and_cut.simplex import Simplex, entries
from gtsp_core.run import Run

LP_NOISE = 1e-6  # Smaller values count as 0. More keeps points sparse, and may hide a cut.
# Costs are scaled so that a tour costs about this much. More tells close costs apart within the
# solver's tolerances, and strains its precision.
TOUR_SCALE = 2**14
NEVER_REACHED = 2.0  # An upper bound on every column spares the dual simplex its first phase.
BYTES_PER_NONZERO = 100  # An estimate. More keeps the memory limit more surely, and stops sooner.
ARCS_PER_NODE = 6  # Beyond so many, the dearest are dropped: a quicker LP against more pricing.


@dataclass
class _Held:
    """A row of the program. A branch's row stays there, without bounds, when it does not apply."""

    row: Row
    crossing: bool  # Written, through the degree rows, on the arcs that leave its set.
    is_branch: bool
    applies: bool
    idle: int = 0

    @property
    def bounds(self) -> tuple[float, float]:
        if not self.applies:
            return -math.inf, math.inf
        return (-math.inf, 0.0) if self.row.sign > 0 else (0.0, math.inf)


class Relaxation:
    def __init__(self, graph: CutGraph, ceiling: float, run: Run) -> None:
        self.graph, self.simplex = graph, Simplex(run)
        self.highs = self.simplex.highs
        self.scale = 2.0 ** round(math.log2(TOUR_SCALE / ceiling))
        self.tails = self.heads = np.empty(0, np.int64)
        self.present = np.zeros((graph.size, graph.size), bool)
        self.held: dict[object, _Held] = {}
        self.first_arc = graph.size + 1
        self.first_entering = graph.count + (graph.size if graph.directed else 0)
        sizes = [len(quota.limits) for quota in graph.quotas]
        *self.quota_starts, self.first_cut = np.cumsum([self.first_entering + graph.size, *sizes])
        self.value, self.row_duals = 0.0, np.empty(0)
        self._add_visits(1.01 * ceiling + graph.step)

    def _add_visits(self, phantom_cost: float) -> None:
        graph = self.graph
        upper = np.zeros(self.first_entering + graph.size)
        upper[: graph.count] = 1
        lower = np.append(upper, np.full(self.first_cut - len(upper), -np.inf))
        upper = np.concatenate([upper, *(quota.limits for quota in graph.quotas)])
        self.simplex.add_rows(lower, upper, entries(np.empty((0, 0)), 0))
        nodes, ones = np.arange(graph.size), np.ones(graph.size)
        degrees = [(nodes, first + nodes, -ones) for first in {graph.count, self.first_entering}]
        self.simplex.add_columns(0 * ones, NEVER_REACHED, (nodes, graph.cluster_of, ones), *degrees)
        cost = np.array([phantom_cost * self.scale])
        self.simplex.add_columns(cost, NEVER_REACHED, entries(upper[None], 0))

    def bytes_used(self) -> int:
        """With the dense tables that are made, for a moment, to add rows or arcs."""
        tables = len(self.held) * (8 * self.graph.size + 4 * len(self.tails))
        return BYTES_PER_NONZERO * self.highs.getNumNz() + tables

    def add_arcs(self, tails: np.ndarray, heads: np.ndarray) -> int:
        """Add those that are alive and absent, and return their number."""
        graph = self.graph
        if not graph.directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        wanted = graph.alive[tails, heads] & ~self.present[tails, heads]
        tails, heads = np.divmod(np.unique((tails * graph.size + heads)[wanted]), graph.size)
        if not len(tails):
            return 0
        arcs, share = np.arange(len(tails)), np.full(len(tails), 1.0 if graph.directed else 0.5)
        blocks = [(arcs, graph.count + tails, share), (arcs, self.first_entering + heads, share)]
        for first, quota in zip(self.quota_starts, graph.quotas, strict=True):
            blocks.append((arcs, first + quota.group_of[tails], quota.usage[tails, heads]))
        if held := list(self.held.values()):
            inside = np.array([each.row.inside for each in held])
            crossing = np.array([each.crossing for each in held])
            halves = self._halves(inside, crossing, tails, heads)
            blocks.append(entries(halves, self.first_cut, 0.5))
        self.simplex.add_columns(graph.costs[tails, heads] * self.scale, NEVER_REACHED, *blocks)
        self.tails, self.heads = np.append(self.tails, tails), np.append(self.heads, heads)
        self._mark(tails, heads, True)
        return len(tails)

    def _mark(self, tails: np.ndarray, heads: np.ndarray, present: bool) -> None:
        self.present[tails, heads] = present
        if not self.graph.directed:
            self.present[heads, tails] = present

    def _halves(
        self, inside: np.ndarray, crossing: np.ndarray, tails: np.ndarray, heads: np.ndarray
    ) -> np.ndarray:
        """Twice the coefficient of each arc (a line) in each row (a column)."""
        by_node = np.ascontiguousarray(inside.T).view(np.int8)
        at_tail, at_head = by_node[tails], by_node[heads]
        degrees = 2 * at_tail if self.graph.directed else at_tail + at_head
        return 2 * (at_tail & at_head) - degrees * crossing.view(np.int8)

    def add_rows(self, rows: Sequence[Row], is_branch: bool = False) -> int:
        """Add those that are absent, each in its sparser form, and return their number."""
        new = {key: row for row in rows if (key := (row.key, is_branch)) not in self.held}
        if not new:
            return 0
        inside = np.array([row.inside for row in new.values()])
        weights = np.array([row.weights for row in new.values()])
        inner, outer = (
            self._halves(inside, np.full(len(new), form), self.tails, self.heads)
            for form in (False, True)
        )
        crossing = (outer != 0).sum(axis=0) < (inner != 0).sum(axis=0)
        halves = np.where(crossing, outer, inner).T
        for (key, row), form in zip(new.items(), crossing, strict=True):
            self.held[key] = _Held(row, form, is_branch, applies=not is_branch)
        lower, upper = np.array([self.held[key].bounds for key in new]).T
        visits = entries(weights + (inside & crossing[:, None]), 0)
        self.simplex.add_rows(lower, upper, visits, entries(halves, self.first_arc, 0.5))
        return len(new)

    def impose(self, branches: Sequence[Row]) -> None:
        """Make these the only branches that apply."""
        self.add_rows(branches, is_branch=True)
        wanted = {id(self.held[row.key, True]) for row in branches}
        for index, held in enumerate(self.held.values(), self.first_cut):
            if held.is_branch and held.applies != (id(held) in wanted):
                held.applies = not held.applies
                self.highs.changeRowBounds(index, *held.bounds)

    def probe(self, branches: Sequence[Row], trials: Sequence[Row], iterations: int) -> list[float]:
        """An estimate of the value with each of `trials` added to `branches`."""
        self.add_rows(trials, is_branch=True)
        basis, values = self.highs.getBasis(), []
        for row in trials:
            self.impose([*branches, row])
            values.append(self.simplex.estimate(iterations) / self.scale)
            self.impose(branches)
            self.highs.setBasis(basis)
        return values

    def solve(self) -> Point:
        self.simplex.solve()
        self.value = self.highs.getObjectiveValue() / self.scale
        solution = self.highs.getSolution()
        self.row_duals = np.array(solution.row_dual) / self.scale
        values = np.array(solution.col_value)
        values[values < LP_NOISE] = 0
        flows = values[self.first_arc :]
        used = np.flatnonzero(flows)
        for held, dual in zip(self.held.values(), self.row_duals[self.first_cut :], strict=True):
            held.idle = 0 if dual else held.idle + 1
        return Point(values[: self.graph.size], self.tails[used], self.heads[used], flows[used])

    def prices(self) -> Prices:
        """From the last solution's multipliers, less any that have the wrong sign."""
        graph, duals = self.graph, self.row_duals
        pairs = zip(self.held.values(), duals[self.first_cut :].tolist(), strict=True)
        binding = [
            (held, dual) for held, dual in pairs if held.applies and dual * held.row.sign < 0
        ]
        values = np.array([dual for _, dual in binding])
        sets = np.array([held.row.inside for held, _ in binding], bool).reshape(-1, graph.size)
        weights = np.array([held.row.weights for held, _ in binding]).reshape(-1, graph.size)
        crossing = np.array([held.crossing for held, _ in binding], bool)
        leaving = duals[graph.count : graph.count + graph.size]
        leaving = leaving - np.einsum("r,rn->n", values[crossing], sets[crossing])
        if graph.directed:
            entering = duals[self.first_entering : self.first_entering + graph.size]
        else:
            leaving = entering = leaving / 2
        visiting = leaving + entering - np.einsum("r,rn->n", values, weights)
        of_quotas = [
            np.minimum(duals[first : first + len(quota.limits)], 0)
            for first, quota in zip(self.quota_starts, graph.quotas, strict=True)
        ]
        return Prices(graph, Duals(leaving, entering, visiting, sets, values, of_quotas))

    def add_cheapest(self, costs: np.ndarray, each: int, below: float) -> int:
        """Add up to `each` absent arcs out of every node, and as many into it."""
        costs = np.where(self.present, np.inf, costs)
        chosen = []
        for matrix in (costs, costs.T.copy()) if self.graph.directed else (costs,):
            nodes, ends = np.arange(self.graph.size), []
            for _ in range(each):
                others = matrix.argmin(axis=1)
                ends.append(np.array([nodes, others])[:, matrix[nodes, others] < below])
                matrix[nodes, others] = np.inf
            chosen.append(np.hstack(ends)[:: 1 if matrix is costs else -1])
        return self.add_arcs(*np.hstack(chosen))

    def drop_idle(self, patience: int, prices: Prices | None) -> None:
        """Drop rows that have long been slack, and arcs that are dead or dear. The basis stays."""
        basic_rows, basic_columns = self.simplex.basic()
        kept = ~np.isin(self.first_cut + np.arange(len(self.held)), basic_rows)
        for index, held in enumerate(self.held.values()):
            if held.idle < patience or (held.is_branch and held.applies):
                kept[index] = True
        if not kept.all():
            rows = self.first_cut + np.flatnonzero(~kept)
            self.highs.deleteRows(len(rows), rows)
            self.held = dict(compress(self.held.items(), kept))
        if prices is not None:
            self._drop_arcs(prices, basic_columns[basic_columns >= self.first_arc] - self.first_arc)

    def _drop_arcs(self, prices: Prices, basic: np.ndarray) -> None:
        arcs = self.tails, self.heads
        reduced = np.where(self.graph.alive[arcs], prices.reduced[arcs], np.inf)
        dropped = reduced == np.inf
        dropped[np.argsort(reduced)[ARCS_PER_NODE * self.graph.size :]] = True
        dropped[reduced * self.scale < LP_NOISE] = dropped[basic] = False
        if dropped.any():
            columns = self.first_arc + np.flatnonzero(dropped)
            self.highs.deleteCols(len(columns), columns)
            self._mark(self.tails[dropped], self.heads[dropped], False)
            self.tails, self.heads = self.tails[~dropped], self.heads[~dropped]
