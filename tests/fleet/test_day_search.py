"""The search under the rules of a working day: against brute force, and on larger fleets."""

from dataclasses import replace

import numpy as np
import pytest

from gtsp_core import Break, Cluster, FleetProblem, Profile, Vehicle, solve
from gtsp_core.fleet.scoring import rank
from gtsp_core.fleet.search.screening import servable_clusters
from tests.fleet.small_days import FEATURES, best_day_rank, random_day
from tests.fleet.test_search import search, town


def with_clusters(problem, change):
    clusters = [replace(each, **change(at)) for at, each in enumerate(problem.clusters)]
    return FleetProblem(problem.profiles, clusters, problem.vehicles, problem.objective)


@pytest.mark.parametrize("feature", [*FEATURES, None])
def test_small_days_match_brute_force(feature):
    """For each rule, and for mixes, under each objective, the search finds the best plan."""
    for seed in range(9 if feature else 45):
        problem = random_day(seed, feature and [feature], ["cost", "vehicles", "even"][seed % 3])
        assert rank(problem, search(problem, iterations=3000)) == best_day_rank(problem), seed


@pytest.mark.parametrize("seed", [273, 299])
def test_a_cluster_that_needs_a_call_on_each_side_is_served(seed):
    """Neither call alone makes its route legal."""
    problem = random_day(seed, objective=["cost", "vehicles", "even"][seed % 3])
    assert rank(problem, search(problem)) == best_day_rank(problem)


def test_screening_sets_aside_nothing_that_can_be_served():
    """The best plan of the clusters that are kept is as good as the best of all."""
    screened = 0
    for seed in range(80):
        problem = random_day(seed)
        kept = servable_clusters(problem)
        if len(kept) < len(problem.clusters):
            smaller = FleetProblem(problem.profiles, kept, problem.vehicles)
            assert best_day_rank(smaller)[1:] == best_day_rank(problem)[1:], seed
            screened += 1
    assert screened > 5


def test_a_small_van_unloads_as_often_as_it_must():
    """Sixty boxes at ten a trip take five calls."""
    van = Vehicle(0, 0, 0, capacity=10, unload_nodes=[0], unload_time=300, time_cost=5)
    result = search(town(60, [van]), iterations=3000)
    assert not result.unserved
    assert [call.load for call in result.schedules[0].calls] == [10] * 5


def test_the_first_plan_keeps_every_rule_at_once():
    """With no search at all, a day of breaks, calls, due times and two shifts serves every box."""
    breaks = [Break(900, 6000, 6000), Break(600, after=4000)]
    rules = {"capacity": 8, "unload_nodes": [0], "later_shifts": [(12_000, 30_000)]}
    problem = town(80, [Vehicle(0, 0, 0, latest=11_000, breaks=breaks, **rules)] * 6, windows=True)
    problem = with_clusters(problem, lambda at: {"due": problem.clusters[at].latest + 3000})
    result = search(problem, iterations=0)
    assert not result.unserved
    assert all(any(getattr(day, part) for day in result.schedules) for part in ("breaks", "rests"))


def test_priority_decides_who_is_left_out():
    """With room for half, the farthest boxes are served if they matter most, though heavier."""
    problem = town(60, [Vehicle(0, 0, 0, capacity=20)] * 2)
    far = np.argsort(-problem.profiles[0].costs[0, 1::2])[:20]
    problem = with_clusters(problem, lambda at: {"priority": 1, "load": 2} if at in far else {})
    start = search(with_clusters(problem, lambda at: {"priority": 0}), iterations=500).routes
    for given in None, start:
        assert set(search(problem, given, iterations=5000).unserved).isdisjoint(far)


def test_a_change_cost_keeps_clusters_with_their_vehicles():
    """Even an absurd share is kept if changing is dear, and given up if it is cheap."""
    problem = town(60, [Vehicle(0, 0, 0)] * 3)

    def changes(cost):
        fleet = with_clusters(problem, lambda at: {"usual_vehicle": at % 3, "change_cost": cost})
        days = enumerate(search(fleet, iterations=3000).schedules)
        return sum(visit.cluster % 3 != vehicle for vehicle, day in days for visit in day.visits)

    assert (changes(5000), changes(1) > 20) == (0, True)


@pytest.mark.parametrize("vehicles", [1, 3])
def test_no_iterations_only_complete_the_start(vehicles):
    """The missing clusters go in, and the others keep their vehicle, order and nodes."""
    start = [list(range(1 + 2 * at, 70, 2 * vehicles)) for at in range(vehicles)]
    result = solve(town(40, [Vehicle(0, 0, 0)] * vehicles), start=start, iterations=0, threads=1)
    assert not result.unserved
    assert [[node for node in route if node < 70] for route in result.routes] == start


def test_the_other_routes_are_evened_beside_one_that_must_be_long():
    """One box takes a whole day. The other three vans share the rest within 5%."""
    problem = town(90, [Vehicle(0, 0, 0)] * 4, "even")
    problem = with_clusters(problem, lambda at: {} if at else {"service": 30_000})
    *others, longest = sorted(day.duration for day in search(problem, iterations=10_000).schedules)
    assert longest > 30_000
    assert others[-1] < 1.05 * others[0]


def test_twins_with_different_due_times_are_not_merged():
    """Every spot has an urgent cluster and another, and all are in on time."""
    places = np.append(0, np.repeat(np.arange(1, 41), 2))
    clusters = [Cluster([node], 10, due=None if node % 2 else 300) for node in range(1, 81)]
    vehicles = [Vehicle(0, 0, 0, fixed_cost=99, unload_nodes=[0])] * 3
    problem = FleetProblem([Profile(abs(places[:, None] - places))], clusters, vehicles)
    assert not search(problem, iterations=2000).unserved
