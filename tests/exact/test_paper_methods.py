"""What all four of the papers' methods promise: the optimum, or a valid tour and bound."""

import math
import threading
from functools import cache

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from gtsp_core.exact import arborescence, dynamic, lagrangian, laporte
from gtsp_core.exact.common.assignment import assign, new_assignment
from gtsp_core.run import Run
from gtsp_core.tour.problem import Problem
from tests.exact.small_problems import KINDS, all_tours, same_cost, solved_problems

SEARCHES = [laporte, lagrangian, arborescence]
every_method = pytest.mark.parametrize("method", [*SEARCHES, dynamic], ids=lambda m: m.__name__)
every_search = pytest.mark.parametrize("method", SEARCHES, ids=lambda m: m.__name__)


def cost_of(problem, outcome):
    return math.inf if outcome.tour is None else problem.cost(outcome.tour)


def random_problem(seed, count, each, kind="uniform"):
    costs = KINDS[kind](np.random.default_rng(seed), count * each)
    return Problem(costs, np.arange(count * each).reshape(count, each))


@cache
def medium_problems():
    """Too large for a first tour to be the best, with optima from the dynamic program."""
    problems = [
        random_problem(seed, 8, 1 + seed // len(KINDS) % 3, kind)
        for seed, kind in enumerate(list(KINDS) * 15)
    ]
    return [(each, cost_of(each, dynamic.solve(each, Run(threads=1)))) for each in problems]


class Alarm(threading.Event):
    """Cancels a run at its given look at the clock."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    def is_set(self):
        self.looks -= 1
        return self.looks < 0


@every_method
def test_agrees_with_brute_force(method):
    """The optimum is found and proven, or the lack of any tour; no report oversteps it."""
    for seed, problem, optimum in solved_problems(2000):
        reports = []
        outcome = method.solve(problem, Run(threads=1, progress=reports.append), None)
        assert outcome.finished, seed
        assert same_cost(cost_of(problem, outcome), optimum), seed
        assert outcome.lower_bound == (None if optimum == math.inf else cost_of(problem, outcome))
        for news in reports:
            assert news.lower_bound is None or news.lower_bound <= optimum + 1e-9, seed
        if outcome.tour is not None:
            assert reports[-1].cost == cost_of(problem, outcome), seed


@every_search
def test_agrees_with_the_dynamic_program(method):
    """The searches are right on problems that need deep trees."""
    for problem, optimum in medium_problems():
        outcome = method.solve(problem, Run(threads=1), None)
        assert outcome.finished
        assert same_cost(cost_of(problem, outcome), optimum)


@every_method
def test_beats_the_second_best_tour(method):
    """With the tightest cutoff that a start can give, nothing prunes the optimum."""
    for seed, problem, optimum in solved_problems(2000)[:300]:
        tours, costs = all_tours(problem)
        start = tours[np.where(costs > optimum + 1e-9, costs, np.inf).argmin()].tolist()
        outcome = method.solve(problem, Run(threads=1), start)
        assert same_cost(cost_of(problem, outcome), optimum), seed


@every_method
def test_stops_anywhere_with_a_valid_bound(method):
    """Wherever a run is cancelled, its start is not lost and it claims nothing false."""
    unfinished = 0
    for index, (problem, optimum) in enumerate(medium_problems() * 2):
        start = [nodes[0] for nodes in problem.clusters]
        outcome = method.solve(problem, Run(threads=1, cancel=Alarm(index % 47)), start)
        assert outcome.lower_bound <= optimum + 1e-9
        assert cost_of(problem, outcome) <= problem.cost(start)
        assert not outcome.finished or same_cost(cost_of(problem, outcome), optimum)
        unfinished += not outcome.finished
    assert unfinished > 10


@every_method
def test_time_limit_ends_a_hopeless_search(method):
    """A problem far beyond the method comes back unfinished, with a bound below its tour."""
    problem = random_problem(1, 60, 5, "plane")
    start = [nodes[0] for nodes in problem.clusters]
    outcome = method.solve(problem, Run(threads=1, time_limit=0.1), start)
    assert not outcome.finished
    assert 0 <= outcome.lower_bound < cost_of(problem, outcome) <= problem.cost(start)


@every_method
def test_target_ends_a_hopeless_search(method):
    """With no time limit, the first tour within the target ends the run."""
    problem = random_problem(1, 22, 5, "plane")
    outcome = method.solve(problem, Run(threads=1, target=2000), None)
    assert not outcome.finished
    assert cost_of(problem, outcome) <= 2000


@every_method
def test_no_memory_for_the_matrix(method):
    """Without room to work, the start comes back with the bound of the cheapest exits."""
    problem = random_problem(2, 9, 3)
    start = [nodes[0] for nodes in problem.clusters]
    outcome = method.solve(problem, Run(threads=1, memory_limit=100), start)
    exits = [np.delete(problem.costs[list(nodes)], nodes, 1).min() for nodes in problem.clusters]
    assert (outcome.tour, outcome.lower_bound, outcome.finished) == (start, sum(exits), False)


@pytest.mark.parametrize("method", [laporte, lagrangian], ids=lambda m: m.__name__)
def test_full_queue_ends_the_search(method):
    """With no time limit, a best-first search ends when its tree has used the memory."""
    problem = random_problem(1, 30, 3, "plane")
    outcome = method.solve(problem, Run(threads=1, memory_limit=700_000), None)
    assert not outcome.finished
    assert outcome.counts.get("nodes", outcome.counts.get("assignments")) > 1000
    assert outcome.lower_bound < cost_of(problem, outcome) < math.inf


@pytest.mark.parametrize("method", [laporte, lagrangian, dynamic], ids=lambda m: m.__name__)
def test_open_paths_are_refused(method):
    """A method for closed tours does not quietly solve another problem."""
    with pytest.raises(ValueError, match="closed tours"):
        method.solve(Problem(np.ones((2, 2)), [[0], [1]], closed=False), Run(), None)


def test_assignment_matches_scipy_from_any_warm_start():
    """Values match SciPy's, and the prices prove them, whatever was solved before."""
    rng, assignment, stop = np.random.default_rng(1), new_assignment(7), np.zeros(1, np.int32)
    for _ in range(1000):
        costs = np.where(rng.random((7, 7)) < 0.5, np.inf, rng.integers(-5, 9, (7, 7)))
        value = assign(costs, 7, assignment, stop)
        assert value == costs[linear_sum_assignment(np.minimum(costs, 1e6))].sum()
        if value < np.inf:
            assert (costs >= assignment.tail_price[:, None] + assignment.head_price).all()
            assert assignment.tail_price.sum() + assignment.head_price.sum() == value
