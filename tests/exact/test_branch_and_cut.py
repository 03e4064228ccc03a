"""The branch and cut on its own, with no search to hand it the optimum."""

import itertools
import math

import numpy as np
import pytest

from gtsp_core.exact import branch_and_cut, dynamic
from gtsp_core.exact.branch_and_cut import Quota
from gtsp_core.exact.branch_and_cut.graph import CutGraph
from gtsp_core.exact.branch_and_cut.pricing import Duals, Prices
from gtsp_core.exact.branch_and_cut.rows import Point
from gtsp_core.exact.branch_and_cut.separation import violated_rows
from gtsp_core.run import Run
from gtsp_core.tour.problem import Problem
from tests.exact.lp_problems import lp_problems
from tests.exact.small_problems import all_tours, brute_force, same_cost


def symmetric(problem):
    return Problem(np.minimum(problem.costs, problem.costs.T), problem.clusters)


def assert_solves(problem, optimum, outcome, seed):
    assert outcome.finished, seed
    if optimum == math.inf:
        assert outcome.tour is None, seed
    else:
        assert same_cost(problem.cost(outcome.tour), optimum), seed
        assert outcome.lower_bound <= optimum, seed


@pytest.mark.parametrize("shape", [lambda problem: problem, symmetric], ids=["arcs", "edges"])
def test_agrees_with_brute_force(shape):
    """From no tour, or from the second best, it ends at the optimum and no bound passes that."""
    for seed, given, _ in lp_problems(700):
        problem, news = shape(given), []
        tours, costs = all_tours(problem)
        worse = np.flatnonzero((costs > costs.min()) & (costs < np.inf))
        start = (
            tours[worse[costs[worse].argmin()]].tolist() if seed % 5 < 2 and len(worse) else None
        )
        outcome = branch_and_cut.solve(problem, Run(progress=news.append), start)
        assert_solves(problem, costs.min(), outcome, seed)
        assert all(n.lower_bound is None or n.lower_bound <= costs.min() for n in news), seed


def test_branching_agrees_with_the_dynamic_program():
    """Problems that the root does not settle are still solved, by both models."""
    branched = 0
    for seed in range(10):
        rng = np.random.default_rng(seed)
        problem = Problem(rng.integers(0, 100, (44, 44)), np.arange(44).reshape(11, 4))
        problem = symmetric(problem) if seed % 2 else problem
        outcome = branch_and_cut.solve(problem, Run())
        assert_solves(problem, dynamic.solve(problem, Run()).lower_bound, outcome, seed)
        branched += outcome.counts["subproblems"] > 1
    assert branched >= 4


def test_nodes_at_one_place_keep_the_optimum():
    """Ordering twins loses no tour, with no triangle inequality, or with all at one place."""
    for seed in range(200):
        rng = np.random.default_rng(seed)
        between = rng.integers(0, 20, (4, 4))
        np.fill_diagonal(between, 0)
        places = rng.integers(0, rng.integers(2, 5), 9)
        clusters = np.split(rng.permutation(9), [2, 4, 6, 8])
        problem = Problem(between[np.ix_(places, places)], clusters)
        assert_solves(problem, brute_force(problem), branch_and_cut.solve(problem, Run()), seed)


def test_quotas_and_ceiling_agree_with_brute_force():
    """The answer is the cheapest tour under the ceiling that meets every side constraint."""
    binding = 0
    for seed, problem, _ in lp_problems(250):
        rng = np.random.default_rng(seed)
        if len(problem.clusters) == 1:
            continue
        size = len(problem.costs)
        quota = Quota(rng.integers(-3, 9, (size, size)), rng.integers(0, 2, size), np.array([6, 8]))
        tours, costs = all_tours(problem)
        used = quota.usage[tours, np.roll(tours, -1, axis=1)]
        fits = costs < (ceiling := 150 if seed % 4 == 0 else math.inf)
        for group, limit in enumerate(quota.limits):
            fits &= (used * (quota.group_of[tours] == group)).sum(axis=1) <= limit
        optimum = costs[fits].min(initial=np.inf)
        outcome = branch_and_cut.solve(problem, Run(), quotas=[quota], ceiling=ceiling)
        assert_solves(problem, optimum, outcome, seed)
        binding += optimum > costs.min()
    assert binding >= 50


def test_any_multipliers_give_a_valid_bound_and_elimination():
    """Bounds do not rest on the LP being right: random multipliers lose no tour worth having."""
    eliminated = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        problem = Problem(rng.integers(0, 30, (8, 8)), np.arange(8).reshape(4, 2))
        graph = CutGraph(symmetric(problem) if seed % 2 else problem, [])
        leaving = rng.normal(0, 3, 8)
        entering = rng.normal(0, 3, 8) if graph.directed else leaving
        no_sets = np.empty((0, 8), bool), np.empty(0)
        prices = Prices(graph, Duals(leaving, entering, leaving + entering, *no_sets, []))
        tours, costs = all_tours(Problem(graph.costs, problem.clusters))
        assert prices.bound <= costs.min()
        needless = prices.needless_arcs(costs.min() + 3) & graph.alive
        good = tours[costs <= costs.min() + 3]
        assert not needless[good, np.roll(good, -1, axis=1)].any()
        eliminated += needless.sum()
    assert eliminated > 1000


def test_cuts_remove_subtours_and_no_tour():
    """Two separate cycles are always cut off, by rows that every tour meets."""
    problem = Problem(np.ones((12, 12)), np.arange(12).reshape(6, 2))
    graph, (tours, _) = CutGraph(problem, []), all_tours(problem)
    for seed, cut in itertools.product(range(10), (2, 3)):
        rng = np.random.default_rng(seed)
        nodes = rng.permutation(tours[rng.integers(len(tours))])
        heads = np.append(np.roll(nodes[:cut], -1), np.roll(nodes[cut:], -1))
        point = Point(np.bincount(nodes, minlength=12).astype(float), nodes, heads, np.ones(6))
        rows = violated_rows(graph, point, rng, Run())
        assert rows
        for inside, weights, _ in rows:
            assert (inside[nodes] & inside[heads]).sum() + weights[nodes].sum() > 0
            within = inside[tours] & inside[np.roll(tours, -1, axis=1)]
            assert (within.sum(axis=1) + weights[tours].sum(axis=1)).max() <= 0


def test_stopping_at_any_moment_leaves_a_valid_bound():
    """Cancelled after each number of reports, it claims no more than it has shown."""
    costs = np.random.default_rng(3).integers(0, 1000, (48, 48))
    problem = Problem(costs, np.arange(48).reshape(12, 4))
    optimum, bounds = dynamic.solve(problem, Run()).lower_bound, set()
    for patience in range(1, 9):
        run, reports = Run(), itertools.count(1)
        run.progress = lambda _, r=run, n=reports, p=patience: next(n) == p and r.cancel.set()
        outcome = branch_and_cut.solve(problem, run)
        assert outcome.lower_bound <= optimum
        assert outcome.finished == (outcome.lower_bound == optimum and outcome.tour is not None)
        bounds.add(outcome.lower_bound)
    assert len(bounds) > 2


def test_memory_limit_stops_a_growing_program():
    """With room for the matrices but not for the LP, it stops unfinished, with a bound."""
    costs = np.random.default_rng(3).integers(1, 1000, (48, 48))
    problem = Problem(costs, np.arange(48).reshape(12, 4))
    outcome = branch_and_cut.solve(problem, Run(memory_limit=170_000))
    assert not outcome.finished
    assert 0 < outcome.lower_bound < dynamic.solve(problem, Run()).lower_bound
