"""Dimitrijević's open paths, and Edmonds' arborescence under them."""

import itertools
import math

import numpy as np

from gtsp_core.exact import arborescence
from gtsp_core.exact.arborescence.edmonds import minimal_arborescence, new_forest
from gtsp_core.run import Run
from gtsp_core.tour.problem import Problem
from tests.exact.small_problems import same_cost, solved_problems


def test_open_paths_agree_with_brute_force():
    """The best path is proven, by both branching rules, and no reported bound exceeds it."""
    forks = breaks = 0
    for seed, problem, optimum in solved_problems(2000, closed=False):
        reports = []
        outcome = arborescence.solve(problem, Run(threads=1, progress=reports.append))
        assert outcome.finished, seed
        assert same_cost(math.inf if outcome.tour is None else problem.cost(outcome.tour), optimum)
        assert all(news.lower_bound <= optimum + 1e-9 for news in reports), seed
        forks, breaks = forks + outcome.counts["forks"], breaks + outcome.counts["breaks"]
    assert min(forks, breaks) > 500


def test_a_break_in_a_cluster_is_branched_on():
    """The cheapest arcs enter the middle cluster at node 1 and leave it at node 2."""
    costs = np.full((4, 4), np.inf)
    costs[0, 1], costs[2, 3], costs[0, 2], costs[1, 3] = 1, 1, 5, 7
    outcome = arborescence.solve(Problem(costs, [[0], [1, 2], [3]], closed=False), Run())
    assert outcome.tour == [0, 2, 3]
    assert (outcome.counts["forks"], outcome.counts["breaks"]) == (0, 1)


def is_arborescence(parent):
    """Whether all vertices lead to one root, whose parent is -1."""
    ancestors = np.arange(len(parent))
    for _ in parent:
        ancestors = np.append(parent, -1)[ancestors]
    return list(parent).count(-1) == 1 and (ancestors == -1).all()


def test_edmonds_finds_the_cheapest_arborescence_of_any_root():
    """Its value and its arcs match the best of all 625 arborescences on five vertices."""
    trees = np.array(list(filter(is_arborescence, itertools.product(range(-1, 5), repeat=5))))
    assert len(trees) == 625
    rng, forest, vertices = np.random.default_rng(1), new_forest(5), np.arange(5)
    for missing in np.linspace(0, 0.8, 1000):
        costs = np.where(rng.random((5, 5)) < missing, np.inf, rng.integers(-9, 20, (5, 5)))
        forest.costs[:5, :5] = costs
        with_root = np.vstack([costs, np.zeros(5)])
        value = minimal_arborescence(forest, np.zeros(1, np.int32))
        assert value == with_root[trees, vertices].sum(axis=1).min()
        if value < np.inf:
            assert is_arborescence(forest.parent)
            assert with_root[forest.parent, vertices].sum() == value
