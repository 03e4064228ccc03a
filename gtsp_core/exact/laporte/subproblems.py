"""Steps 1 to 8 of Laporte, Mercure and Nobert: best-first search over assignment problems.

A node that is its own successor is not visited. So to include a node is to exclude its loop, and
to exclude it is to include its loop. With one node a cluster, this solves the asymmetric TSP.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gtsp_core.exact.common.assignment import (
    Assignment,
    assign,
    new_assignment,
    reduced_cost,
    start_from,
    trace_cycle,
)
from gtsp_core.exact.common.attempt import watch
from gtsp_core.exact.common.decision_tree import (
    DECIDED,
    HEAD,
    INCLUDED,
    PARENT,
    ROOT,
    SUBPROBLEMS_PER_TURN,
    TAIL,
    Tree,
    can_branch,
    decide,
    explore,
    new_tree,
    pop,
    push,
)
from gtsp_core.exact.common.dense_problem import NONE, Graph, Incumbent, cutoff, cycle_cost, offer
from gtsp_core.exact.laporte.contraction import Contraction, contraction_bound, new_contraction
from gtsp_core.kernels.compiling import kernel
from gtsp_core.run import Run

# The paper's columns Nodes, Queue, Desc, Sets and Subtours.
COUNTS = ("nodes", "queued", "branched", "queued_for_clusters", "queued_for_subtours")
NODES, QUEUED, BRANCHED, FOR_CLUSTERS, FOR_SUBTOURS = range(5)


class Subproblem(NamedTuple):
    costs: np.ndarray  # With loops, and `inf` for each arc that the decisions rule out.
    fixed: np.ndarray  # Whether a node's successor is decided.
    visits: np.ndarray  # The rest is room for looking at a solution.
    seen: np.ndarray
    cycle: np.ndarray
    at_least_once: bool


class Search(NamedTuple):
    graph: Graph
    best: Incumbent
    subproblem: Subproblem
    root: Assignment
    parent: Assignment
    child: Assignment
    contraction: Contraction
    counts: np.ndarray


def new_search(graph: Graph, best: Incumbent, at_least_once: bool) -> Search:
    size, count = len(graph.costs), len(graph.first) - 1
    fixed, seen = np.zeros((2, size), bool)
    visits, cycle = np.zeros(count, np.int64), np.zeros(size, np.int64)
    subproblem = Subproblem(np.empty((size, size)), fixed, visits, seen, cycle, at_least_once)
    root, parent, child = (new_assignment(size) for _ in range(3))
    contraction = new_contraction(size, size if at_least_once else count)
    counts = np.zeros(len(COUNTS), np.int64)
    return Search(graph, best, subproblem, root, parent, child, contraction, counts)


def bounds(search: Search, run: Run, memory: int, known: float) -> Iterator[float]:
    """Search, and yield a bound on all better tours whenever there may be news."""
    tree = new_tree(2 * len(search.graph.costs), known)
    return explore(tree, search.best, run, memory, lambda tree: watch(run, _turn, search, tree))


@kernel
def _turn(search: Search, tree: Tree) -> None:
    """Step 2: branch on the subproblems with the least bounds, until there is a better tour."""
    best, cost = search.best, search.best.cost[0]
    for _ in range(SUBPROBLEMS_PER_TURN):
        if not can_branch(tree) or tree.bounds[0] >= cutoff(best) or best.cost[0] < cost:
            return
        taken, bound = pop(tree)
        is_first = search.counts[NODES] == 0
        if is_first:  # Step 1. Its solution is where later ones start from.
            search.counts[NODES] = 1
            _constrain(search.graph, search.subproblem, tree, ROOT)
            _consider(search, search.root, tree, ROOT, bound)
        else:
            _expand(search, tree, taken, bound)
        if search.graph.stop[0]:  # Children may have been lost.
            push(tree, taken, bound)
        if is_first or search.graph.stop[0]:
            return


@kernel
def _expand(search: Search, tree: Tree, taken: int, bound: float) -> None:
    """Steps 3 to 5: branch, and consider the children that the quick bound leaves."""
    graph, best, subproblem, root, parent, child, _, counts = search
    # Solving again is quick, and spares each waiting subproblem a stored solution.
    _constrain(graph, subproblem, tree, taken)
    start_from(root, parent)
    value = _solve(graph, subproblem, parent, best)
    if value >= cutoff(best):
        return
    counts[BRANCHED] += 1
    begin = tree.sizes[DECIDED]
    _branch(graph, subproblem, parent.successor, tree, taken)
    for decision in range(begin, tree.sizes[DECIDED]):
        if tree.decisions[decision, INCLUDED] or graph.stop[0]:  # A child ends in an exclusion.
            continue
        counts[NODES] += 1
        _constrain(graph, subproblem, tree, decision)
        tail, head = tree.decisions[decision, TAIL], tree.decisions[decision, HEAD]
        if value + exclusion_penalty(subproblem.costs, parent, tail, head) < cutoff(best):
            start_from(parent, child)
            _consider(search, child, tree, decision, bound)


@kernel
def _consider(
    search: Search, assignment: Assignment, tree: Tree, decision: int, known: float
) -> None:
    """Steps 6 to 8: queue the subproblem unless one of its two bounds rules it out."""
    graph, best, subproblem = search[:3]
    bound = max(known, _solve(graph, subproblem, assignment, best))
    if bound < cutoff(best):
        costs, at_least_once = subproblem.costs, subproblem.at_least_once
        bound = max(bound, contraction_bound(graph, costs, at_least_once, search.contraction))
    if bound < cutoff(best):
        push(tree, decision, bound)
        is_met = _unmet_cluster(graph, subproblem, assignment.successor) == NONE
        search.counts[FOR_SUBTOURS if is_met else FOR_CLUSTERS] += 1
        search.counts[QUEUED] += 1


@kernel
def _solve(graph: Graph, subproblem: Subproblem, assignment: Assignment, best: Incumbent) -> float:
    value = assign(subproblem.costs, len(graph.costs), assignment, graph.stop)
    if value < cutoff(best):
        _offer_tours(graph, subproblem, assignment.successor, best)
    return value


@kernel
def exclusion_penalty(costs: np.ndarray, solved: Assignment, tail: int, head: int) -> float:
    """Step 5: without its arc, the tail needs another exit and the head another entry."""
    leaving = entering = np.inf
    for other in range(len(costs)):
        leaving = min(leaving, reduced_cost(costs, solved, tail, other))
        entering = min(entering, reduced_cost(costs, solved, other, head))
    return leaving + entering


@kernel
def _constrain(graph: Graph, subproblem: Subproblem, tree: Tree, decision: int) -> None:
    """Set the subproblem's costs from a decision and all above it."""
    costs, size = subproblem.costs, len(graph.costs)
    for tail in range(size):
        if graph.stop[0]:
            return
        for head in range(size):
            costs[tail, head] = graph.costs[tail, head]
        costs[tail, tail], subproblem.fixed[tail] = 0.0, False
    while decision != ROOT:
        tail, head = tree.decisions[decision, TAIL], tree.decisions[decision, HEAD]
        included = tree.decisions[decision, INCLUDED] == 1
        if included:
            _include_arc(subproblem, tail, head)
        else:
            costs[tail, head] = np.inf
        visits_ends = included != (tail == head)
        if visits_ends and not subproblem.at_least_once:
            for node in (tail, head):
                cluster = graph.cluster_of[node]
                for other in range(graph.first[cluster], graph.first[cluster + 1]):
                    if other != node:
                        _include_arc(subproblem, other, other)
        decision = tree.decisions[decision, PARENT]


@kernel
def _include_arc(subproblem: Subproblem, tail: int, head: int) -> None:
    costs, kept = subproblem.costs, subproblem.costs[tail, head]
    for other in range(len(costs)):
        costs[tail, other] = costs[other, head] = np.inf
    costs[tail, head], subproblem.fixed[tail] = kept, True


@kernel
def _offer_tours(
    graph: Graph, subproblem: Subproblem, successor: np.ndarray, best: Incumbent
) -> None:
    """Step 8: offer each cycle that is a tour by itself."""
    visits, seen, cycle = subproblem.visits, subproblem.seen, subproblem.cycle
    seen[:] = False
    for start in range(len(successor)):
        if seen[start] or successor[start] == start:
            continue
        length, covered = trace_cycle(successor, start, cycle), 0
        visits[:] = 0
        for node in cycle[:length]:
            seen[node] = True
            covered += visits[graph.cluster_of[node]] == 0
            visits[graph.cluster_of[node]] += 1
        if covered == len(visits) and (subproblem.at_least_once or length == covered):
            offer(best, cycle, length, cycle_cost(graph.costs, cycle, length))


@kernel
def _unmet_cluster(graph: Graph, subproblem: Subproblem, successor: np.ndarray) -> int:
    """The unvisited cluster with the fewest nodes left, or else one visited too often."""
    chosen, least = NONE, 2 * len(successor) + 1
    for cluster in range(len(graph.first) - 1):
        visits = choices = 0
        for node in range(graph.first[cluster], graph.first[cluster + 1]):
            visits += successor[node] != node
            choices += not subproblem.fixed[node]
        rank = choices if visits == 0 else choices + len(successor)
        if rank < least and (visits == 0 or (visits > 1 and not subproblem.at_least_once)):
            chosen, least = cluster, rank
    return chosen


@kernel
def _branch(
    graph: Graph, subproblem: Subproblem, successor: np.ndarray, tree: Tree, above: int
) -> None:
    """Steps 3 and 4: each child drops one free arc of the fault, and keeps those before it."""
    cycle, cluster = subproblem.cycle, _unmet_cluster(graph, subproblem, successor)
    if cluster != NONE:
        for node in range(graph.first[cluster], graph.first[cluster + 1]):
            if not subproblem.fixed[node]:
                decide(tree, above, node, node, False)
                if subproblem.at_least_once:  # Otherwise one node rules out all others.
                    above = decide(tree, above, node, node, True)
        return
    length = trace_cycle(successor, _tightest_subtour(subproblem, successor), cycle)
    for node in cycle[:length]:
        if not subproblem.fixed[node]:
            decide(tree, above, node, successor[node], False)
            above = decide(tree, above, node, successor[node], True)


@kernel
def _tightest_subtour(subproblem: Subproblem, successor: np.ndarray) -> int:
    """A node of the subtour with the fewest arcs that are not yet included."""
    seen, cycle = subproblem.seen, subproblem.cycle
    seen[:] = False
    chosen, fewest = NONE, len(successor) + 1
    for start in range(len(successor)):
        if seen[start] or successor[start] == start:
            continue
        free = 0
        for node in cycle[: trace_cycle(successor, start, cycle)]:
            seen[node] = True
            free += not subproblem.fixed[node]
        if free < fewest:
            chosen, fewest = start, free
    return chosen
