"""The branch and bound of Laporte, Mercure and Nobert (1987): its entry points and Step 0."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from gtsp_core.exact.common.attempt import Attempt, require_closed, watch
from gtsp_core.exact.common.dense_problem import (
    NONE,
    Graph,
    Incumbent,
    cycle_cost,
    nearest_neighbour,
    offer,
)
from gtsp_core.exact.laporte import subproblems
from gtsp_core.exact.outcome import Outcome
from gtsp_core.kernels.compiling import kernel
from gtsp_core.run import Progress, Run
from gtsp_core.tour.problem import Problem
from gtsp_core.transforms import specified_nodes


def solve(
    problem: Problem, run: Run, start: Sequence[int] | None = None, *, at_least_once: bool = False
) -> Outcome:
    """Visit each cluster once, by the paper's rules for Euclidean problems.

    With `at_least_once`, use its rules for non-Euclidean ones: the tour may take more nodes of a
    cluster, each at most once, and arcs within clusters count.

    Counts: `arcs_eliminated` (in percent), `nodes_eliminated`, and `subproblems.COUNTS`.
    """
    require_closed(problem)
    # Step 7's matrix has a row for each cluster or, at least once, up to one for each node.
    rows = 1 if at_least_once else len(problem.clusters) / sum(map(len, problem.clusters))
    attempt = Attempt(problem, run, start, matrices=2 + 2 * rows**2, at_least_once=at_least_once)
    attempt.counts = dict.fromkeys(("arcs_eliminated", "nodes_eliminated", *subproblems.COUNTS), 0)
    if attempt.over():
        return attempt.outcome()
    kept = np.ones(len(attempt.original), bool)
    if not at_least_once:
        _eliminate(attempt, kept)
    _first_tour(attempt, int(kept.argmax()))
    if attempt.over():
        return attempt.outcome()
    search = subproblems.new_search(attempt.graph, attempt.best, at_least_once)
    for bound in subproblems.bounds(search, run, attempt.spare_memory, attempt.bound):
        attempt.prove(bound)
    attempt.counts |= zip(subproblems.COUNTS, search.counts.tolist(), strict=True)
    return attempt.outcome()


def solve_specified_nodes(costs: ArrayLike, specified: Iterable[int], run: Run) -> Outcome:
    """The cheapest tour through each specified node once, and through any other at most once."""
    form = specified_nodes.to_clusters(costs, specified)

    def report(news: Progress) -> None:
        run.report(form.cost(news.cost), form.bound(news.lower_bound))

    target = None if run.target is None else min(run.target, form.ceiling) - form.discount
    found = solve(form.problem, run.part(target=target, progress=report), at_least_once=True)
    tour, bound = form.tour(found.tour), form.bound(found.lower_bound)
    cost = None if tour is None else math.fsum(form.arcs(tour))
    bound = cost if found.finished else bound
    run.report(cost, bound)
    return Outcome(tour, bound, found.finished, found.counts)


def _eliminate(attempt: Attempt, kept: np.ndarray) -> None:
    """Step 0 (i) and (ii). The graph comes without arcs inside clusters."""
    graph, size = attempt.graph, len(kept)
    watch(attempt.run, eliminate_dominated, graph, kept)
    sizes = np.bincount(graph.cluster_of[kept])
    arcs = sizes.sum() ** 2 - (sizes**2).sum()
    attempt.counts["arcs_eliminated"] = float(100 * (1 - arcs / (size * (size - 1))))
    attempt.counts["nodes_eliminated"] = int(size - kept.sum())


def _first_tour(attempt: Attempt, start: int) -> None:
    """Step 0 (iii) to (vi)."""
    graph, run, size = attempt.graph, attempt.run, len(attempt.original)
    first = attempt.best._replace(tour=np.full(size + 1, NONE), cost=np.full(1, np.inf))
    count, tour = len(graph.first) - 1, np.zeros(size, np.int64)
    watch(run, nearest_neighbour, graph, graph.costs, np.array([start]), tour, first)
    if first.cost[0] < np.inf:
        watch(run, _two_opt, graph, tour, count, first)
        if attempt.at_least_once:
            watch(run, _insert_nodes, graph, tour, count, first)
        offer(attempt.best, first.tour, int(np.argmax(first.tour == NONE)), first.cost[0])
        attempt.prove()


@kernel
def eliminate_dominated(graph: Graph, kept: np.ndarray) -> None:
    """Step 0 (ii): cut off each node that another of its cluster matches or beats on every arc."""
    costs = graph.costs
    for node in range(len(costs)):
        cluster = graph.cluster_of[node]
        for rival in range(graph.first[cluster], graph.first[cluster + 1]):
            if graph.stop[0]:
                return
            if rival != node and kept[rival] and _dominates(costs, rival, node):
                kept[node] = False
                for other in range(len(costs)):
                    costs[node, other] = costs[other, node] = np.inf
                break


@kernel
def _dominates(costs: np.ndarray, rival: int, node: int) -> bool:
    for other in range(len(costs)):
        if costs[rival, other] > costs[node, other] or costs[other, rival] > costs[other, node]:
            return False
    return True


@kernel
def _two_opt(graph: Graph, tour: np.ndarray, length: int, best: Incumbent) -> None:
    """Step 0 (iv): turn stretches round while that pays. Their inner arcs change cost too."""
    costs, last_cost = graph.costs, np.inf
    while best.cost[0] < last_cost:
        last_cost = best.cost[0]
        for begin in range(1, length - 1):
            if graph.stop[0]:
                return
            before, forward, backward = tour[begin - 1], 0.0, 0.0
            for end in range(begin + 1, length):
                after = tour[(end + 1) % length]
                forward += costs[tour[end - 1], tour[end]]
                backward += costs[tour[end], tour[end - 1]]
                turned = costs[before, tour[end]] + backward + costs[tour[begin], after]
                if turned < costs[before, tour[begin]] + forward + costs[tour[end], after]:
                    for step in range((end - begin + 1) // 2):
                        tour[begin + step], tour[end - step] = tour[end - step], tour[begin + step]
                    offer(best, tour, length, cycle_cost(costs, tour, length))
                    break


@kernel
def _insert_nodes(graph: Graph, tour: np.ndarray, length: int, best: Incumbent) -> None:
    """Step 0 (v): put each further node where it shortens the tour most, if it does anywhere."""
    costs = graph.costs
    for node in range(len(costs)):
        if graph.stop[0]:
            break
        gain, chosen = 0.0, NONE
        for place in range(length):
            tail, head = tour[place], tour[(place + 1) % length]
            if tail == node:
                chosen = NONE
                break
            saved = costs[tail, head] - costs[tail, node] - costs[node, head]
            if saved > gain:
                gain, chosen = saved, place + 1
        if chosen != NONE:
            for place in range(length, chosen, -1):
                tour[place] = tour[place - 1]
            tour[chosen] = node
            length += 1
    offer(best, tour, length, cycle_cost(costs, tour, length))
