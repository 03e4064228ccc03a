"""Noon and Bean (1991), section 4: the asymmetric TSP without large costs, by cutting planes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gtsp_core.exact import branch_and_cut
from gtsp_core.exact.branch_and_cut import Quota
from gtsp_core.exact.outcome import Outcome
from gtsp_core.run import Run
from gtsp_core.tour.problem import Problem
from gtsp_core.transforms.noon_bean import to_clustered_tsp


def solve(problem: Problem, run: Run, start: Sequence[int] | None = None) -> Outcome:
    """In place of beta, a constraint lets the tour leave each cluster only once."""
    count, size = len(problem.clusters), sum(map(len, problem.clusters))
    if count == 1:
        return Outcome([problem.clusters[0][0]], 0, True)
    if not branch_and_cut.can_start(size, run, quotas=1):
        return Outcome(None if start is None else list(start), None, False)
    clustered = to_clustered_tsp(problem)
    leaves = clustered.cluster_of[:, None] != clustered.cluster_of
    found = branch_and_cut.solve(
        Problem(clustered.costs, np.arange(size)[:, None]),
        run,
        None if start is None else clustered.from_generalized(start),
        quotas=[Quota(leaves, clustered.cluster_of, np.ones(count))],
    )
    return replace(found, tour=found.tour and clustered.to_generalized(found.tour))
