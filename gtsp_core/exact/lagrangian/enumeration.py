"""Section 2.3 of Noon and Bean: choose a node of each cluster in turn, least bound first."""

from typing import NamedTuple

import numpy as np

from gtsp_core.exact.common.assignment import Assignment, assign, new_assignment, start_from
from gtsp_core.exact.common.attempt import Attempt, watch
from gtsp_core.exact.common.decision_tree import (
    BYTES_PER_DECISION,
    PARENT,
    ROOT,
    SUBPROBLEMS_PER_TURN,
    TAIL,
    WAITING,
    Tree,
    can_branch,
    decide,
    explore,
    new_tree,
    pop,
    push,
)
from gtsp_core.exact.common.dense_problem import NONE, Graph, Incumbent, cutoff, offer
from gtsp_core.exact.lagrangian.subgradient import Sequencing, new_sequencing, try_sequence
from gtsp_core.exact.laporte import subproblems as laporte
from gtsp_core.kernels.compiling import kernel

# The paper's columns (d), (e) and (f).
COUNTS = ("assignments", "longest_queue", "tsps")
ASSIGNMENTS, LONGEST_QUEUE, TSPS = range(3)


class Enumeration(NamedTuple):
    """A choice is a node or, counted on from the last node, a cluster that is still open."""

    base: float  # What a tour costs beyond its reduced costs.
    between: np.ndarray  # The least reduced cost from each choice to each other.
    round_trips: np.ndarray
    usable: np.ndarray  # The nodes that elimination has left.
    choices: np.ndarray
    costs: np.ndarray
    parent: Assignment
    child: Assignment
    sequencing: Sequencing
    counts: np.ndarray


def enumerate_choices(
    attempt: Attempt, base: float, reduced: np.ndarray, round_trips: np.ndarray
) -> None:
    """Steps 0 to 3."""
    graph, run, best = attempt.graph, attempt.run, attempt.best
    size, count, starts = len(reduced), len(graph.first) - 1, graph.first[:-1]
    between = np.empty((size + count, size + count))
    between[:size, :size] = reduced
    between[size:, :size] = np.minimum.reduceat(reduced, starts, axis=0)
    between[:, size:] = np.minimum.reduceat(between[:, :size], starts, axis=1)
    state = Enumeration(
        base=float(base),
        between=between,
        round_trips=round_trips,
        usable=np.isfinite(reduced).any(axis=1),
        choices=np.zeros(count, np.int64),
        costs=np.empty((count, count)),
        parent=new_assignment(count),
        child=new_assignment(count),
        sequencing=new_sequencing(graph),
        counts=np.zeros(len(COUNTS), np.int64),
    )
    stuck = False

    def take_turn(tree: Tree) -> None:
        nonlocal stuck
        if watch(run, _turn, graph, state, tree, best):
            state.counts[TSPS] += 1
            taken, bound = pop(tree)
            memory = attempt.spare_memory - BYTES_PER_DECISION * len(tree.waiting)
            bound = _solve_tsp(attempt, state.choices, memory, bound)
            if stuck := bound < cutoff(best):
                push(tree, taken, bound)

    for bound in explore(new_tree(size, base), best, run, attempt.spare_memory, take_turn):
        attempt.prove(bound)
        if stuck:
            break
    attempt.counts |= zip(COUNTS, state.counts.tolist(), strict=True)


def _solve_tsp(attempt: Attempt, nodes: np.ndarray, memory: int, known: float) -> float:
    """Step 3: seek a better tour of exactly these nodes. Returns the bound that was reached."""
    count, best, run = len(nodes), attempt.best, attempt.run
    costs = np.ascontiguousarray(attempt.graph.costs[np.ix_(nodes, nodes)])
    cities = Graph(costs, np.arange(count + 1), np.arange(count), run.stop)
    found = best._replace(tour=np.full(count + 1, NONE), cost=best.cost.copy())
    search = laporte.new_search(cities, found, at_least_once=False)
    for bound in laporte.bounds(search, run, memory, known):
        known = bound
        if found.cost[0] < best.cost[0]:
            offer(best, nodes[found.tour[:count]], count, found.cost[0])
            attempt.prove()
    return known


@kernel
def _turn(graph: Graph, state: Enumeration, tree: Tree, best: Incumbent) -> bool:
    """Step 1: branch until there is a better tour, or until all nodes are chosen (then True)."""
    size, count, cost = len(graph.costs), len(state.choices), best.cost[0]
    for _ in range(SUBPROBLEMS_PER_TURN):
        if not can_branch(tree) or tree.bounds[0] >= cutoff(best) or best.cost[0] < cost:
            break
        for cluster in range(count):
            state.choices[cluster] = size + cluster
        decision, chosen = tree.waiting[0], 0
        while decision != ROOT:
            node = tree.decisions[decision, TAIL]
            state.choices[graph.cluster_of[node]] = node
            decision, chosen = tree.decisions[decision, PARENT], chosen + 1
        if chosen == count:
            return True
        taken, bound = pop(tree)
        state.parent.head_price[:] = 0.0
        _relax(state, state.parent, graph.stop)  # For the children to start from.
        for node in range(graph.first[chosen], graph.first[chosen + 1]):
            lower = _try_node(graph, state, node, best)
            if lower < cutoff(best):
                push(tree, decide(tree, taken, node, node, True), lower)
        state.counts[LONGEST_QUEUE] = max(state.counts[LONGEST_QUEUE], tree.sizes[WAITING])
        if graph.stop[0]:  # Children may have been lost.
            push(tree, taken, bound)
            break
    return False


@kernel
def _try_node(graph: Graph, state: Enumeration, node: int, best: Incumbent) -> float:
    """Step 2: the bound with this node chosen too, by the round trip test and then assignment."""
    if not state.usable[node] or graph.stop[0]:
        return np.inf
    for other in state.choices[: graph.cluster_of[node]]:
        if state.base + state.round_trips[node, other] >= cutoff(best):
            return np.inf
    state.choices[graph.cluster_of[node]] = node
    state.counts[ASSIGNMENTS] += 1
    start_from(state.parent, state.child)
    bound = _relax(state, state.child, graph.stop)
    if bound < cutoff(best):
        try_sequence(graph, state.child.successor, state.sequencing, best)
    return bound


@kernel
def _relax(state: Enumeration, assignment: Assignment, stop: np.ndarray) -> float:
    choices, count = state.choices, len(state.choices)
    for tail in range(count):
        for head in range(count):
            state.costs[tail, head] = state.between[choices[tail], choices[head]]
    return state.base + assign(state.costs, count, assignment, stop)
