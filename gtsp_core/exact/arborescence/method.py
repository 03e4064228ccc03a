"""The branch and bound of Dimitrijević, Milosavljević and Marković (1996) for open paths."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gtsp_core.exact.arborescence.edmonds import Forest, minimal_arborescence, new_forest
from gtsp_core.exact.common.attempt import Attempt, watch
from gtsp_core.exact.common.decision_tree import (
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
from gtsp_core.exact.common.dense_problem import NONE, Graph, Incumbent, cutoff, offer
from gtsp_core.exact.lagrangian.subgradient import reduce_costs
from gtsp_core.exact.outcome import Outcome
from gtsp_core.kernels.compiling import kernel
from gtsp_core.run import Run
from gtsp_core.tour.problem import Problem

COUNTS = ("relaxations", "forks", "breaks")
RELAXATIONS, FORKS, BREAKS = range(3)


class Subproblem(NamedTuple):
    excluded: np.ndarray  # By arc.
    begin: np.ndarray  # For each cluster, the nodes that included arcs leave it.
    end: np.ndarray
    after: np.ndarray  # For each cluster, those that included arcs join it to.
    before: np.ndarray
    tails: np.ndarray  # The ends of the cheapest allowed arc from each cluster to each other.
    heads: np.ndarray
    onward: np.ndarray  # The rest is room for looking at an arborescence.
    conflict: np.ndarray
    path: np.ndarray


def solve(problem: Problem, run: Run, start: Sequence[int] | None = None) -> Outcome:
    """Search depth first on minimal arborescences over the clusters.

    A closed tour is sought as a path from a node of the smallest cluster to a copy of that node.
    Counts: `relaxations`, and the branchings by each rule, `forks` and `breaks`.
    """
    clusters = list(problem.clusters)
    if problem.closed:
        clusters.sort(key=len)
        clusters.append(clusters[0])
    size, count = sum(map(len, clusters)), len(clusters)
    matrices = 1.125 + problem.closed + 9 * (count / size) ** 2
    attempt = Attempt(problem, run, start, matrices=matrices, clusters=clusters)
    attempt.counts = dict.fromkeys(COUNTS, 0)
    if attempt.over():
        return attempt.outcome()
    tree = new_tree(2 * size, attempt.bound, depth_first=True)
    graph = _open_up(attempt, tree) if problem.closed else attempt.graph
    if attempt.over():
        return attempt.outcome()
    best, counts = attempt.best, np.zeros(len(COUNTS), np.int64)
    subproblem, forest = _new_subproblem(size, count), new_forest(count)

    def take_turn(tree: Tree) -> None:
        watch(run, _turn, graph, subproblem, forest, tree, best, counts)

    for bound in explore(tree, best, run, attempt.spare_memory, take_turn):
        attempt.prove(bound)
    attempt.counts |= zip(COUNTS, counts.tolist(), strict=True)
    return attempt.outcome()


def _new_subproblem(size: int, count: int) -> Subproblem:
    begin, end, after, before, onward, conflict, path = np.zeros((7, count), np.int64)
    tails, heads = np.zeros((2, count, count), np.int32)
    excluded = np.zeros((size, size), bool)
    return Subproblem(excluded, begin, end, after, before, tails, heads, onward, conflict, path)


def _open_up(attempt: Attempt, tree: Tree) -> Graph:
    """Make the first cluster the start and its copy the end, with a subproblem for each node.

    An arborescence says little about a closed tour, so the costs returned are Noon and Bean's
    reduced ones. Each tour costs the same by them, and the arborescence adds to their bound.
    """
    graph = attempt.graph
    homes, copies = np.arange(graph.first[1]), np.arange(graph.first[-2], graph.first[-1])
    graph.costs[:, homes] = graph.costs[copies] = graph.costs[np.ix_(homes, copies)] = np.inf
    graph.costs[copies, homes] = 0
    attempt.try_nearest_neighbours(graph.costs)
    base, reduced = reduce_costs(attempt)
    pop(tree)
    if not attempt.over():
        reduced[:, copies] += base + reduced[copies, homes]
        reduced[copies, homes] = np.inf
        for copy, home in zip(copies, homes, strict=True):
            # The arc is missing, so including it only fixes its ends.
            push(tree, decide(tree, ROOT, copy, home, True), base)
    return graph._replace(costs=reduced)


@kernel
def _turn(
    graph: Graph,
    subproblem: Subproblem,
    forest: Forest,
    tree: Tree,
    best: Incumbent,
    counts: np.ndarray,
) -> None:
    """Solve and branch on the newest subproblems, until there is a better path."""
    for _ in range(SUBPROBLEMS_PER_TURN):
        if not can_branch(tree):
            return
        taken, bound = pop(tree)
        if bound >= cutoff(best):
            continue
        value = _relax(graph, subproblem, forest, tree, taken)
        if graph.stop[0]:
            push(tree, taken, bound)
            return
        counts[RELAXATIONS] += 1
        if value >= cutoff(best):
            continue
        rule, arcs = FORKS, _find_fork(subproblem, forest.parent)
        if arcs == 0:
            rule, arcs = BREAKS, _find_break(subproblem, forest.parent)
        if arcs == 0:
            path, cost = subproblem.path, 0.0
            for place in range(1, len(path)):
                cost += graph.costs[path[place - 1], path[place]]
            offer(best, path, len(path), cost)
            return
        counts[rule] += 1
        _branch(subproblem, forest.parent, arcs, tree, taken, value)


@kernel
def _relax(
    graph: Graph, subproblem: Subproblem, forest: Forest, tree: Tree, decision: int
) -> float:
    """Shrink each cluster to a vertex, and find the minimal arborescence of the allowed arcs."""
    excluded, begin, end, after, before = subproblem[:5]
    count = len(begin)
    for cluster in range(count):
        begin[cluster], end[cluster] = graph.first[cluster], graph.first[cluster + 1]
        after[cluster] = before[cluster] = NONE
    _apply(graph, subproblem, tree, decision, True)
    for source in range(count):
        if graph.stop[0]:
            break
        for target in range(count):
            least = np.inf
            is_free = after[source] == NONE and before[target] == NONE and after[target] != source
            if is_free or after[source] == target:
                for tail in range(begin[source], end[source]):
                    for head in range(begin[target], end[target]):
                        if graph.costs[tail, head] < least and not excluded[tail, head]:
                            least = graph.costs[tail, head]
                            subproblem.tails[source, target] = tail
                            subproblem.heads[source, target] = head
            forest.costs[source, target] = least
    _apply(graph, subproblem, tree, decision, False)
    return minimal_arborescence(forest, graph.stop)


@kernel
def _apply(graph: Graph, subproblem: Subproblem, tree: Tree, decision: int, marked: bool) -> None:
    """Join the clusters and fix the nodes of included arcs, and mark or unmark excluded arcs."""
    while decision != ROOT:
        tail, head = tree.decisions[decision, TAIL], tree.decisions[decision, HEAD]
        if tree.decisions[decision, INCLUDED]:
            source, target = graph.cluster_of[tail], graph.cluster_of[head]
            subproblem.after[source], subproblem.before[target] = target, source
            subproblem.begin[source], subproblem.end[source] = tail, tail + 1
            subproblem.begin[target], subproblem.end[target] = head, head + 1
        else:
            subproblem.excluded[tail, head] = marked
        decision = tree.decisions[decision, PARENT]


@kernel
def _find_fork(subproblem: Subproblem, parent: np.ndarray) -> int:
    """The first rule: the arcs of the first cluster that is left more than once.

    Each arc goes into `conflict` as the cluster that it enters. Returns how many there are.
    """
    fork = len(parent)
    subproblem.onward[:] = NONE
    for cluster in range(len(parent)):
        if parent[cluster] != NONE:
            if subproblem.onward[parent[cluster]] != NONE:
                fork = min(fork, parent[cluster])
            subproblem.onward[parent[cluster]] = cluster
    arcs = 0
    for cluster in range(len(parent)):
        if parent[cluster] == fork:
            subproblem.conflict[arcs] = cluster
            arcs += 1
    return arcs


@kernel
def _find_break(subproblem: Subproblem, parent: np.ndarray) -> int:
    """The second rule: the two arcs of the first cluster that is entered and left at two nodes.

    If there is none, `path` holds the nodes in order.
    """
    cluster, path = 0, subproblem.path
    while parent[cluster] != NONE:
        cluster = parent[cluster]
    for place in range(len(path) - 1):
        following = subproblem.onward[cluster]
        if place > 0 and path[place] != subproblem.tails[cluster, following]:
            subproblem.conflict[0], subproblem.conflict[1] = following, cluster
            return 2
        path[place] = subproblem.tails[cluster, following]
        path[place + 1] = subproblem.heads[cluster, following]
        cluster = following
    return 0


@kernel
def _branch(
    subproblem: Subproblem, parent: np.ndarray, arcs: int, tree: Tree, above: int, bound: float
) -> None:
    """A path has at most one of the arcs in conflict: a child for each, then one for none."""
    tails, heads, without = subproblem.tails, subproblem.heads, above
    for target in subproblem.conflict[:arcs]:
        source = parent[target]
        without = decide(tree, without, tails[source, target], heads[source, target], False)
    push(tree, without, bound)
    for place in range(arcs - 1, -1, -1):
        target = subproblem.conflict[place]
        tail, head = tails[parent[target], target], heads[parent[target], target]
        push(tree, decide(tree, above, tail, head, True), bound)
