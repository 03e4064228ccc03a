"""The dynamic program's table and its memory."""

import numpy as np

from gtsp_core.exact import dynamic
from gtsp_core.run import Run
from gtsp_core.tour.problem import Problem


def test_starts_from_the_smallest_cluster():
    """One table is enough when any cluster has a single node."""
    costs = np.random.default_rng(1).integers(0, 100, (10, 10))
    outcome = dynamic.solve(Problem(costs, [[0, 1, 2], [3], [4, 5, 6], [7, 8, 9]]), Run())
    assert outcome.finished
    assert outcome.counts["states"] == 2**3 * 10


def test_too_many_clusters_give_a_tour_and_a_bound():
    """A table that cannot fit is never begun."""
    costs = np.random.default_rng(1).integers(1, 100, (80, 80))
    problem = Problem(costs, [[node] for node in range(80)])
    outcome = dynamic.solve(problem, Run())
    assert (outcome.finished, outcome.counts["states"]) == (False, 0)
    assert 80 <= outcome.lower_bound < problem.cost(outcome.tour)
