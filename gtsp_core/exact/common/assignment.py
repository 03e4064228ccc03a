"""The assignment problem by shortest augmenting paths, with its dual prices and warm starts.

SciPy's solver gives no prices and cannot be called from a kernel.
"""

from typing import NamedTuple

import numpy as np

from gtsp_core.exact.common.dense_problem import NONE
from gtsp_core.kernels.compiling import inlined, kernel


class Assignment(NamedTuple):
    successor: np.ndarray
    predecessor: np.ndarray
    tail_price: np.ndarray
    head_price: np.ndarray
    reach: np.ndarray  # The rest is room for one path search.
    came_from: np.ndarray
    heads: np.ndarray


def new_assignment(size: int) -> Assignment:
    successor, predecessor, came_from, heads = np.full((4, size), NONE)
    tail_price, head_price, reach = np.zeros((3, size))
    return Assignment(successor, predecessor, tail_price, head_price, reach, came_from, heads)


@inlined
def reduced_cost(costs: np.ndarray, solved: Assignment, tail: int, head: int) -> float:
    return max(0.0, costs[tail, head] - solved.head_price[head] - solved.tail_price[tail])


@kernel
def start_from(solved: Assignment, assignment: Assignment) -> None:
    for node in range(len(solved.successor)):
        assignment.successor[node] = solved.successor[node]
        assignment.head_price[node] = solved.head_price[node]


@kernel
def assign(costs: np.ndarray, size: int, assignment: Assignment, stop: np.ndarray) -> float:
    """The least cost of giving each node a successor: `inf` if there is no way, or on `stop`.

    It keeps the head prices that it finds, and each successor that is still cheapest at them.
    """
    successor, prices = assignment.successor, assignment.head_price
    assignment.predecessor[:size] = NONE
    for tail in range(size):
        least, kept = np.inf, successor[tail]
        for head in range(size):
            least = min(least, costs[tail, head] - prices[head])
        if least == np.inf or stop[0]:
            return np.inf
        assignment.tail_price[tail] = least
        if kept != NONE and costs[tail, kept] - prices[kept] == least:
            assignment.predecessor[kept] = tail
        else:
            successor[tail] = NONE
    for tail in range(size):
        if successor[tail] == NONE and (stop[0] or not _augment(costs, size, assignment, tail)):
            return np.inf
    total = 0.0
    for tail in range(size):
        total += costs[tail, successor[tail]]
    return total


@kernel
def _augment(costs: np.ndarray, size: int, assignment: Assignment, source: int) -> bool:
    """Give `source` a successor along the cheapest chain of exchanges, if there is one."""
    successor, predecessor, tail_price, head_price, reach, came_from, heads = assignment
    for head in range(size):
        reach[head], heads[head] = np.inf, head
    tail, distance, settled = source, 0.0, 0
    while tail != NONE:
        lead, distance, nearest = distance - tail_price[tail], np.inf, settled
        for place in range(settled, size):
            head = heads[place]
            through = lead + costs[tail, head] - head_price[head]
            if through < reach[head]:
                reach[head], came_from[head] = through, tail
            if reach[head] < distance or (reach[head] == distance and predecessor[head] == NONE):
                distance, nearest = reach[head], place
        if distance == np.inf:
            return False
        heads[settled], heads[nearest] = heads[nearest], heads[settled]
        tail = predecessor[heads[settled]]
        settled += 1
    tail_price[source] += distance
    for head in heads[: settled - 1]:
        head_price[head] -= distance - reach[head]
        tail_price[predecessor[head]] += distance - reach[head]
    head = heads[settled - 1]
    while head != NONE:
        tail = predecessor[head] = came_from[head]
        successor[tail], head = head, successor[tail]
    return True


@kernel
def trace_cycle(successor: np.ndarray, start: int, cycle: np.ndarray) -> int:
    """Write out the cycle through `start`, and return its length."""
    cycle[0], length = start, 1
    while successor[cycle[length - 1]] != start:
        cycle[length] = successor[cycle[length - 1]]
        length += 1
    return length
