"""Reduced costs of all arcs, and the bounds that follow from them whatever the LP's errors.

Any multipliers of the right sign give a Lagrangian bound: each cluster takes its cheapest node
with the cheapest arc out of it. Nothing here trusts the LP to have been solved.
"""

from typing import NamedTuple

import numpy as np

from gtsp_core.exact.branch_and_cut.graph import CutGraph
from gtsp_core.kernels.compiling import kernel

# Taken off a bound, as a share of the sizes of all its terms. It is several hundred times a float's
# precision: more is safer, and weakens the bound.
ROUNDING = 1e-13


class Duals(NamedTuple):
    """The multipliers, in the graph's costs."""

    leaving: np.ndarray  # What each node takes off the arcs out of it,
    entering: np.ndarray  # and off those into it.
    visiting: np.ndarray  # What a visit to each node costs.
    sets: np.ndarray  # Which nodes are inside each binding row.
    of_sets: np.ndarray
    of_quotas: list[np.ndarray]


class Prices:
    """No tour of living arcs that meets the LP's rows costs less than `bound`."""

    def __init__(self, graph: CutGraph, duals: Duals) -> None:
        self.graph, self.visiting = graph, duals.visiting
        self.reduced = graph.costs - duals.leaving[:, None]
        self.reduced -= duals.entering
        terms = (duals.leaving, duals.entering, duals.visiting, duals.of_sets)
        magnitude, constant = sum(np.abs(values).sum() for values in terms), 0.0
        for quota, values in zip(graph.quotas, duals.of_quotas, strict=True):
            self.reduced -= values[quota.group_of, None] * quota.usage
            constant += values @ quota.limits
            magnitude += np.abs(values[quota.group_of]) @ np.abs(quota.usage).max(axis=1)
        _charge_sets(self.reduced, duals.sets, duals.of_sets, np.empty(graph.size, np.int64))
        np.putmask(self.reduced, ~graph.alive, np.inf)
        self.cheapest_arc = self.reduced.min(axis=1)
        self.cheapest_node = graph.least_by_cluster(self.visiting + self.cheapest_arc)
        self.bound = float(constant + self.cheapest_node.sum() - ROUNDING * magnitude)

    def needless_arcs(self, cutoff: float) -> np.ndarray:
        """The arcs that lift the bound above `cutoff` once both their ends are forced in."""
        graph = self.graph
        node_extra = self.visiting + self.cheapest_arc - self.cheapest_node[graph.cluster_of]
        cheapest = np.where(self.cheapest_arc < np.inf, self.cheapest_arc, 0)
        # An edge is paid half at each end, an arc wholly at its tail.
        tail_share = 1.0 if graph.directed else 0.5
        extra = self.reduced + (node_extra - tail_share * cheapest)[:, None]
        extra += node_extra - (1 - tail_share) * cheapest
        needless = extra > cutoff - self.bound + ROUNDING * abs(cutoff)
        return needless if graph.directed else needless & needless.T


@kernel
def _charge_sets(
    reduced: np.ndarray, sets: np.ndarray, values: np.ndarray, members: np.ndarray
) -> None:
    for index in range(len(values)):
        count, value = 0, values[index]
        for node in range(len(members)):
            if sets[index, node]:
                members[count] = node
                count += 1
        for tail in range(count):
            row = reduced[members[tail]]
            for head in range(count):
                row[np.uint32(members[head])] -= value
