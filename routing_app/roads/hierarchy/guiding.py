"""The least weights to one goal, found only for the ranks that a search asks about."""

import numpy as np

from gtsp_core.kernels.compiling import allocating_kernel, inlined
from routing_app.roads.hierarchy.building import Arcs, Hierarchy
from routing_app.roads.weights import UNREACHED

UNKNOWN = -1  # In place of a weight.


@allocating_kernel
def weights_to(hierarchy: Hierarchy, goal: int) -> np.ndarray:
    """By rank, the least weight to `goal` from the ranks above it; `weight_from` adds others."""
    left, down = np.full(len(hierarchy.parent), UNKNOWN), hierarchy.down
    chain = _unknown_ancestors(hierarchy.parent, left, goal)
    for low in chain:
        left[low] = 0 if low == goal else UNREACHED
    for low in chain:
        if left[low] < UNREACHED:
            for arc in range(down.first[low], down.first[low + 1]):
                left[down.higher[arc]] = min(left[down.higher[arc]], left[low] + down.weight[arc])
    for low in chain[::-1]:
        left[low] = min(left[low], _by_climbing(hierarchy.up, left, low))
    return left


@allocating_kernel
def weight_from(hierarchy: Hierarchy, left: np.ndarray, rank: int) -> int:
    """The least weight to the goal of `left`, which keeps what is found."""
    if left[rank] == UNKNOWN:
        for low in _unknown_ancestors(hierarchy.parent, left, rank)[::-1]:
            left[low] = _by_climbing(hierarchy.up, left, low)
    return left[rank]


@allocating_kernel
def _unknown_ancestors(parent: np.ndarray, left: np.ndarray, rank: int) -> list[int]:
    """From `rank` itself upwards."""
    chain = [rank]
    while parent[chain[-1]] >= 0 and left[parent[chain[-1]]] == UNKNOWN:
        chain.append(parent[chain[-1]])
    return chain


@inlined
def _by_climbing(up: Arcs, left: np.ndarray, low: int) -> int:
    least = UNREACHED
    for arc in range(up.first[low], up.first[low + 1]):
        least = min(least, up.weight[arc] + left[up.higher[arc]])
    return least
