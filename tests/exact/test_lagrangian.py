"""Noon and Bean's bound, reduced costs and eliminations."""

import numpy as np
from scipy.optimize import linprog

from gtsp_core.exact import lagrangian
from gtsp_core.exact.common.attempt import Attempt
from gtsp_core.exact.common.dense_problem import compress
from gtsp_core.exact.lagrangian.subgradient import reduce_costs
from gtsp_core.run import Run
from gtsp_core.tour.problem import Problem
from tests.exact.small_problems import KINDS, all_tours, solved_problems


def test_reduced_costs_and_eliminations_keep_every_better_tour():
    """A tour costs the bound plus its reduced arcs, and only tours beyond the gap lose an arc."""
    checked = removed = 0
    for seed, problem, optimum in solved_problems(2000)[:1000]:
        attempt = Attempt(problem, Run(threads=1), None, matrices=1)
        if attempt.over():
            continue
        base, reduced = reduce_costs(attempt)
        slack = 1e-12 * attempt.ceiling
        assert base <= optimum + slack, seed
        if attempt.over():
            continue
        tours, costs = all_tours(problem)
        place = np.zeros(len(problem.costs), int)
        place[attempt.original] = np.arange(len(reduced))
        arcs = place[tours], place[np.roll(tours, -1, axis=1)]
        assert np.allclose(base + reduced[arcs].sum(axis=1), costs, rtol=0, atol=slack), seed
        paths, before = reduced.copy(), np.isfinite(reduced).sum()
        compress(paths, len(paths), attempt.run.stop)
        lagrangian.method.eliminate(reduced, paths, attempt.graph.first, optimum - base + slack)
        assert np.isfinite(reduced[arcs][(costs == optimum) & (costs < np.inf)]).all(), seed
        checked, removed = checked + 1, removed + before - np.isfinite(reduced).sum()
    assert checked > 150
    assert removed > 10 * checked


def test_theorem_6_removes_a_node_that_theorem_5_keeps():
    """Node 1 has a free round trip to node 2, but none to node 3 within the gap."""
    reduced = np.full((4, 4), np.inf)
    reduced[0, 3] = reduced[3, 0] = reduced[1, 2] = reduced[2, 1] = 0
    reduced[2, 3] = reduced[3, 2] = 3
    paths = reduced.copy()
    compress(paths, 4, np.zeros(1, np.int32))
    for gap, stays in [(7, True), (6, False)]:
        left = reduced.copy()
        lagrangian.method.eliminate(left, paths, np.array([0, 2, 3, 4]), gap)
        assert np.isfinite(left[1, 2]) == stays


def linear_bound(costs, cluster_of):
    """The paper's program without subtour constraints or whole numbers."""
    tails, heads = np.nonzero(cluster_of[:, None] != cluster_of)
    nodes, clusters = np.arange(len(costs))[:, None], np.unique(cluster_of)[:, None]
    rows = np.vstack([cluster_of[tails] == clusters, 1 * (tails == nodes) - (heads == nodes)])
    return linprog(costs[tails, heads], A_eq=rows, b_eq=np.arange(len(rows)) < len(clusters)).fun


def test_subgradient_nears_the_linear_program():
    """The bound never exceeds the best that any multipliers give, and is close to it."""
    shares = []
    for seed in range(20):
        costs = KINDS["uniform"](np.random.default_rng(seed), 30)
        outcome = lagrangian.solve(Problem(costs, np.arange(30).reshape(10, 3)), Run(threads=1))
        shares.append(outcome.counts["root_bound"] / linear_bound(costs, np.arange(30) // 3))
    assert max(shares) <= 1 + 1e-9
    assert np.mean(shares) > 0.95


def test_single_nodes_are_left_to_the_tsp():
    """With no node to choose, three distant triangles need exactly one TSP."""
    costs = np.where(np.arange(9)[:, None] // 3 == np.arange(9) // 3, 1, 10)
    outcome = lagrangian.solve(Problem(costs, [[node] for node in range(9)]), Run())
    assert (outcome.counts["root_bound"], outcome.counts["tsps"]) == (9, 1)
    assert (outcome.lower_bound, outcome.finished) == (36, True)
