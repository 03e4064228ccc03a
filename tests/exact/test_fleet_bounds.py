"""What `solve` claims of a fleet's plan, against brute force."""

from dataclasses import replace

import numpy as np
import pytest

from gtsp_core import Cluster, FleetProblem, Profile, Vehicle, solve
from gtsp_core.exact.fleets import pooled_nodesets
from gtsp_core.exact.fleets.bound import bound_fleet
from gtsp_core.fleet.scoring import rank
from gtsp_core.fleet.search.course import search_fleet
from gtsp_core.run import Run
from gtsp_core.tour.methods import EXACT_METHODS
from tests.fleet.small_days import FEATURES, best_day_rank, random_day
from tests.fleet.small_fleets import best_rank, random_fleet


def with_twins(fleet):
    """Its last vehicle becomes a copy of its first, so that the two are pooled."""
    vehicles = [*fleet.vehicles[:-1], fleet.vehicles[0]]
    return FleetProblem(fleet.profiles, fleet.clusters, vehicles, fleet.objective)


def assert_honest(fleet, result, seed, oracle=best_rank):
    best, found = oracle(fleet), rank(fleet, result)
    if result.optimal:
        assert (found, result.gap, result.lower_bound) == (best, 0, result.cost), seed
    if result.lower_bound is not None:
        assert (found[:2], found[2][0]) == (best[:2], best[2][0]), seed
        assert found[2] != best[2] or result.lower_bound <= best[3], seed
    if result.gap is not None:
        goal = 2 if fleet.objective == "even" else 3
        assert found[:goal] == best[:goal], seed
        value, least = (found[2][0], best[2][0]) if goal == 2 else (found[3], best[3])
        assert value <= least * (1 + result.gap) + 1e-9, seed


@pytest.mark.parametrize("layered_nodes", [1000, 0], ids=["layers", "one layer"])
@pytest.mark.parametrize("objective", ["cost", "vehicles", "even"])
def test_claims_about_a_hasty_plan_are_true(objective, layered_nodes, monkeypatch):
    """`optimal`, `lower_bound` and `gap` hold for plans that are often not the best."""
    monkeypatch.setattr(pooled_nodesets, "MOST_LAYERED_NODES", layered_nodes)
    proven = bounded = 0
    for seed in range(70):
        fleet = random_fleet(seed, objective, limits=seed % 4 > 0, most_clusters=4)
        fleet = with_twins(fleet) if seed % 2 else fleet
        hasty = search_fleet(fleet, Run(threads=1, iterations=0))
        result = bound_fleet(fleet, hasty, Run())
        assert rank(fleet, result) <= rank(fleet, hasty), seed
        assert_honest(fleet, result, seed)
        proven += result.optimal
        bounded += bool(result.gap)
    assert proven > 15
    assert bounded > 0


@pytest.mark.parametrize("objective", ["cost", "vehicles", "even"])
def test_claims_of_solve_are_true(objective):
    """The same holds through the door, where a lone vehicle is solved as one tour."""
    proven = 0
    for seed in range(100, 160):
        fleet = random_fleet(seed, objective, limits=seed % 2, most_clusters=4)
        result = solve(fleet, bound=True, iterations=50, threads=1)
        assert_honest(fleet, result, seed)
        proven += result.optimal
    assert proven > 20


@pytest.mark.parametrize("feature", FEATURES)
def test_claims_under_each_rule_of_the_day_are_true(feature):
    """Screening, the lone vehicle's tour and the bound stay honest, about hasty plans too."""
    for seed in range(15):
        fleet = random_day(seed, [feature], ["cost", "vehicles", "even"][seed % 3])
        result = solve(fleet, bound=True, iterations=0, threads=1)
        assert_honest(fleet, result, seed, best_day_rank)


def test_nodesets_price_a_change_of_vehicle():
    """The exact method proves the optimum of brute force."""
    proven = 0
    for seed in range(20):
        plain = random_fleet(seed, limits=False, most_clusters=3)
        clusters = [replace(each, usual_vehicle=0, change_cost=25) for each in plain.clusters]
        fleet = FleetProblem(plain.profiles, clusters, plain.vehicles)
        result = solve(fleet, "exact", threads=1)
        assert rank(fleet, result) == best_day_rank(fleet), seed
        proven += result.optimal
    assert proven > 10


@pytest.mark.parametrize("method", EXACT_METHODS)
def test_exact_methods_solve_fleets_without_running_totals(method):
    """Each proves the best plan whenever one serves everything with all required vehicles."""
    for seed in range(30):
        fleet = random_fleet(seed, limits=False, most_clusters=4)
        result, best = solve(fleet, method, threads=1), best_rank(fleet)
        assert rank(fleet, result) == best, seed
        assert result.optimal or best[:2] != (0, 0), seed


def town(vehicles, objective="cost", load=0):
    """Twenty boxes with two pickups each, and costs that do not follow the durations."""
    rng = np.random.default_rng(5)
    points = np.repeat(rng.uniform(0, 300, (21, 2)), 2, axis=0)
    apart = np.abs(points[:, None] - points).sum(axis=2)
    matrices = [np.rint(apart + rng.uniform(0, 30, apart.shape)) for _ in range(2)]
    clusters = [Cluster([node, node + 1], service=120, load=load) for node in range(2, 42, 2)]
    return FleetProblem([Profile(*matrices)], clusters, vehicles, objective)


VAN = Vehicle(0, 0, 0, time_cost=3)


@pytest.mark.parametrize("objective", ["cost", "vehicles", "even"])
def test_one_van_in_a_small_town_is_proven(objective):
    """Under every objective, and as the quickest route under "even"."""
    result = solve(town([VAN], objective), bound=True, threads=1)
    assert (result.optimal, result.gap, result.lower_bound) == (True, 0, result.cost)
    quickest = solve(town([replace(VAN, time_cost=10**5)]), threads=1).schedules[0].duration
    assert objective != "even" or result.schedules[0].duration == quickest


def test_pooled_capacity_counts_the_vans_that_are_needed():
    """The load needs three vans, so the bound includes three fixed costs."""
    fleet = town([replace(VAN, capacity=7, fixed_cost=10**5)] * 5, load=1)
    plan = search_fleet(fleet, Run(threads=1, iterations=500))
    assert 3 * 10**5 < bound_fleet(fleet, plan, Run()).lower_bound <= plan.cost


def test_exact_method_names_what_it_cannot_express():
    """A capacity is no arc cost, and the error says so."""
    with pytest.raises(ValueError, match="vehicle 0 has a capacity"):
        solve(town([replace(VAN, capacity=7)] * 3, load=1), "exact")


@pytest.mark.parametrize("limits", [{"time_limit": 0}, {"memory_limit": 1000}])
def test_a_stopped_bound_claims_nothing(limits):
    """With no time or no memory, the plan comes back as it was."""
    fleet = town([replace(VAN, capacity=12)] * 2, load=1)
    plan = search_fleet(fleet, Run(threads=1, iterations=10))
    result = bound_fleet(fleet, plan, Run(**limits))
    assert result.routes == plan.routes
    assert (result.lower_bound, result.gap, result.optimal) == (None, None, False)
