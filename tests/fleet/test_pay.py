"""A minimum of paid time, signing on and overtime, in the scorer, the search and the bounds."""

import random
from dataclasses import replace

import numpy as np
import pytest

from gtsp_core import Cluster, FleetProblem, Profile, Vehicle, solve
from gtsp_core.fleet.calls import place_calls
from gtsp_core.fleet.scoring import rank
from gtsp_core.fleet.search.course import search_fleet
from gtsp_core.formats.fleet_file import read_fleet, write_fleet
from gtsp_core.run import Run
from gtsp_core.tour.methods import EXACT_METHODS
from tests.exact.test_fleet_bounds import assert_honest
from tests.fleet.small_days import (
    best_day_rank,
    drive_day,
    legal_schedule,
    random_day,
    routes_through,
)
from tests.fleet.small_fleets import best_rank, random_fleet, with_pay
from tests.fleet.test_search import search
from tests.fleet.test_timing import some_nodes

OBJECTIVES = "cost", "cost", "vehicles", "even"
MIXES = None, ("window_break", "unloading", "shifts"), ("after_break", "unloading", "shifts")
PAID = Vehicle(
    0, 0, 0, time_cost=2, min_paid_time=100, sign_on_time=15, overtime_after=200, overtime_cost=3
)


def paid_day(seed):
    """Two in three have a break, unloading and split shifts together. Half have windows."""
    return with_pay(random_day(seed, MIXES[seed % 3], OBJECTIVES[seed % 4]), seed)


def at_one_place(vehicles, *services):
    size = len(services) + 1
    clusters = [Cluster([node], service) for node, service in enumerate(services, 1)]
    return FleetProblem([Profile(np.zeros((size, size)))], clusters, vehicles)


@pytest.mark.parametrize(
    ("worked", "cost"), [(1, 200), (85, 200), (86, 202), (185, 400), (186, 403), (285, 700)]
)
def test_pay_at_each_threshold(worked, cost):
    """Signing on counts towards the minimum and towards overtime. An unused vehicle is unpaid."""
    assert solve(at_one_place([PAID, PAID], worked), iterations=10).cost == cost


def test_the_scorer_pays_as_counting_each_second_does():
    """A split day has one minimum and signs on once, and its rest is unpaid."""
    legal = 0
    for seed in range(120):
        problem, rng = paid_day(seed), random.Random(seed)
        route = rng.choice(list(routes_through(problem.vehicles[0], some_nodes(problem, rng))))
        if day := legal_schedule(problem, 0, route):
            assert (day.cost, day.duration, day.departure) == drive_day(problem, 0, route), seed
            legal += 1
    assert legal > 15


def test_small_fleets_match_brute_force():
    """With windows, loads and limits, the search finds the plan that is cheapest as paid."""
    for seed in range(60):
        problem = with_pay(random_fleet(seed, OBJECTIVES[seed % 4]), seed)
        assert rank(problem, search(problem, iterations=10_000)) == best_rank(problem), seed


def test_small_days_match_brute_force():
    """So it does with breaks, unloading and split shifts too."""
    for seed in range(34):
        problem = paid_day(seed)
        assert rank(problem, search(problem, iterations=3000)) == best_day_rank(problem), seed


def test_calls_and_shifts_are_placed_by_the_pay():
    """For a given order, no other choice of them is cheaper."""
    for seed in range(40):
        problem = paid_day(seed)
        nodes = some_nodes(problem, random.Random(seed))
        routes = routes_through(problem.vehicles[0], nodes)
        if costs := [day.cost for route in routes if (day := legal_schedule(problem, 0, route))]:
            assert legal_schedule(problem, 0, place_calls(problem, 0, nodes)).cost == min(costs)


def test_the_search_knows_what_its_plan_costs():
    """Each cost that it reports is no less than the scorer's for the final plan, and one is it."""
    for seed in range(30):
        problem, costs = with_pay(random_fleet(seed, limits=False), seed), []
        run = Run(threads=1, iterations=500, progress=lambda news, to=costs: to.append(news.cost))
        result = search_fleet(problem, run)
        assert result.unserved or min(costs) == result.cost, seed


def test_a_short_duty_is_dropped_and_a_very_long_one_is_shared():
    """A little overtime is cheaper than a second minimum, and a lot is dearer."""
    for services, duties in ((180, 20), 1), ((180, 180), 2):
        result = solve(at_one_place([PAID, PAID], *services), iterations=200)
        assert sum(map(bool, result.routes)) == duties


def test_claims_about_a_paid_plan_are_true():
    """`optimal`, `lower_bound` and `gap` hold, for a lone vehicle too."""
    bounded = 0
    for seed in range(30):
        problem = with_pay(random_fleet(seed, limits=seed % 2, most_clusters=4), seed)
        result = solve(problem, bound=True, iterations=1000, threads=1)
        assert rank(problem, result) == best_rank(problem), seed
        assert_honest(problem, result, seed)
        bounded += result.lower_bound is not None
    assert bounded > 3


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("method", EXACT_METHODS)
def test_exact_methods_refuse_pay_rules(method, count):
    """They price arcs, and would prove the wrong plan best."""
    with pytest.raises(ValueError, match="vehicle 0 has a minimum of paid time"):
        solve(at_one_place([PAID] * count, 10, 20), method)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"overtime_cost": None}, "needs both"),
        ({"overtime_after": None}, "needs both"),
        ({"overtime_cost": 1}, r"overtime_cost \(1\) is under time_cost \(2\)"),
        ({"min_paid_time": -1}, "min_paid_time must be a whole number"),
    ],
)
def test_pay_rules_are_checked(change, message):
    """The error names the field."""
    with pytest.raises(ValueError, match=message):
        replace(PAID, **change)


def test_a_fleet_file_keeps_the_pay_rules(tmp_path):
    """What is written is read back."""
    write_fleet(tmp_path / "fleet.json", at_one_place([PAID], 10))
    assert read_fleet(tmp_path / "fleet.json").vehicles == (replace(PAID, profile="0"),)
