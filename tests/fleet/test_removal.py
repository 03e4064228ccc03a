"""Doing without vehicles, on fleets whose fewest are known because they were made that way."""

from dataclasses import replace

import numpy as np
import pytest

from gtsp_core import Cluster, FleetProblem, Profile, Vehicle, solve
from gtsp_core.fleet.hours import Break
from gtsp_core.fleet.scoring import score_fleet
from gtsp_core.fleet.search.crew import Crew
from gtsp_core.fleet.search.removal import remove_routes
from gtsp_core.fleet.search.translation import translate
from gtsp_core.run import Run

FEWEST, SLOT = 6, 1000
VAN = Vehicle(0, 0, 0, capacity=100, fixed_cost=10)


def brim_full(seed, vehicle, objective="cost"):
    """Six full loads, each cut in five for five times of day, and scattered over a square."""
    random = np.random.default_rng(seed)
    clusters = []
    for _ in range(FEWEST):
        cuts = np.sort(random.choice(np.arange(1, 100), 4, replace=False))
        for slot, load in enumerate(np.diff([0, *cuts, 100]), 1):
            hours = {"earliest": slot * SLOT, "latest": slot * SLOT + 300}
            clusters.append(Cluster([len(clusters) + 1], load=int(load), **hours))
    places = random.uniform(0, 300, (len(clusters) + 1, 2))
    costs = np.linalg.norm(places[:, None] - places, axis=2).round()
    return FleetProblem([Profile(costs)], clusters, [vehicle] * 12, objective)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("vehicle", [VAN, replace(VAN, breaks=[Break(60, after=2000)])])
def test_removal_reaches_the_fewest_vehicles(vehicle, seed):
    """The scorer finds the plan legal and complete, though no van has any room left."""
    problem, run = brim_full(seed, vehicle), Run(threads=1)
    translation = translate(problem, list(problem.clusters), run)
    crew = Crew(translation, run, translation.to_plan([]))
    assert len(set(crew.best.plan["vehicle"])) > FEWEST
    plan = remove_routes(crew.annealers[0], crew.best.plan, 20_000, run.stop)
    result = score_fleet(problem, translation.to_routes(plan))
    assert not result.unserved
    assert sum(map(bool, result.routes)) == FEWEST


@pytest.mark.parametrize("seed", range(3))
def test_the_aim_of_fewest_vehicles_uses_removal(seed):
    result = solve(brim_full(seed, VAN, "vehicles"), "search", iterations=60_000, threads=1)
    assert not result.unserved
    assert sum(map(bool, result.routes)) == FEWEST
