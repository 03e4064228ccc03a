"""The search tree: cut and price each subproblem until its bound closes it or stalls."""

import heapq
import itertools
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from gtsp_core.exact.branch_and_cut.branching import WHOLE_TOLERANCE, Brancher, Split
from gtsp_core.exact.branch_and_cut.graph import (
    CutGraph,
    dense_bytes,
)
from gtsp_core.exact.branch_and_cut.pricing import Prices
from gtsp_core.exact.branch_and_cut.relaxation import Relaxation
from gtsp_core.exact.branch_and_cut.rows import Point, between_clusters
from gtsp_core.exact.branch_and_cut.separation import violated_rows
from gtsp_core.exact.branch_and_cut.simplex import StoppedError
from gtsp_core.exact.outcome import Outcome
from gtsp_core.run import Run

# For each node, at first and at each pricing. More needs fewer passes, over a larger LP.
FIRST_ARCS, PRICED_ARCS = 4, 2
PRICE_TOLERANCE = 1e-6  # In the LP's own costs. Less tightens the bound, and adds arcs for noise.
# How many solutions a row may stay slack for. More spares finding it again, and slows the LP.
ROOT_PATIENCE, TREE_PATIENCE = 3, 15
# Cutting ends when so many passes together close less than this share of the gap. Cutting for
# longer makes a smaller tree of slower subproblems.
ROOT_STALL, TREE_STALL = (10, 0.01), (2, 0.05)
BYTES_PER_SUBPROBLEM = 1000  # An estimate, for the memory limit.
# After so many seconds, and each time the seconds gone double, search for this share of them. A
# better tour prunes more, but the proof waits.
FIRST_SEARCH_SECONDS, SEARCH_SHARE = 1.0, 0.2

# Given the best tour, if any, and some seconds: a tour that may be better.
Improver = Callable[[list[int] | None, float], list[int]]


@dataclass(order=True)
class _Subproblem:
    bound: float
    expected: float
    decisions: dict[Split, bool] = field(compare=False)


class BranchTree:
    def __init__(self, graph: CutGraph, run: Run, ceiling: float) -> None:
        self.graph, self.run = graph, run
        self.random = np.random.default_rng(run.seed)
        self.tour: np.ndarray | None = None
        self.ceiling = min(ceiling - graph.shift * graph.count, graph.beyond_any_tour())
        cheapest = graph.least_by_cluster(graph.costs.min(axis=1)).sum()
        self.current = _Subproblem(float(cheapest), 0.0, {})
        self.root_prices: Prices | None = None
        self.waiting: list[_Subproblem] = []
        self.counts: dict[str, float] = {"subproblems": 0, "passes": 0, "cuts": 0}

    @property
    def cutoff(self) -> float:
        return self.graph.cutoff(self.ceiling)

    @property
    def bound(self) -> float:
        return min([self.ceiling, self.current.bound, *(each.bound for each in self.waiting[:1])])

    def outcome(self) -> Outcome:
        tour = None if self.tour is None else self.graph.original[self.tour].tolist()
        finished = self.bound > self.cutoff
        bound = None if finished and tour is None else self.graph.unshifted(self.bound)
        return Outcome(tour, bound, finished, self.counts)

    def offer(self, tour: np.ndarray) -> None:
        if (cost := self.graph.cost(tour)) < self.ceiling:
            self.tour, self.ceiling = tour, cost
            self.run.report(self.graph.own_cost(tour))
            self._eliminate()

    def _eliminate(self) -> None:
        if self.root_prices is not None and self.root_prices.bound <= self.cutoff:
            self.graph.alive &= ~self.root_prices.needless_arcs(self.cutoff)

    def explore(self, improve: Improver | None) -> Outcome:
        if self.graph.count == 2:
            self._try_round_trips()
        if self.bound <= self.cutoff:
            with suppress(StoppedError):
                self._begin()
                self._branch(improve)
        return self.outcome()

    def _branch(self, improve: Improver | None) -> None:
        brancher, search_at = Brancher(self.graph, self.relaxation), FIRST_SEARCH_SECONDS
        while self.bound <= self.cutoff:
            if improve and self.current.decisions and (gone := self.run.elapsed()) > search_at:
                search_at = 2 * gone
                self.offer(self.graph.renumbered(improve(self.outcome().tour, SEARCH_SHARE * gone)))
            self._move_on(self._children(brancher) if self.current.bound <= self.cutoff else [])

    def _try_round_trips(self) -> None:
        """Two clusters use an edge twice, which the cuts forbid."""
        totals = self.graph.costs + self.graph.costs.T
        for cell in np.argsort(totals, axis=None):
            if totals.flat[cell] >= self.ceiling:
                break
            self.offer(np.array(divmod(cell, self.graph.size)))
        self.current.bound = math.inf

    def _begin(self) -> None:
        graph = self.graph
        graph.alive &= graph.costs < self.ceiling
        self.relaxation = Relaxation(graph, self.ceiling, self.run)
        self._check_limits()
        self.relaxation.add_cheapest(np.where(graph.alive, graph.costs, np.inf), FIRST_ARCS, np.inf)
        if self.tour is not None:
            self.relaxation.add_arcs(self.tour, np.roll(self.tour, -1))

    def _move_on(self, children: list[_Subproblem]) -> None:
        """Dive while that stays near the least bound, as the basis is then warm."""
        dives = bool(children) and children[0].expected <= (self.bound + self.cutoff) / 2
        for child in children[1 if dives else 0 :]:
            heapq.heappush(self.waiting, child)
        if dives:
            self.current = children[0]
        elif self.waiting:
            self.current = heapq.heappop(self.waiting)
        else:
            self.current.bound = math.inf

    def _children(self, brancher: Brancher) -> list[_Subproblem]:
        self.counts["subproblems"] += 1
        decisions = self.current.decisions
        branches = [split.row(self.graph, holds) for split, holds in decisions.items()]
        self.relaxation.impose(branches)
        point = self._tighten()
        if point is None or not (
            choice := brancher.choose(point, branches, decisions, self.cutoff)
        ):
            return []
        split, expected = choice
        return sorted(
            _Subproblem(self.current.bound, expected[int(holds)], decisions | {split: holds})
            for holds in (False, True)
        )

    def _tighten(self) -> Point | None:
        """The point to branch on, or None if the subproblem holds no better tour."""
        relaxation, is_root = self.relaxation, not self.current.decisions
        values: list[float] = []
        dropped_at = -math.inf
        while True:
            self.counts["passes"] += 1
            point = relaxation.solve()
            values.append(relaxation.value)
            is_whole = _is_whole(self.graph, point)
            cuts = []
            if relaxation.value <= self.cutoff and (is_whole or not self._stalled(values)):
                cuts = violated_rows(self.graph, point, self.random, self.run)
            self._check_limits()
            if is_whole and not cuts:
                self._offer_point(point)
            prices = self._price(is_root) if is_root or not cuts else None
            if self.current.bound > self.cutoff:
                return None
            # Dropping only after a gain keeps the same rows from coming and going for ever.
            if relaxation.value > dropped_at + 1e-7 * self.ceiling:
                dropped_at = relaxation.value
                relaxation.drop_idle(ROOT_PATIENCE if is_root else TREE_PATIENCE, prices)
            self._check_limits()
            added = relaxation.add_rows(cuts)
            self.counts["cuts"] += added
            if prices is not None:
                below = -PRICE_TOLERANCE / relaxation.scale
                added += relaxation.add_cheapest(prices.reduced, PRICED_ARCS, below)
            if not added:
                return point

    def _stalled(self, values: list[float]) -> bool:
        passes, share = TREE_STALL if self.current.decisions else ROOT_STALL
        if len(values) <= passes:
            return False
        latest = values[-1 - passes :]
        return max(latest) - min(latest) < share * (self.cutoff - values[-1])

    def _price(self, is_root: bool) -> Prices:
        prices = self.relaxation.prices()
        self.current.bound = max(self.current.bound, prices.bound)
        if is_root:
            self.counts["root_bound"] = self.graph.unshifted(self.bound)
            self.root_prices = prices
            self._eliminate()
        if self.bound <= self.cutoff:
            self.run.report(lower_bound=self.graph.unshifted(self.bound))
        return prices

    def _offer_point(self, point: Point) -> None:
        """The rows do not tell a cycle from its reverse, so the point may be a blend of both."""
        neighbours: dict[int, set[int]] = {}
        arcs = np.column_stack([point.tails, point.heads])[point.flows > 0.25]
        for one, other in itertools.chain(arcs.tolist(), arcs[:, ::-1].tolist()):
            neighbours.setdefault(one, set()).add(other)
        tour = list(neighbours)[:1]
        while tour and (onward := neighbours[tour[-1]].difference(tour)):
            tour.append(min(onward))
        if np.array_equal(np.sort(self.graph.cluster_of[tour]), np.arange(self.graph.count)):
            self.offer(np.array(tour))
            self.offer(np.array(tour[::-1]))

    def _check_limits(self) -> None:
        used = dense_bytes(self.graph.size, len(self.graph.quotas)) + self.relaxation.bytes_used()
        used += BYTES_PER_SUBPROBLEM * len(self.waiting)
        if self.run.over() or used > self.run.memory_limit:
            raise StoppedError


def _is_whole(graph: CutGraph, point: Point) -> bool:
    shares = np.append(point.visits, between_clusters(graph, point).flows)
    return bool((np.abs(shares - np.rint(shares)) <= WHOLE_TOLERANCE).all())
