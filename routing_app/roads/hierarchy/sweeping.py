"""The least weights from many states to many others."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gtsp_core.kernels.compiling import inlined, kernel
from routing_app.roads.arrays import firsts
from routing_app.roads.hierarchy.building import Arcs, Hierarchy
from routing_app.roads.threads import on_all_cores
from routing_app.roads.weights import UNREACHED

# Origins swept together, side by side in memory. More fills the vector units better, but falls out
# of the processor's cache, and leaves fewer batches to share among the cores.
BATCH = 32


class Ends(NamedTuple):
    """The states by which each halt is left or reached, and the weight between halt and state."""

    first: np.ndarray
    state: np.ndarray
    weight: np.ndarray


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
    climbed, descended = _above(hierarchy.up, ranks[0]), _above(hierarchy.down, ranks[1])
    kept = climbed | descended
    renumbered = np.cumsum(kept) - 1
    up, down = _part(hierarchy.up, climbed, kept), _part(hierarchy.down, descended, kept)
    origins = origins._replace(state=renumbered[ranks[0]])
    destinations = destinations._replace(state=renumbered[ranks[1]])
    height, width = len(origins.first) - 1, len(destinations.first) - 1

    def fill(start: int) -> None:
        size, count = len(up.first) - 1, min(BATCH, height - start)
        best, reached = np.full((size, BATCH), UNREACHED), np.zeros(size, np.bool_)
        rows = np.full((count, width), UNREACHED)
        _seed(origins, start, count, best, reached)
        _sweep(up, down, best, reached)
        _collect(destinations, best, rows)
        keep(start, rows)

    on_all_cores(fill, range(0, height, BATCH))


def _above(arcs: Arcs, ranks: np.ndarray) -> np.ndarray:
    """Marks these ranks, and all that the arcs join to them from above."""
    wanted = np.zeros(len(arcs.first) - 1, np.bool_)
    wanted[ranks] = True
    _mark_above(arcs, wanted)
    return wanted


def _part(arcs: Arcs, wanted: np.ndarray, kept: np.ndarray) -> Arcs:
    """The arcs of the `wanted` ranks, with the `kept` ranks numbered afresh."""
    first, higher, weight = arcs.only(wanted.repeat(np.diff(arcs.first)))
    return Arcs(firsts(np.diff(first)[kept]), firsts(kept).astype(np.int32)[higher], weight)


@kernel
def _mark_above(arcs: Arcs, wanted: np.ndarray) -> None:
    for low in range(len(wanted)):
        if wanted[low]:
            for arc in range(arcs.first[low], arcs.first[low + 1]):
                wanted[arcs.higher[arc]] = True


@kernel
def _seed(origins: Ends, start: int, count: int, best: np.ndarray, reached: np.ndarray) -> None:
    for slot in range(count):
        for end in range(origins.first[start + slot], origins.first[start + slot + 1]):
            state = origins.state[end]
            best[state, slot] = min(best[state, slot], origins.weight[end])
            reached[state] = True


@kernel
def _sweep(up: Arcs, down: Arcs, best: np.ndarray, reached: np.ndarray) -> None:
    """Climb from the seeds, then descend to every rank."""
    for low in range(len(reached)):
        if reached[low]:
            for arc in range(up.first[low], up.first[low + 1]):
                reached[up.higher[arc]] = True
                _relax(best[low], best[up.higher[arc]], up.weight[arc])
    for low in range(len(reached) - 1, -1, -1):
        for arc in range(down.first[low], down.first[low + 1]):
            _relax(best[down.higher[arc]], best[low], down.weight[arc])


@inlined
def _relax(source: np.ndarray, target: np.ndarray, weight: int) -> None:
    for slot in range(BATCH):
        target[slot] = min(target[slot], source[slot] + weight)


@kernel
def _collect(destinations: Ends, best: np.ndarray, rows: np.ndarray) -> None:
    for column in range(rows.shape[1]):
        for end in range(destinations.first[column], destinations.first[column + 1]):
            for slot in range(len(rows)):
                weight = best[destinations.state[end], slot] + destinations.weight[end]
                rows[slot, column] = min(rows[slot, column], weight)
