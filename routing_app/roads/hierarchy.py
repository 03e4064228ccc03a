"""A customizable contraction hierarchy (Dibbelt, Strasser and Wagner), for many-to-many drives.

States are bypassed one by one in a fixed order, and each one's neighbours get shortcuts. Any best
drive then climbs in that order and descends again. The order depends only on the map's shape, so
it is found once, at import. The weights depend on the rules, and are filled in for each graph.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from gtsp_core.kernels.compiling import allocating_kernel, inlined, kernel
from routing_app.roads.abandoning import checkpoint
from routing_app.roads.arrays import firsts, firsts_of_sorted, spread
from routing_app.roads.threads import on_all_cores
from routing_app.roads.weights import UNREACHED

# Origins swept together, side by side in memory. More fills the vector units better, but takes more
# memory for each thread, and leaves fewer batches to share among the cores.
BATCH = 64
UNKNOWN = -1  # In place of a weight.


class Arcs(NamedTuple):
    """For each rank, its arcs to higher ranks, ascending, with the weight there and back."""

    first: np.ndarray
    higher: np.ndarray
    up: np.ndarray
    down: np.ndarray


class Hierarchy(NamedTuple):
    rank: np.ndarray  # Of each state.
    arcs: Arcs

    def reversed(self) -> "Hierarchy":
        """The hierarchy of the graph with every turn the other way round."""
        return Hierarchy(self.rank, self.arcs._replace(up=self.arcs.down, down=self.arcs.up))


class Ends(NamedTuple):
    """The states by which each halt is left or reached, and the weight between halt and state."""

    first: np.ndarray
    state: np.ndarray
    weight: np.ndarray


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
    arcs = Arcs(first, higher, np.full(len(higher), UNREACHED), np.full(len(higher), UNREACHED))
    _weigh_turns(arcs, tails, heads, weights)
    checkpoint()
    _weigh_shortcuts(arcs)
    return Hierarchy(rank, arcs)


def weigh_rows(
    hierarchy: Hierarchy,
    origins: Ends,
    destinations: Ends,
    keep: Callable[[int, np.ndarray], None],
) -> None:
    """Find the least weight from each origin to each destination, on all cores.

    `keep` gets a few rows at a time, after the number of the first, so no whole table is held.
    """
    ranks = [hierarchy.rank[ends.state] for ends in (origins, destinations)]
    arcs, renumbered = _part_above(hierarchy.arcs, np.concatenate(ranks))
    origins = origins._replace(state=renumbered[ranks[0]])
    destinations = destinations._replace(state=renumbered[ranks[1]])
    height, width = len(origins.first) - 1, len(destinations.first) - 1

    def fill(start: int) -> None:
        size, count = len(arcs.first) - 1, min(BATCH, height - start)
        best, reached = np.full((size, count), UNREACHED), np.zeros(size, np.bool_)
        rows = np.full((count, width), UNREACHED)
        _seed(origins, start, count, best, reached)
        _sweep(arcs, best, reached)
        _collect(destinations, best, rows)
        keep(start, rows)

    on_all_cores(fill, range(0, height, BATCH))


@allocating_kernel
def weights_to(arcs: Arcs, goal: int) -> np.ndarray:
    """By rank, the least weight to `goal` from the ranks above it; `weight_from` adds others."""
    left, chain = np.full(len(arcs.first) - 1, UNKNOWN), [goal]
    while arcs.first[chain[-1]] < arcs.first[chain[-1] + 1]:
        chain.append(_parent(arcs, chain[-1]))
    for low in chain:
        left[low] = 0 if low == goal else UNREACHED
    for low in chain:
        for arc in range(arcs.first[low], arcs.first[low + 1]):
            left[arcs.higher[arc]] = min(left[arcs.higher[arc]], left[low] + arcs.down[arc])
    for low in chain[::-1]:
        left[low] = min(left[low], _by_climbing(arcs, left, low))
    return left


@allocating_kernel
def weight_from(arcs: Arcs, left: np.ndarray, rank: int) -> int:
    """The least weight to the goal of `left`, which keeps what is found."""
    chain = [rank]
    while left[chain[-1]] == UNKNOWN and arcs.first[chain[-1]] < arcs.first[chain[-1] + 1]:
        chain.append(_parent(arcs, chain[-1]))
    for low in chain[::-1]:
        if left[low] == UNKNOWN:
            left[low] = _by_climbing(arcs, left, low)
    return left[rank]


@inlined
def _parent(arcs: Arcs, low: int) -> Any:
    return np.int64(arcs.higher[arcs.first[low]])


@inlined
def _by_climbing(arcs: Arcs, left: np.ndarray, low: int) -> int:
    least = UNREACHED
    for arc in range(arcs.first[low], arcs.first[low + 1]):
        least = min(least, arcs.up[arc] + left[arcs.higher[arc]])
    return least


def _part_above(arcs: Arcs, ranks: np.ndarray) -> tuple[Arcs, np.ndarray]:
    """The part that can be climbed to from `ranks`, and each rank's number in that part."""
    wanted = np.zeros(len(arcs.first) - 1, np.bool_)
    wanted[ranks] = True
    _mark_above(arcs, wanted)
    kept, renumbered = np.flatnonzero(wanted), np.cumsum(wanted) - 1
    _, chosen = spread(arcs.first[kept], arcs.first[kept + 1])
    first = firsts(np.diff(arcs.first)[kept])
    higher = renumbered[arcs.higher[chosen]].astype(np.int32)
    return Arcs(first, higher, arcs.up[chosen], arcs.down[chosen]), renumbered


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
def _weigh_turns(arcs: Arcs, tails: np.ndarray, heads: np.ndarray, weights: np.ndarray) -> None:
    for turn in range(len(tails)):
        tail, head = tails[turn], heads[turn]
        if tail != head:
            arc = arcs.first[min(tail, head)]
            while arcs.higher[arc] != max(tail, head):
                arc += 1
            side = arcs.up if tail < head else arcs.down
            side[arc] = min(side[arc], weights[turn])


@kernel
def _weigh_shortcuts(arcs: Arcs) -> None:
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
def _mark_above(arcs: Arcs, wanted: np.ndarray) -> None:
    for low in range(len(wanted)):
        if wanted[low] and arcs.first[low] < arcs.first[low + 1]:
            wanted[arcs.higher[arcs.first[low]]] = True


@kernel
def _seed(origins: Ends, start: int, count: int, best: np.ndarray, reached: np.ndarray) -> None:
    for slot in range(count):
        for end in range(origins.first[start + slot], origins.first[start + slot + 1]):
            state = origins.state[end]
            best[state, slot] = min(best[state, slot], origins.weight[end])
            reached[state] = True


@kernel
def _sweep(arcs: Arcs, best: np.ndarray, reached: np.ndarray) -> None:
    """Climb from the seeds, then descend to every rank."""
    for low in range(len(reached)):
        if reached[low]:
            for arc in range(arcs.first[low], arcs.first[low + 1]):
                if arcs.up[arc] < UNREACHED:
                    reached[arcs.higher[arc]] = True
                    _relax(best[low], best[arcs.higher[arc]], arcs.up[arc])
    for low in range(len(reached) - 1, -1, -1):
        for arc in range(arcs.first[low], arcs.first[low + 1]):
            if arcs.down[arc] < UNREACHED:
                _relax(best[arcs.higher[arc]], best[low], arcs.down[arc])


@inlined
def _relax(source: np.ndarray, target: np.ndarray, weight: int) -> None:
    for slot in range(len(source)):
        target[slot] = min(target[slot], source[slot] + weight)


@kernel
def _collect(destinations: Ends, best: np.ndarray, rows: np.ndarray) -> None:
    for column in range(rows.shape[1]):
        for end in range(destinations.first[column], destinations.first[column + 1]):
            for slot in range(len(rows)):
                weight = best[destinations.state[end], slot] + destinations.weight[end]
                rows[slot, column] = min(rows[slot, column], weight)
