"""The one shape of row that serves for cuts and for branching, and a point that it may cut off."""

from typing import NamedTuple

import numpy as np

from gtsp_core.exact.branch_and_cut.graph import CutGraph


class Row(NamedTuple):
    """sign x (the arcs with both ends `inside` + `weights` x the visits to nodes) <= 0."""

    inside: np.ndarray
    weights: np.ndarray
    sign: int = 1

    @property
    def key(self) -> tuple[bytes, bytes, int]:
        return np.packbits(self.inside).tobytes(), self.weights.tobytes(), self.sign


class Point(NamedTuple):
    """A fractional tour: how much each node is visited, and each arc in use is driven."""

    visits: np.ndarray
    tails: np.ndarray
    heads: np.ndarray
    flows: np.ndarray


def subtour_row(graph: CutGraph, inside: np.ndarray, within: int, beyond: int) -> Row:
    """A tour that visits cluster `within` inside the set, and `beyond` outside, must leave it."""
    if 2 * np.count_nonzero(inside) > graph.size:
        inside, within, beyond = ~inside, beyond, within
    weights = -inside.astype(np.int8)
    weights[graph.first[within] : graph.first[within + 1]] = 0
    weights[graph.first[beyond] : graph.first[beyond + 1]] *= 2
    return Row(inside, weights)


def between_clusters(graph: CutGraph, point: Point) -> Point:
    """The point with each cluster shrunk to a node, and both directions of an arc added up."""
    ends = graph.cluster_of[point.tails], graph.cluster_of[point.heads]
    pairs, index = np.unique(
        np.minimum(*ends) * graph.count + np.maximum(*ends), return_inverse=True
    )
    flows = np.bincount(index, point.flows, len(pairs))
    return Point(np.ones(graph.count), pairs // graph.count, pairs % graph.count, flows)
