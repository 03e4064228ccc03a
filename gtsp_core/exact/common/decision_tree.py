"""The tree of a branch and bound: its decisions, its waiting subproblems and its memory."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from gtsp_core.exact.common.dense_problem import Incumbent, cutoff
from gtsp_core.kernels.compiling import inlined, kernel
from gtsp_core.run import Run

ROOT = 0
PARENT, TAIL, HEAD, INCLUDED = range(4)
DECIDED, WAITING = range(2)
BYTES_PER_DECISION = 28
FIRST_CAPACITY = 1024  # Decisions. More spares early copying, and takes memory from the start.
# Taken by a kernel before its bound is reported. More spends less time in Python, and reports
# later.
SUBPROBLEMS_PER_TURN = 2000


class Tree(NamedTuple):
    """A decision includes or excludes an arc. A subproblem is a decision and all above it."""

    decisions: np.ndarray
    waiting: np.ndarray  # A heap by bound, or a stack.
    bounds: np.ndarray
    sizes: np.ndarray
    most_added: int  # The most decisions that one branching adds.
    depth_first: bool


def new_tree(most_added: int, bound: float, *, depth_first: bool = False) -> Tree:
    """A tree in which the whole problem waits, with the given bound."""
    capacity = FIRST_CAPACITY + most_added
    decisions, waiting = np.zeros((capacity, 4), np.int32), np.full(capacity, ROOT, np.int32)
    bounds = np.full(capacity, float(bound))
    return Tree(decisions, waiting, bounds, np.ones(2, np.int64), most_added, depth_first)


def explore(
    tree: Tree, best: Incumbent, run: Run, memory: int, take_turn: Callable[[Tree], object]
) -> Iterator[float]:
    """Take turns while time and memory last, and after each yield the least waiting bound."""
    while not run.over():
        if tree.sizes[DECIDED] + tree.most_added > len(tree.waiting):
            # The old arrays live on while they are copied.
            capacity = min(2 * len(tree.waiting), memory // BYTES_PER_DECISION - len(tree.waiting))
            if capacity < len(tree.waiting) + tree.most_added:
                return
            tree = _enlarged(tree, capacity)
        take_turn(tree)
        bounds = tree.bounds[: tree.sizes[WAITING]]
        bound = float((bounds if tree.depth_first else bounds[:1]).min(initial=np.inf))
        yield bound
        if bound >= cutoff(best):
            return


def _enlarged(tree: Tree, capacity: int) -> Tree:
    def longer(array: np.ndarray, used: int) -> np.ndarray:
        copy = np.empty((capacity, *array.shape[1:]), array.dtype)
        copy[:used] = array[:used]
        return copy

    return tree._replace(
        decisions=longer(tree.decisions, tree.sizes[DECIDED]),
        waiting=longer(tree.waiting, tree.sizes[WAITING]),
        bounds=longer(tree.bounds, tree.sizes[WAITING]),
    )


@inlined
def can_branch(tree: Tree) -> bool:
    return tree.sizes[WAITING] > 0 and tree.sizes[DECIDED] + tree.most_added <= len(tree.waiting)


@kernel
def decide(tree: Tree, parent: int, tail: int, head: int, included: bool) -> int:
    """Add a decision below `parent`, and return its number."""
    row = tree.decisions[tree.sizes[DECIDED]]
    row[PARENT], row[TAIL], row[HEAD], row[INCLUDED] = parent, tail, head, included
    tree.sizes[DECIDED] += 1
    return tree.sizes[DECIDED] - 1


@kernel
def push(tree: Tree, subproblem: int, bound: float) -> None:
    place = tree.sizes[WAITING]
    tree.sizes[WAITING] += 1
    # Among equal bounds the newest rises, as it is likely to be nearest to a tour.
    while not tree.depth_first and place > 0 and tree.bounds[(place - 1) // 2] >= bound:
        above = (place - 1) // 2
        tree.waiting[place], tree.bounds[place] = tree.waiting[above], tree.bounds[above]
        place = above
    tree.waiting[place], tree.bounds[place] = subproblem, bound


@kernel
def pop(tree: Tree) -> tuple[int, float]:
    """Take the subproblem with the least bound or, depth first, the newest."""
    waiting, bounds = tree.waiting, tree.bounds
    last = tree.sizes[WAITING] = tree.sizes[WAITING] - 1
    if tree.depth_first:
        tree.sizes[DECIDED] = waiting[last] + 1  # All later decisions are done with.
        return waiting[last], bounds[last]
    taken, place = (waiting[0], bounds[0]), 0
    while 2 * place + 1 < last:
        below = 2 * place + 1
        if below + 1 < last and bounds[below + 1] < bounds[below]:
            below += 1
        if bounds[below] > bounds[last]:
            break
        waiting[place], bounds[place] = waiting[below], bounds[below]
        place = below
    waiting[place], bounds[place] = waiting[last], bounds[last]
    return taken
