"""Choosing how to split a subproblem: on a cluster's nodes, or on two clusters being adjacent."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from gtsp_core.exact.branch_and_cut.graph import CutGraph
from gtsp_core.exact.branch_and_cut.relaxation import Relaxation
from gtsp_core.exact.branch_and_cut.rows import Point, Row, between_clusters

# A value this near 0 or 1 counts as whole. Less branches on the LP's noise, and more takes
# fractional points for tours.
WHOLE_TOLERANCE = 1e-4
SPLITS_PROBED = 8  # More makes a smaller tree, and each branching slower.
PROBE_ITERATIONS = 40  # Of the simplex. More judges a split better, and takes longer.


class Split(NamedTuple):
    """Either the tour visits one of `nodes`, which share a cluster, or `pair` are adjacent."""

    nodes: tuple[int, ...] = ()
    pair: tuple[int, ...] = ()

    def row(self, graph: CutGraph, holds: bool) -> Row:
        weights = np.zeros(graph.size, np.int8)
        if self.pair:
            one, other = (graph.cluster_of == cluster for cluster in self.pair)
            weights[one] = -1 if holds else 0
            return Row(one | other, weights, -1 if holds else 1)
        weights[graph.cluster_of == graph.cluster_of[self.nodes[0]]] = holds
        weights[list(self.nodes)] = not holds
        return Row(np.zeros(graph.size, bool), weights)


class Brancher:
    """Strong branching on the splits that promise most, judged by what they gained before."""

    def __init__(self, graph: CutGraph, relaxation: Relaxation) -> None:
        self.graph, self.relaxation = graph, relaxation
        self.gains: dict[Split, np.ndarray] = {}  # Per unit of change, if it fails and holds.

    def choose(
        self, point: Point, branches: Sequence[Row], taken: Collection[Split], cutoff: float
    ) -> tuple[Split, np.ndarray] | None:
        """A split, and the value expected if it fails and holds. None if all is decided."""
        shares = {split: share for split, share in self._splits(point) if split not in taken}
        value = self.relaxation.value
        changes = {
            split: np.array([share, 1 - share])
            for split, share in shares.items()
            if WHOLE_TOLERANCE < share < 1 - WHOLE_TOLERANCE
        }
        if not changes:
            # Rounding kept the bound from closing on a whole tour, so pin the tour down.
            return (next(iter(shares)), np.full(2, value)) if shares else None
        usual = np.mean(list(self.gains.values()), axis=0) if self.gains else np.ones(2)
        ranked = sorted(changes, key=lambda s: -(self.gains.get(s, usual) * changes[s]).prod())
        tried = ranked[:SPLITS_PROBED]
        rows = [split.row(self.graph, holds) for split in tried for holds in (False, True)]
        values = np.reshape(self.relaxation.probe(branches, rows, PROBE_ITERATIONS), (-1, 2))
        room = max(cutoff - value, 1e-9 * abs(cutoff), 1e-300)
        gains = np.clip((values - value) / room, 1e-3, 1)
        for split, gain in zip(tried, gains, strict=True):
            rate = room * gain / changes[split]
            self.gains[split] = (self.gains.get(split, rate) + rate) / 2
        best = gains.prod(axis=1).argmax()
        return tried[best], values[best]

    def _splits(self, point: Point) -> list[tuple[Split, float]]:
        """Each with the share of the point for which it holds."""
        graph = self.graph
        _, ones, others, flows = between_clusters(graph, point)
        pairs = zip(ones.tolist(), others.tolist(), strict=True)
        splits = [(Split(pair=pair), flow) for pair, flow in zip(pairs, flows, strict=True)]
        for cluster in np.flatnonzero(np.diff(graph.first) > 1).tolist():
            nodes = graph.nodes_of(cluster)
            second, heaviest = nodes[np.argsort(point.visits[nodes])[-2:]]
            part = (
                self._alike(nodes, heaviest, second)
                if point.visits[second] > WHOLE_TOLERANCE
                else []
            )
            part = sorted({int(heaviest), *part})
            splits.append((Split(nodes=tuple(part)), point.visits[part].sum()))
        return splits

    def _alike(self, nodes: np.ndarray, one: int, other: int) -> list[int]:
        """The nodes whose arcs are more like those of `one`, and could stand in for it."""
        if len(nodes) == 2:
            return []
        costs = self.graph.costs[nodes]
        costs = np.minimum(costs, 2 * costs.max(where=costs < np.inf, initial=0))
        near, far = (np.abs(costs - costs[node - nodes[0]]).sum(axis=1) for node in (one, other))
        return nodes[near < far].tolist()
