"""Minimum cuts between two clusters of a fractional tour, by augmenting paths."""

from typing import NamedTuple

import numpy as np

from gtsp_core.exact.branch_and_cut.rows import Point
from gtsp_core.kernels.compiling import kernel

EMPTY, FULL = 1e-9, 1 - 1e-6  # Flows that count as 0 and 1. Stricter ones chase the LP's noise.
UNSEEN, SOURCE = -2, -1


class FlowNetwork(NamedTuple):
    """Node v has the links start[v] to start[v + 1] - 1. Each arc is a link in both directions."""

    first: np.ndarray  # Of each cluster's nodes.
    visits: np.ndarray
    start: np.ndarray
    head: np.ndarray
    opposite: np.ndarray
    capacity: np.ndarray
    room: np.ndarray  # What the flow leaves of each capacity.
    supply: np.ndarray  # What a node may still send or, if negative, take.
    drains: np.ndarray  # The supply of each node that is in neither cluster of the pair.
    came_by: np.ndarray
    queue: np.ndarray


def new_network(point: Point, first: np.ndarray) -> FlowNetwork:
    """A tour leaves a set as often as it enters, so half of each arc counts in each direction."""
    size = len(point.visits)
    tails = np.concatenate([point.tails, point.heads])
    order = np.argsort(tails, kind="stable")
    capacity = np.tile(point.flows / 2, 2)[order]
    return FlowNetwork(
        first,
        point.visits,
        np.searchsorted(tails[order], np.arange(size + 1)),
        np.concatenate([point.heads, point.tails])[order],
        np.roll(np.argsort(order), len(point.tails))[order],
        capacity,
        np.empty_like(capacity),
        np.empty(size),
        np.zeros(size),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
    )


@kernel
def cut_pairs(
    network: FlowNetwork, pairs: np.ndarray, enough: float, flows: np.ndarray, sides: np.ndarray
) -> None:
    """Fill in each pair's flow and, if it is not `enough`, the least side that holds its source.

    A source's node that is visited in full then becomes a sink for all later pairs. Any cut that
    this hides would have parted that node from its own sink, and the paths get much shorter.
    """
    for index in range(len(pairs)):
        source, sink = pairs[index, 0], pairs[index, 1]
        for link in range(len(network.room)):
            network.room[link] = network.capacity[link]
        for node in range(len(network.supply)):
            network.supply[node] = network.drains[node]
        for node in range(network.first[source], network.first[source + 1]):
            network.supply[node] = network.visits[node]
        for node in range(network.first[sink], network.first[sink + 1]):
            network.supply[node] = -network.visits[node]
        flows[index] = 0
        while flows[index] < enough:
            end = _find_path(network, source)
            if end < 0:
                for node in range(len(network.supply)):
                    sides[index, node] = network.came_by[node] != UNSEEN
                break
            flows[index] += _augment(network, end)
        for node in range(network.first[source], network.first[source + 1]):
            if network.visits[node] > FULL:
                network.drains[node] = -1


@kernel
def _find_path(network: FlowNetwork, source: int) -> int:
    """The nearest node that can still take flow from the source cluster, or -1."""
    came_by, queue = network.came_by, network.queue
    for node in range(len(came_by)):
        came_by[node] = UNSEEN
    done = queued = 0
    for node in range(network.first[source], network.first[source + 1]):
        if network.supply[node] > EMPTY:
            came_by[node], queue[queued] = SOURCE, node
            queued += 1
    while done < queued:
        node = queue[done]
        done += 1
        if network.supply[node] < -EMPTY:
            return node
        for link in range(network.start[node], network.start[node + 1]):
            head = network.head[link]
            if came_by[head] == UNSEEN and network.room[link] > EMPTY:
                came_by[head], queue[queued] = link, head
                queued += 1
    return -1


@kernel
def _augment(network: FlowNetwork, end: int) -> float:
    amount, node = -network.supply[end], end
    while network.came_by[node] != SOURCE:
        link = network.came_by[node]
        if network.room[link] < amount:
            amount = network.room[link]
        node = network.head[network.opposite[link]]
    if network.supply[node] < amount:
        amount = network.supply[node]
    network.supply[node] -= amount
    network.supply[end] += amount
    node = end
    while network.came_by[node] != SOURCE:
        link = network.came_by[node]
        network.room[link] -= amount
        network.room[network.opposite[link]] += amount
        node = network.head[network.opposite[link]]
    return amount
