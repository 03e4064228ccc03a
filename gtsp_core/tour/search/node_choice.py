"""Choosing nodes for a given order of clusters, by shortest path."""

from typing import NamedTuple

import numpy as np

from gtsp_core.kernels.compiling import inlined, kernel
from gtsp_core.tour.search.instance import UNREACHED, Instance, cost, nodes_of
from gtsp_core.tour.search.working_tour import Tour, arc, at, put, wake, wrap


class Paths(NamedTuple):
    clusters: np.ndarray  # The order to choose nodes for.
    reach: np.ndarray  # The cheapest way to each node.
    came_from: np.ndarray


def new_paths(instance: Instance) -> Paths:
    size = len(instance.costs)
    return Paths(np.zeros(size, np.int32), np.zeros(size, np.int64), np.zeros(size, np.int32))


@kernel
def shortest_path(
    instance: Instance, paths: Paths, length: int, source: int, sink: int
) -> tuple[int, int]:
    """The cost from node to node through `length` of the clusters, and the last node between."""
    reach = paths.reach
    for node in nodes_of(instance, paths.clusters[0]):
        reach[np.uint32(node)] = cost(instance, source, node)
    for index in range(1, length):
        tails = nodes_of(instance, paths.clusters[index - 1])
        for head in nodes_of(instance, paths.clusters[index]):
            best, best_tail = UNREACHED, 0
            for tail in tails:
                through = reach[np.uint32(tail)] + cost(instance, tail, head)
                if through < best:
                    best, best_tail = through, tail
            reach[np.uint32(head)], paths.came_from[np.uint32(head)] = best, best_tail
    best, last = UNREACHED, 0
    for tail in nodes_of(instance, paths.clusters[length - 1]):
        through = reach[np.uint32(tail)] + cost(instance, tail, sink)
        if through < best:
            best, last = through, tail
    return best, last


@kernel
def rewrite(
    instance: Instance, tour: Tour, paths: Paths, start: int, length: int, turned: int
) -> int:
    """Choose the best nodes for a stretch, with its middle `turned` clusters reversed.

    Keep the change if it pays, and return the gain.
    """
    start, margin = wrap(tour, start), (length - turned) // 2
    before = arc(instance, tour, at(tour, start - 1), at(tour, start))
    for index in range(length):
        before += arc(instance, tour, at(tour, start + index), at(tour, start + index + 1))
        is_turned = margin <= index < margin + turned
        paths.clusters[index] = at(tour, start + (length - 1 - index if is_turned else index))
    source, sink = tour.node[at(tour, start - 1)], tour.node[at(tour, start + length)]
    after, node = shortest_path(instance, paths, length, source, sink)
    if after >= before:
        return 0
    for index in range(length - 1, -1, -1):
        cluster, place = paths.clusters[index], wrap(tour, start + index)
        if tour.node[cluster] != node or tour.order[place] != cluster:
            wake(tour, cluster)
        put(tour, place, cluster)
        tour.node[cluster], node = node, paths.came_from[node]
    return before - after


@kernel
def choose_all(instance: Instance, tour: Tour, paths: Paths) -> int:
    """Choose the best nodes for the whole order, trying each node of the smallest cluster."""
    count, anchor = len(tour.order), 0
    for cluster in range(count):
        if len(nodes_of(instance, cluster)) < len(nodes_of(instance, anchor)):
            anchor = cluster
    start = tour.place[anchor] + 1
    for index in range(count - 1):
        paths.clusters[index] = at(tour, start + index)
    best, best_node = UNREACHED, 0
    for node in nodes_of(instance, anchor):
        total = shortest_path(instance, paths, count - 1, node, node)[0]
        if total < best:
            best, best_node = total, node
        if instance.stop[0]:
            break
    tour.node[anchor] = best_node
    rewrite(instance, tour, paths, start, count - 1, 0)
    return best


@inlined
def best_pair(
    instance: Instance, source: int, tails: int, heads: int, sink: int
) -> tuple[int, int, int]:
    """The cheapest way from node to node through two clusters: its cost and its two nodes."""
    best, best_tail, best_head = UNREACHED, 0, 0
    for tail in nodes_of(instance, tails):
        lead = cost(instance, source, tail)
        for head in nodes_of(instance, heads):
            through = lead + cost(instance, tail, head) + cost(instance, head, sink)
            if through < best:
                best, best_tail, best_head = through, tail, head
    return best, best_tail, best_head


@kernel
def joint(instance: Instance, tour: Tour, before: int, tail: int, head: int, after: int) -> int:
    """What an arc between two clusters adds if both may change node. `before` and `after` stay."""
    best = best_pair(instance, tour.node[before], tail, head, tour.node[after])[0]
    return best - arc(instance, tour, before, tail) - arc(instance, tour, head, after)


@kernel
def settle(instance: Instance, tour: Tour, before: int, tail: int, head: int, after: int) -> int:
    """Like `joint`, and take those nodes."""
    kept = arc(instance, tour, before, tail) + arc(instance, tour, head, after)
    best, tour.node[tail], tour.node[head] = best_pair(
        instance, tour.node[before], tail, head, tour.node[after]
    )
    return best - kept
