"""The tour that a thread is working on, and the ways to rearrange it."""

from typing import NamedTuple

import numpy as np

from gtsp_core.kernels.compiling import inlined, kernel
from gtsp_core.tour.search.instance import Instance, cost, int64


class Tour(NamedTuple):
    order: np.ndarray  # The cluster at each place.
    place: np.ndarray  # The place of each cluster.
    node: np.ndarray  # The chosen node of each cluster.
    waiting: np.ndarray  # A stack of clusters near a change; its last entry is its height.
    is_waiting: np.ndarray


def new_tour(count: int) -> Tour:
    return Tour(*(np.zeros(count + extra, np.int32) for extra in (0, 0, 0, 1, 0)))


@inlined
def wrap(tour: Tour, place: int) -> int:
    """Bring a place that is less than one lap out of range back into it."""
    count = len(tour.order)
    return place + count if place < 0 else place - count if place >= count else place


@inlined
def at(tour: Tour, place: int) -> int:
    return int64(tour.order[np.uint32(wrap(tour, place))])


@inlined
def beside(tour: Tour, cluster: int, steps: int) -> int:
    """The cluster so many steps later, or earlier if negative."""
    return at(tour, tour.place[np.uint32(cluster)] + steps)


@inlined
def steps_between(tour: Tour, start: int, end: int, direction: int) -> int:
    return wrap(tour, (tour.place[np.uint32(end)] - tour.place[np.uint32(start)]) * direction)


@inlined
def arc(instance: Instance, tour: Tour, tail: int, head: int) -> int:
    """The cost between the chosen nodes of two clusters."""
    return cost(instance, tour.node[np.uint32(tail)], tour.node[np.uint32(head)])


@inlined
def wake(tour: Tour, cluster: int) -> None:
    """Have the descent look at this cluster."""
    if not tour.is_waiting[cluster]:
        tour.is_waiting[cluster] = 1
        tour.waiting[tour.waiting[-1]] = cluster
        tour.waiting[-1] += 1


@inlined
def next_waiting(tour: Tour) -> int:
    tour.waiting[-1] -= 1
    cluster = int64(tour.waiting[tour.waiting[-1]])
    tour.is_waiting[cluster] = 0
    return cluster


@inlined
def put(tour: Tour, place: int, cluster: int) -> None:
    tour.order[np.uint32(place)] = cluster
    tour.place[np.uint32(cluster)] = place


@kernel
def load(tour: Tour, order: np.ndarray, node: np.ndarray) -> None:
    for place in range(len(order)):
        put(tour, place, order[place])
    copy(node, tour.node)


@kernel
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def reverse(tour: Tour, start: int, length: int) -> None:
    low, high = wrap(tour, start), wrap(tour, wrap(tour, start) + length - 1)
    for _ in range(length // 2):
        early, late = at(tour, low), at(tour, high)
        put(tour, low, late)
        put(tour, high, early)
        low, high = wrap(tour, low + 1), wrap(tour, high - 1)


@kernel
def flip(tour: Tour, a: int, after_a: int, b: int, after_b: int) -> None:
    """Join a to b, and after_a to after_b. "After" is either direction, the same for both."""
    if beside(tour, a, 1) != after_a:
        a, after_a, b, after_b = after_a, a, after_b, b
    length = steps_between(tour, a, b, 1)
    if 2 * length <= len(tour.order):
        reverse(tour, tour.place[after_a], length)
    else:
        reverse(tour, tour.place[after_b], len(tour.order) - length)


@kernel
def swap_segments(tour: Tour, a: int, b: int, c: int) -> None:
    """Cut after three clusters, given in tour order, and put the segments in their other order."""
    count = len(tour.order)
    one, two = steps_between(tour, a, b, 1), steps_between(tour, b, c, 1)
    three = count - one - two
    # Swapping any two gives the same cycle, so leave the longest where it is.
    if one >= two and one >= three:
        a, one, two = b, two, three
    elif two >= three:
        a, one, two = c, three, one
    start = wrap(tour, tour.place[a] + 1)
    reverse(tour, start, one)
    reverse(tour, start + one, two)
    reverse(tour, start, one + two)
