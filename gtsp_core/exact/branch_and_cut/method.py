"""The steps of the method: check that it fits, thin out large clusters, then branch and cut."""

import math
from collections.abc import Sequence
from dataclasses import replace

from gtsp_core.exact.branch_and_cut.coarsening import Thinning, is_crowded
from gtsp_core.exact.branch_and_cut.graph import Graph, Quota, can_start, working_seconds
from gtsp_core.exact.branch_and_cut.tree import Improver, Tree
from gtsp_core.exact.outcome import Outcome
from gtsp_core.problem import Problem
from gtsp_core.run import Run


def solve(
    problem: Problem,
    run: Run,
    start: Sequence[int] | None = None,
    *,
    quotas: Sequence[Quota] = (),
    ceiling: float = math.inf,
    improve: Improver | None = None,
) -> Outcome:
    """The best closed tour that meets the `quotas`. Tours of cost `ceiling` or more are ignored.

    Counts: `subproblems`, `rounds` of cutting, `cuts`, and the `root_bound`.
    """
    count, size = len(problem.clusters), sum(map(len, problem.clusters))
    if count == 1:
        return Outcome([problem.clusters[0][0]], 0, True)
    tour = None if start is None else list(start)
    if not can_start(size, run, len(quotas)):
        return Outcome(tour, None, False)
    run = run.part(max(0.0, working_seconds(size, run, len(quotas))))
    if tour and not quotas and is_crowded(size, count) and problem.cost(tour) < ceiling:
        return _solve_thinned(problem, run, tour)
    graph = Graph(problem, quotas)
    tree = Tree(graph, run, ceiling)
    if tour:
        tree.offer(graph.renumbered(tour))
    return tree.explore(improve)


def _solve_thinned(problem: Problem, run: Run, tour: list[int]) -> Outcome:
    cost = problem.cost(tour)
    thinning = Thinning(problem, cost)
    thinning.thin(run)
    if thinning.bound >= cost:
        return Outcome(tour, cost, True)
    if run.over():
        return Outcome(tour, thinning.bound if thinning.bound > -math.inf else None, False)
    rest, original = thinning.rest()
    found = Tree(Graph(rest, ()), run, cost).explore(None)
    bound = cost if found.lower_bound is None else max(found.lower_bound, thinning.bound)
    better = found.tour and original[found.tour].tolist()
    return replace(found, tour=better or tour, lower_bound=bound)
