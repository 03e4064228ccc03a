"""The TSP with specified nodes, through Laporte's clusters."""

import itertools
import math

import numpy as np
import pytest

from gtsp_core.exact.laporte.method import solve_specified_nodes
from gtsp_core.run import Run
from tests.exact.small_problems import KINDS, same_cost


def cycle_cost(costs, tour):
    return sum(costs[tour[at - 1], tour[at]] for at in range(len(tour))) if len(tour) > 1 else 0


def test_agrees_with_brute_force():
    """The tour has every specified node at the least cost, and reports are in true costs."""
    for seed, kind in enumerate(list(KINDS.values()) * 80):
        rng = np.random.default_rng(seed)
        size = rng.integers(1, 7)
        costs = np.where(rng.random((size, size)) < rng.choice([0, 0.5]), np.inf, kind(rng, size))
        anchor, *others = specified = rng.permutation(size)[: rng.integers(1, size + 1)].tolist()
        optimum = min(
            cycle_cost(costs, (anchor, *rest))
            for length in range(size)
            for rest in itertools.permutations(set(range(size)) - {anchor}, length)
            if set(others) <= set(rest)
        )
        reports = []
        outcome = solve_specified_nodes(costs, specified, Run(threads=1, progress=reports.append))
        assert outcome.finished, seed
        assert (outcome.tour is None) == (optimum == math.inf), seed
        if outcome.tour:
            assert set(specified) <= set(outcome.tour)
            assert same_cost(cycle_cost(costs, outcome.tour), optimum), seed
            assert same_cost(outcome.lower_bound, optimum), seed
        for news in reports:
            assert news.cost is None or news.cost >= optimum - 1e-9, seed
            assert news.lower_bound <= optimum + 1e-9, seed


def test_a_discount_above_the_largest_cost_is_not_enough():
    """Skipping node 0 saves 18 where no arc costs over 10, and yet node 0 is visited."""
    costs = np.array([[0, 10, 10], [10, 0, 1], [10, 1, 0]])
    outcome = solve_specified_nodes(costs, [0, 1], Run())
    assert (sorted(outcome.tour), outcome.lower_bound) == ([0, 1], 20)


def test_a_loose_target_still_gives_a_tour_with_all_specified_nodes():
    """A tour of the clusters that lacks the first specified node meets no target."""
    costs = np.random.default_rng(1).integers(1, 100, (12, 12))
    outcome = solve_specified_nodes(costs, [3, 5, 7], Run(target=10**9))
    assert {3, 5, 7} <= set(outcome.tour)


@pytest.mark.parametrize("specified", [[], [0, 0], [3]])
def test_bad_nodes_are_refused(specified):
    """No node, a repeated node and an unknown node are each an error."""
    with pytest.raises(ValueError, match=r"[Nn]ode"):
        solve_specified_nodes(np.ones((3, 3)), specified, Run())
