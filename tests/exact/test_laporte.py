"""Laporte's eliminations and bounds, and the form that visits each cluster at least once."""

import itertools
import math
from functools import cache

import numpy as np
import pytest

from gtsp_core.exact import laporte
from gtsp_core.exact.common.assignment import assign, new_assignment
from gtsp_core.exact.common.attempt import Attempt
from gtsp_core.exact.laporte.contraction import contraction_bound, new_contraction
from gtsp_core.exact.laporte.subproblems import exclusion_penalty
from gtsp_core.run import Run
from gtsp_core.tour.problem import Problem
from tests.exact.small_problems import brute_force, same_cost, small_problem, solved_problems


@cache
def cycles(size):
    """Every cycle on some of the nodes, as each node's successor. One left out is its own."""
    rows = []
    for length in range(2, size + 1):
        for cycle in itertools.permutations(range(size), length):
            if cycle[0] == min(cycle):
                rows.append(np.arange(size))
                rows[-1][list(cycle)] = np.roll(cycle, -1)
    return np.array(rows, int).reshape(-1, size)


def covering_optimum(costs, first):
    """The best cycle through each cluster at least once, where a node left out costs its loop."""
    successors, nodes = cycles(len(costs)), np.arange(len(costs))
    covers = np.logical_or.reduceat(successors != nodes, first[:-1], axis=1).all(axis=1)
    return costs[nodes, successors[covers]].sum(axis=1).min(initial=np.inf)


def covering_problems(count):
    """Problems of up to 7 nodes, each with its graph and that graph's costs with free loops."""
    for seed in range(count):
        problem = small_problem(seed, most_clusters=4)
        graph = Attempt(problem, Run(), None, matrices=1, at_least_once=True).graph
        if len(graph.costs) <= 7:
            yield seed, problem, graph, np.where(np.eye(len(graph.costs)), 0, graph.costs)


def test_at_least_once_agrees_with_brute_force():
    """The best covering tour is proven. It often has more nodes than there are clusters."""
    longer = 0
    for seed, problem, graph, costs in covering_problems(1200):
        optimum = covering_optimum(costs, graph.first)
        optimum = min(optimum, 0) if len(problem.clusters) == 1 else optimum
        outcome = laporte.solve(problem, Run(threads=1), at_least_once=True)
        assert outcome.finished, seed
        assert (outcome.tour is None) == (optimum == math.inf), seed
        if tour := outcome.tour:
            cost = problem.costs[tour, np.roll(tour, -1)].sum() if len(tour) > 1 else 0
            assert same_cost(cost, optimum) and same_cost(outcome.lower_bound, optimum), seed
            assert len(set(tour)) == len(tour)
            assert all(set(nodes) & set(tour) for nodes in problem.clusters)
            longer += len(tour) > len(problem.clusters)
    assert longer > 50


def test_contraction_bound_holds_with_nodes_included():
    """Step 7 never exceeds the best covering tour, though that may pass through optional nodes."""
    tight = 0
    for seed, _, graph, costs in covering_problems(1200):
        size = len(costs)
        included = np.flatnonzero(np.random.default_rng(seed).random(size) < 0.4)
        costs[included, included] = np.inf
        optimum = covering_optimum(costs, graph.first)
        bound = contraction_bound(graph, costs, True, new_contraction(size, size))
        assert bound <= optimum + 1e-9, seed
        tight += 0 < bound == optimum < np.inf
    assert tight > 50


def test_dominance_and_contraction_keep_the_optimum():
    """Step 0 (ii) leaves a best tour, and Step 7 is not above it, with or without triangles."""
    eliminated = 0
    for seed, problem, optimum in solved_problems(2000):
        graph = Attempt(problem, Run(), None, matrices=1).graph
        size = len(graph.costs)
        kept = np.ones(size, bool)
        laporte.method.eliminate_dominated(graph, kept)
        clusters = [np.flatnonzero(kept & (graph.cluster_of == c)) for c in set(graph.cluster_of)]
        assert same_cost(brute_force(Problem(graph.costs, clusters)), optimum), seed
        bound = contraction_bound(graph, graph.costs, False, new_contraction(size, size))
        assert bound <= optimum + 1e-9, seed
        eliminated += size - kept.sum()
    assert eliminated > 100


def test_exclusion_penalty_bounds_the_next_assignment():
    """Step 5 is never above the assignment that it saves solving, and often equals it."""
    rng, stop, tight = np.random.default_rng(1), np.zeros(1, np.int32), 0
    for _ in range(1000):
        costs, solved = rng.integers(-9, 30, (5, 5)).astype(float), new_assignment(5)
        value = assign(costs, 5, solved, stop)
        costs[0, solved.successor[0]] = np.inf
        bound = value + exclusion_penalty(costs, solved, 0, solved.successor[0])
        next_value = assign(costs, 5, new_assignment(5), stop)
        assert bound <= next_value
        tight += value < bound == next_value
    assert tight > 100


def test_at_least_once_checks_its_own_input():
    """Arcs inside a cluster, which a Problem ignores, must be numbers, and a start must cover."""
    costs = np.ones((3, 3))
    with pytest.raises(ValueError, match="each cluster"):
        laporte.solve(Problem(costs, [[0, 1], [2]]), Run(), [0, 1], at_least_once=True)
    costs[0, 1] = np.nan
    with pytest.raises(ValueError, match="must be inf, or under"):
        laporte.solve(Problem(costs, [[0, 1], [2]]), Run(), at_least_once=True)
