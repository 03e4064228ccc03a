"""Finding the fan and generalized subtour inequalities that a fractional tour breaks."""

from collections.abc import Iterator

import numpy as np

from gtsp_core.exact.branch_and_cut.flows import FULL, cut_pairs, new_network
from gtsp_core.exact.branch_and_cut.graph import CutGraph
from gtsp_core.exact.branch_and_cut.rows import Point, Row, between_clusters, subtour_row
from gtsp_core.run import Run

LEAST_VIOLATION = 1e-3  # Less tightens the bound, with many cuts that gain little.
# With fewer, cuts through clusters are sought too. They tighten the bound, but slow the LP.
ENOUGH_CUTS_PER_CLUSTER = 0.3
PAIRS_AT_ONCE = 256  # Between two looks at the clock. More is quicker, and delays a stop.


def violated_rows(
    graph: CutGraph, point: Point, random: np.random.Generator, run: Run
) -> list[Row]:
    """Distinct cuts. If the point is whole and there are none, it is a tour."""
    rows = list(_fans(graph, point))
    pairs = _pairs(graph, point, random)
    shrunk = between_clusters(graph, point)
    for side, source, sink in _thin_cuts(
        shrunk, np.arange(graph.count + 1), pairs[: graph.count - 1], run
    ):
        rows.append(subtour_row(graph, side[graph.cluster_of], source, sink))
    # Cuts through clusters are many and dense, so they wait until the others run short.
    if graph.size > graph.count and len(rows) < ENOUGH_CUTS_PER_CLUSTER * graph.count:
        for side, _, _ in _thin_cuts(point, graph.first, pairs, run):
            rows.append(_strongest_row(graph, point, side))
    return list({row.key: row for row in rows}.values())


def _fans(graph: CutGraph, point: Point) -> Iterator[Row]:
    """A node is joined to another cluster at most as much as it is visited."""
    nodes = np.concatenate([point.tails, point.heads])
    others = graph.cluster_of[np.concatenate([point.heads, point.tails])]
    fans, index = np.unique(nodes * graph.count + others, return_inverse=True)
    excess = np.bincount(index, np.tile(point.flows, 2)) - point.visits[fans // graph.count]
    for fan in fans[excess > LEAST_VIOLATION]:
        node, cluster = divmod(fan, graph.count)
        inside, weights = graph.cluster_of == cluster, np.zeros(graph.size, np.int8)
        inside[node], weights[node] = True, -1
        yield Row(inside, weights)


def _pairs(graph: CutGraph, point: Point, random: np.random.Generator) -> np.ndarray:
    """Each cluster with a root, which finds any cut if the root has one node in use.

    A random ring of pairs adds variety, and most of what a split root misses.
    """
    ring = random.permutation(graph.count)
    heaviest = np.maximum.reduceat(point.visits, graph.first[:-1])
    root = ring[heaviest[ring].argmax()]
    others = ring[ring != root]
    rooted = np.column_stack([others, np.full_like(others, root)])
    if heaviest[root] > FULL:
        return rooted
    return np.vstack([rooted, np.column_stack([ring, np.roll(ring, 1)])])


def _thin_cuts(
    point: Point, first: np.ndarray, pairs: np.ndarray, run: Run
) -> Iterator[tuple[np.ndarray, int, int]]:
    """The distinct sets that part a pair and are left less than once, each with its pair."""
    network, enough = new_network(point, first), 1 - LEAST_VIOLATION
    seen = set()
    for begin in range(0, len(pairs), PAIRS_AT_ONCE):
        if run.over():
            return
        batch = pairs[begin : begin + PAIRS_AT_ONCE]
        flows, sides = np.empty(len(batch)), np.empty((len(batch), len(point.visits)), bool)
        cut_pairs(network, batch, enough, flows, sides)
        for index in np.flatnonzero(flows < enough):
            if (key := sides[index].tobytes()) not in seen:
                seen.add(key)
                yield sides[index], *batch[index]


def _strongest_row(graph: CutGraph, point: Point, side: np.ndarray) -> Row:
    """Unvisited nodes go with most of their cluster, so the next point cannot slip through them."""
    share = np.add.reduceat(point.visits * side, graph.first[:-1])
    within, beyond = int(share.argmax()), int(share.argmin())
    mostly_inside = share > 0.5
    mostly_inside[within], mostly_inside[beyond] = True, False
    inside = np.where(point.visits > 0, side, mostly_inside[graph.cluster_of])
    return subtour_row(graph, inside, within, beyond)
