"""The door of the branch and cut: check that the problem fits the run, then grow the tree."""

import math
from collections.abc import Sequence

from gtsp_core.exact.branch_and_cut.graph import CutGraph, Quota, can_start, working_seconds
from gtsp_core.exact.branch_and_cut.tree import BranchTree, Improver
from gtsp_core.exact.outcome import Outcome
from gtsp_core.run import Run
from gtsp_core.tour.problem import Problem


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

    Counts: `subproblems`, `passes` of cutting, `cuts`, and the `root_bound`.
    """
    count, size = len(problem.clusters), sum(map(len, problem.clusters))
    if count == 1:
        return Outcome([problem.clusters[0][0]], 0, True)
    tour = None if start is None else list(start)
    if not can_start(size, run, len(quotas)):
        return Outcome(tour, None, False)
    run = run.part(max(0.0, working_seconds(size, run, len(quotas))))
    graph = CutGraph(problem, quotas)
    tree = BranchTree(graph, run, ceiling)
    if tour:
        tree.offer(graph.renumbered(tour))
    return tree.explore(improve)
