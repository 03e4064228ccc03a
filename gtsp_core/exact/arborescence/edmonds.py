"""Edmonds' minimal arborescence, with a fictive root that is equally far from every vertex."""

from typing import NamedTuple

import numpy as np

from gtsp_core.exact.common.dense_problem import NONE
from gtsp_core.kernels.compiling import kernel

FICTIVE = NONE  # As an index, the last row.
UNDECIDED = -2


class Forest(NamedTuple):
    """The vertices, then the pseudo-vertices that their cycles are merged into."""

    costs: np.ndarray
    tails: np.ndarray  # The true vertices at the ends of each arc.
    heads: np.ndarray
    source: np.ndarray  # Where each one's minimal arc comes from.
    owner: np.ndarray  # The pseudo-vertex that each was merged into.
    entry: np.ndarray  # The true tail and head of each one's minimal arc.
    entry_cost: np.ndarray
    parent: np.ndarray  # The result: each vertex's predecessor, and NONE for the root.


def new_forest(count: int) -> Forest:
    size = 2 * count
    tails, heads = np.zeros((2, size, size), np.int32)
    source, owner = np.zeros((2, size), np.int64)
    entry, parent = np.zeros((size, 2), np.int64), np.zeros(count, np.int64)
    return Forest(
        np.empty((size, size)), tails, heads, source, owner, entry, np.zeros(size), parent
    )


@kernel
def minimal_arborescence(forest: Forest, stop: np.ndarray) -> float:
    """The least cost over the vertices' block of `costs`: `inf` if there is none, or on `stop`.

    The fictive root is so far away that its arc is taken only where there is no other. Its
    distance is thus never added, and rounds nothing off.
    """
    costs, tails, heads, source, owner, entry, entry_cost, parent = forest
    count = len(parent)
    for tail in range(FICTIVE, count):
        if stop[0]:
            return np.inf
        for head in range(count):
            tails[tail, head], heads[tail, head] = tail, head
    costs[FICTIVE, :count] = 0.0
    source[:], owner[:] = UNDECIDED, NONE
    vertex, size, roots, total = 0, count, 0, 0.0
    while vertex < size:
        nearest, least = FICTIVE, np.inf
        for tail in range(size):
            if owner[tail] == NONE and tail != vertex and costs[tail, vertex] < least:
                nearest, least = tail, costs[tail, vertex]
        roots += nearest == FICTIVE
        if roots > 1 or stop[0]:
            return np.inf
        source[vertex], entry_cost[vertex] = nearest, costs[nearest, vertex]
        entry[vertex, 0], entry[vertex, 1] = tails[nearest, vertex], heads[nearest, vertex]
        total += entry_cost[vertex]
        while nearest >= 0 and nearest != vertex:
            nearest = source[nearest]
        if nearest == vertex:
            _merge_cycle(forest, vertex, size)
            size += 1
        vertex += 1
    _expand(forest, size)
    return total


@kernel
def _merge_cycle(forest: Forest, member: int, merged: int) -> None:
    """The forward phase: an arc into the cycle costs what it adds over the arc it would replace."""
    costs, tails, heads, source, owner = forest[:5]
    for other in range(FICTIVE, merged):
        costs[other, merged] = costs[merged, other] = np.inf
    while owner[member] == NONE:
        owner[member] = merged
        for other in range(FICTIVE, merged):
            if owner[other] != NONE:
                continue
            added = costs[other, member] - forest.entry_cost[member]
            if added < costs[other, merged]:
                costs[other, merged] = added
                tails[other, merged] = tails[other, member]
                heads[other, merged] = heads[other, member]
            if other != FICTIVE and costs[member, other] < costs[merged, other]:
                costs[merged, other] = costs[member, other]
                tails[merged, other] = tails[member, other]
                heads[merged, other] = heads[member, other]
        member = source[member]
    for other in range(merged):
        if source[other] >= 0 and owner[source[other]] == merged:
            source[other] = merged


@kernel
def _expand(forest: Forest, size: int) -> None:
    """The backward phase: an arc into a pseudo-vertex replaces those of the parts it enters."""
    for vertex in range(size - 1, -1, -1):
        if forest.source[vertex] != UNDECIDED:
            part = forest.entry[vertex, 1]
            forest.parent[part] = forest.entry[vertex, 0]
            while part != vertex:
                forest.source[part] = UNDECIDED
                part = forest.owner[part]
