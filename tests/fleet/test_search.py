"""The fleet search, against brute force and under a run's limits."""

import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gtsp_core.fleet.checks import NO_ARC
from gtsp_core.fleet.problem import Cluster, FleetProblem, Profile, Vehicle
from gtsp_core.fleet.scoring import rank, score_fleet
from gtsp_core.fleet.search.course import search_fleet
from gtsp_core.formats.fleet_file import read_fleet
from gtsp_core.run import Run
from tests.fleet.small_fleets import best_rank, random_fleet

DATA = Path(__file__).parents[3] / "shared" / "data" / "fleet"


def town(boxes, vehicles, objective="cost", windows=False):
    """Boxes of two nodes each, at random places on a grid with a depot at node 0."""
    random = np.random.default_rng(boxes)
    places = np.vstack([[500, 500], random.integers(0, 1000, (boxes, 2)).repeat(2, axis=0)])
    places += random.integers(0, 30, places.shape)
    costs = abs(places[:, None] - places).sum(axis=2)
    opens = random.integers(0, 20_000, boxes) * windows
    clusters = [
        Cluster([2 * box + 1, 2 * box + 2], 60, 1, opening, opening + 3600 if windows else None)
        for box, opening in enumerate(opens)
    ]
    return FleetProblem([Profile(costs)], clusters, vehicles, objective)


def search(problem, start=None, **limits):
    return search_fleet(problem, Run(**{"threads": 1} | limits), start)


@pytest.mark.parametrize("objective", ["cost", "vehicles", "even"])
@pytest.mark.parametrize("seed", range(50))
def test_small_fleets_match_brute_force(seed, objective):
    """With every feature mixed in, the search ends by itself at the best plan there is."""
    problem = random_fleet(seed, objective)
    assert rank(problem, search(problem)) == best_rank(problem)


def test_a_ring_of_arcs_is_found():
    """A route is built even though no part of it is a legal route."""
    costs = np.full((6, 6), NO_ARC)
    costs[range(6), [1, 2, 3, 4, 5, 0]] = 1
    clusters = [Cluster([node]) for node in (3, 1, 5, 2, 4)]
    problem = FleetProblem([Profile(costs)], clusters, [Vehicle(0, 0, 0)])
    assert search(problem).routes == [[1, 2, 3, 4, 5]]


def test_a_cluster_in_time_only_by_way_of_another_is_served():
    """Screening does not judge by the direct arc alone."""
    costs = [[0, 1, 100], [100, 0, 1], [1, 100, 0]]
    problem = FleetProblem(
        [Profile(costs)], [Cluster([1]), Cluster([2], latest=5)], [Vehicle(0, 0, 0)]
    )
    assert search(problem).routes == [[1, 2]]


def test_no_clusters():
    """Nothing to do costs nothing, even for a required vehicle."""
    vehicle = Vehicle(0, 0, 0, fixed_cost=5, required=True)
    result = search(FleetProblem([Profile([[0]])], [], [vehicle]))
    assert (result.routes, result.cost) == ([[]], 0)


def test_the_largest_figures_do_not_overflow():
    """Arcs and rates near 2**31 give the exact cost of the cheaper order."""
    big = NO_ARC - 1
    costs = [[0, big, big], [big, 0, big // 2], [big, big, 0]]
    vehicle = Vehicle(0, 0, 0, fixed_cost=big, time_cost=big)
    result = search(FleetProblem([Profile(costs)], [Cluster([1]), Cluster([2])], [vehicle]))
    assert result.routes == [[1, 2]]
    assert result.cost == big + (2 * big + big // 2) * (1 + big)


def test_an_overfull_fleet_fills_every_van():
    """With room for 45 of 60 boxes, 45 are served, and the rest are put down to load."""
    result = search(town(60, [Vehicle(0, 0, 0, capacity=15)] * 3), iterations=3000)
    assert len(result.unserved) == 15
    assert {(reason.kind, reason.alone) for reason in result.reasons} == {("load", False)}


def test_fewest_vehicles_reaches_the_load_bound():
    """Forty boxes at ten a van take four vans, though a fifth at a nearer depot is cheaper."""
    vehicles = [Vehicle(0, node, node, capacity=10) for node in range(0, 80, 10)]
    fewest = search(town(40, vehicles, "vehicles"), iterations=10_000)
    cheapest = search(town(40, vehicles), iterations=10_000)
    assert not fewest.unserved
    assert sum(map(bool, fewest.routes)) == 4 < sum(map(bool, cheapest.routes))


def test_even_routes_are_even():
    """Four vans get routes within 3% of one another, where the least cost would not."""
    result = search(town(120, [Vehicle(0, 0, 0)] * 4, "even"), iterations=20_000)
    durations = [schedule.duration for schedule in result.schedules]
    assert not result.unserved
    assert max(durations) < 1.03 * min(durations)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_seed_and_an_iteration_limit_repeat(threads):
    """The same seed gives the same routes, and another seed does not."""
    problem = town(80, [Vehicle(0, 0, 0, capacity=20)] * 6, windows=True)
    first, again, other = (
        search(problem, iterations=1500, threads=threads, seed=seed).routes for seed in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.parametrize("objective", ["cost", "vehicles", "even"])
def test_the_result_is_never_worse_than_the_start(objective):
    """A good start survives a search too short to find its like."""
    problem = town(80, [Vehicle(0, 0, 0, capacity=20)] * 6, objective, windows=True)
    good = search(problem, iterations=8000)
    resumed, fresh = (search(problem, start, iterations=30) for start in (good.routes, None))
    assert rank(problem, resumed) <= rank(problem, good) < rank(problem, fresh)


def test_a_start_that_breaks_a_rule_is_refused():
    """It is not silently repaired."""
    with pytest.raises(ValueError, match="load is 2, over the limit of 1"):
        search(town(5, [Vehicle(0, 0, 0, capacity=1)]), [[1, 3]])


def test_no_time_still_gives_a_whole_plan():
    """The first plan is built even when the limit has passed."""
    assert not search(town(200, [Vehicle(0, 0, 0, capacity=60)] * 4), time_limit=0).unserved


def test_cancel_and_target_end_an_endless_run():
    """Either one ends a run of 10**12 iterations, with the plan that was reported."""
    problem = town(80, [Vehicle(0, 0, 0, capacity=30)] * 3)
    target = search(problem, iterations=0).cost - 1
    assert search(problem, iterations=10**12, target=target).cost <= target
    cancel, costs = threading.Event(), []

    def progress(news):
        costs.append(news.cost)
        cancel.set()

    assert search(problem, iterations=10**12, cancel=cancel, progress=progress).cost == costs[-1]


@pytest.mark.parametrize(("time_limit", "share"), [(10, 1), (80, 1 / 8)])
def test_a_long_run_begins_with_a_short_epoch(monkeypatch, time_limit, share):
    """So a plan is settled early, in case the run is stopped. A short run is not split."""
    budgets = []

    def epoch(crew, budget, from_start=False):
        budgets.append(budget.seconds)
        crew.run.cancel.set()

    monkeypatch.setattr("gtsp_core.fleet.search.course.run_epoch", epoch)
    search(town(40, [Vehicle(0, 0, 0)] * 2), time_limit=time_limit)
    assert budgets == [pytest.approx(share * time_limit, rel=0.3)]


def test_a_plan_that_leaves_clusters_out_meets_no_target():
    """The first plan here misses a cluster and is cheap; the search goes on to serve both."""
    costs = [[0, 1, NO_ARC], [NO_ARC, 0, 1], [1, NO_ARC, 0]]
    problem = FleetProblem([Profile(costs)], [Cluster([1]), Cluster([2])], [Vehicle(0, 0, 0)])
    assert search(problem, target=100).routes == [[1, 2]]


def test_barred_vehicles_are_kept_apart_in_a_larger_fleet():
    """Each box may go to one van only, whatever its neighbours do."""
    problem = town(150, [Vehicle(0, 0, 0)] * 3)
    clusters = [replace(box, vehicles=[at % 3]) for at, box in enumerate(problem.clusters)]
    result = search(FleetProblem(problem.profiles, clusters, problem.vehicles), iterations=3000)
    for vehicle, schedule in enumerate(result.schedules):
        assert sorted(visit.cluster for visit in schedule.visits) == list(range(vehicle, 150, 3))


@pytest.mark.parametrize(
    ("name", "peer_cost"), [("portland-posted-times", 105764), ("columbus-shifts", 86316)]
)
def test_real_fleets_beat_a_peer(name, peer_cost):
    """A short search costs less than PyVRP 0.14.1 reached in ten seconds."""
    path = DATA / f"{name}.json.gz"
    if not path.exists():
        pytest.skip(f"{path} is absent")
    problem = read_fleet(path)
    result = score_fleet(problem, search(problem, iterations=60_000).routes)
    assert not result.unserved
    assert result.cost < peer_cost
