"""The order of the states, and the arcs between them."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from gtsp_core.kernels.compiling import kernel
from routing_app.roads.abandoning import checkpoint
from routing_app.roads.arrays import firsts, firsts_of_sorted
from routing_app.roads.weights import UNREACHED


class Arcs(NamedTuple):
    """For each rank, its arcs with higher ranks, in one direction."""

    first: np.ndarray
    higher: np.ndarray
    weight: np.ndarray

    def only(self, kept: np.ndarray) -> "Arcs":
        return Arcs(firsts(kept)[self.first], self.higher[kept], self.weight[kept])


class Hierarchy(NamedTuple):
    rank: np.ndarray  # Of each state.
    parent: np.ndarray  # Of each rank, or -1. Its arcs join it only to its ancestors.
    up: Arcs
    down: Arcs

    def reversed(self) -> "Hierarchy":
        """The hierarchy of the graph with every turn the other way round."""
        return self._replace(up=self.down, down=self.up)


class _Links(NamedTuple):
    """For each rank, its higher neighbours, ascending, with the weight there and back."""

    first: np.ndarray
    higher: np.ndarray
    up: np.ndarray
    down: np.ndarray


def rank_junctions(tails: np.ndarray, heads: np.ndarray, nodes: int) -> np.ndarray:
    """An order of the nodes that needs few shortcuts.

    Shortcuts are the fill-in of Gaussian elimination, so a sparse solver's ordering serves.
    """
    junctions, ends = np.unique(np.concatenate((tails, heads)), return_inverse=True)
    links = sparse.coo_array((np.ones(len(tails)), ends.reshape(2, -1)), (len(junctions),) * 2)
    links = links + links.T
    matrix = sparse.csc_matrix(sparse.diags_array(links.sum(axis=0) + 1) - links)
    factors = sparse.linalg.splu(
        matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
    )
    rank = np.zeros(nodes, np.int32)
    rank[junctions] = factors.perm_c
    return rank


def build_hierarchy(
    priority: np.ndarray, sources: np.ndarray, targets: np.ndarray, weights: np.ndarray
) -> Hierarchy:
    """Bypass the states of a weighted graph in the order of `priority`."""
    size = len(priority)
    rank = np.empty(size, np.int64)
    rank[np.argsort(priority, kind="stable")] = np.arange(size)
    tails, heads = rank[sources], rank[targets]
    high, low = np.maximum(tails, heads), np.minimum(tails, heads)
    below = firsts_of_sorted(high, size), low[np.argsort(high)]
    parent, seen, counts = np.full(size, -1), np.full(size, -1), np.zeros(size, np.int64)
    _add_shortcuts(*below, parent, seen, counts, np.empty(0, np.int32))
    checkpoint()
    first = firsts(counts)
    higher = np.empty(first[-1], np.int32)
    _add_shortcuts(*below, parent, np.full(size, -1), first.copy(), higher)
    up, down = np.full((2, len(higher)), UNREACHED)
    _weigh_turns(_Links(first, higher, up, down), tails, heads, weights)
    _weigh_shortcuts(_Links(first, higher, up, down))
    checkpoint()
    least = _Links(first, higher, up.copy(), down.copy())
    _weigh_detours(least)
    # No best drive takes an arc that a way through higher ranks beats. Most arcs go.
    ways = (
        Arcs(first, higher, own).only((own == best) & (own < UNREACHED))
        for own, best in ((up, least.up), (down, least.down))
    )
    return Hierarchy(rank, parent, *ways)


@kernel
def _add_shortcuts(
    first_below: np.ndarray,
    below: np.ndarray,
    parent: np.ndarray,
    seen: np.ndarray,
    cursor: np.ndarray,
    higher: np.ndarray,
) -> None:
    """List each rank's arcs in `higher`, or only count them in `cursor` if `higher` is empty.

    A rank's parent is its lowest higher neighbour, and inherits all the others.
    """
    for high in range(len(parent)):
        seen[high] = high
        for link in range(first_below[high], first_below[high + 1]):
            low = below[link]
            while seen[low] != high:
                seen[low] = high
                if len(higher):
                    higher[cursor[low]] = high
                cursor[low] += 1
                if parent[low] < 0:
                    parent[low] = high
                low = parent[low]


@kernel
def _weigh_turns(arcs: _Links, tails: np.ndarray, heads: np.ndarray, weights: np.ndarray) -> None:
    for turn in range(len(tails)):
        tail, head = tails[turn], heads[turn]
        if tail != head:
            arc = arcs.first[min(tail, head)]
            while arcs.higher[arc] != max(tail, head):
                arc += 1
            side = arcs.up if tail < head else arcs.down
            side[arc] = min(side[arc], weights[turn])


@kernel
def _weigh_shortcuts(arcs: _Links) -> None:
    """Offer each pair of a rank's higher neighbours the way through that rank."""
    first, higher, up, down = arcs
    for low in range(len(first) - 1):
        for one in range(first[low], first[low + 1]):
            there, back = up[one], down[one]
            if there == UNREACHED and back == UNREACHED:
                continue
            shortcut = first[higher[one]]
            for other in range(one + 1, first[low + 1]):
                while higher[shortcut] != higher[other]:
                    shortcut += 1
                up[shortcut] = min(up[shortcut], back + up[other])
                down[shortcut] = min(down[shortcut], down[other] + there)


@kernel
def _weigh_detours(arcs: _Links) -> None:
    """Offer each arc the ways through its lower end's other neighbours, from the top down."""
    first, higher, up, down = arcs
    for low in range(len(first) - 2, -1, -1):
        for one in range(first[low], first[low + 1]):
            there, back, between = up[one], down[one], first[higher[one]]
            for other in range(one + 1, first[low + 1]):
                while higher[between] != higher[other]:
                    between += 1
                there = min(there, up[other] + down[between])
                back = min(back, up[between] + down[other])
                up[other] = min(up[other], there + up[between])
                down[other] = min(down[other], down[between] + back)
            up[one], down[one] = there, back
