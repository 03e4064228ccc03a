"""Vehicles that share a profile at rates of their own, against a profile for each."""

import random
from dataclasses import replace

import numpy as np
import pytest

from gtsp_core import NO_ARC, FleetProblem, Profile, Vehicle, solve
from gtsp_core.fleet.scoring import rank, score_fleet
from gtsp_core.formats.fleet_file import read_fleet, write_fleet
from tests.fleet.small_days import best_day_rank, random_day
from tests.fleet.small_fleets import best_rank, random_fleet
from tests.fleet.test_search import search, town


def both_ways(problem, seed):
    """With random shares, and with the same costs written out in a table for each vehicle."""
    rng, shared, apart, profiles = random.Random(seed), [], [], []
    for vehicle in problem.vehicles:
        share, profile = rng.choice([1, 0.05, 0.3, 0.77]), problem.profiles[vehicle.profile]
        costs = np.where(profile.costs == NO_ARC, NO_ARC, np.floor(profile.costs * share + 0.5))
        shared.append(replace(vehicle, cost_share=share))
        apart.append(replace(vehicle, profile=len(profiles)))
        profiles.append(Profile(costs, profile.durations, profile.distances))
    return (
        FleetProblem(problem.profiles, problem.clusters, shared),
        FleetProblem(profiles, problem.clusters, apart),
    )


def test_small_fleets_match_brute_force():
    """The search and the method that is chosen for the fleet both find the cheapest plan."""
    for seed in range(30):
        shared, apart = both_ways(random_fleet(seed, "cost"), seed)
        best = best_rank(apart)
        assert rank(shared, search(shared, iterations=5000)) == best, seed
        assert rank(shared, solve(shared, iterations=5000, threads=1)) == best, seed


def test_small_days_match_brute_force():
    for seed in range(10):
        shared, apart = both_ways(random_day(seed, ("unloading", "shifts"), "cost"), seed)
        assert rank(shared, search(shared, iterations=5000)) == best_day_rank(apart), seed


def test_a_larger_fleet_is_searched_as_well_as_with_tables_apart(tmp_path):
    """Gaps that are passed over for their detour are not the cheap vehicles' good ones."""
    shared, apart = both_ways(town(80, [Vehicle(0, 0, 0, capacity=10)] * 12, windows=True), 1)
    write_fleet(tmp_path / "fleet.json", shared)
    found = search(read_fleet(tmp_path / "fleet.json"), iterations=20_000)
    assert found.cost == score_fleet(apart, found.routes).cost
    assert found.cost < 1.03 * search(apart, iterations=20_000).cost


@pytest.mark.parametrize("share", [0, 1.5, float("nan"), "half"])
def test_a_bad_share_is_refused(share):
    with pytest.raises(ValueError, match="cost_share must be above 0 and at most 1"):
        Vehicle(0, 0, 0, cost_share=share)
