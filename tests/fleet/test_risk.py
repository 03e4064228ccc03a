"""The fleet search with a price on lateness."""

from itertools import permutations

import numpy as np
import pytest

from gtsp_core import Cluster, FleetProblem, Problem, Profile, Risk, Vehicle, solve
from gtsp_core.fleet.timing import time_route

SPREAD, SERVICE = 0.3, 50


def fleet(seed):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 200, (7, 2))
    times = np.linalg.norm(points[:, None] - points, axis=2).round()
    clusters = [Cluster([at], SERVICE, latest=int(random.uniform(550, 1100))) for at in range(1, 7)]
    return FleetProblem([Profile(times)], clusters, [Vehicle(0, 0, 0)])


def expected_cost(problem, route, late_cost):
    """By plain simulation."""
    luck = np.random.default_rng(0).normal(1, SPREAD, (len(route), 4000))
    drives = problem.profiles[0].durations[[0, *route[:-1]], route]
    starts = (drives[:, None] * luck + SERVICE).cumsum(axis=0) - SERVICE
    latest = np.array([problem.clusters[node - 1].latest for node in route])
    return time_route(problem, 0, route).cost + late_cost * (latest < starts.T).mean(axis=0).sum()


def test_the_search_finds_the_least_expected_cost():
    """Against brute force. On some of these fleets the cheapest route is far from it."""
    gains = []
    for problem in map(fleet, range(8)):
        routes = [r for r in permutations(range(1, 7)) if not time_route(problem, 0, r).breaches]
        least = min(expected_cost(problem, list(route), 2000) for route in routes)
        safe, cheap = (
            solve(problem, "search", iterations=3000, risk=risk).routes[0]
            for risk in (Risk(2000, arc_spread=SPREAD), None)
        )
        assert expected_cost(problem, safe, 2000) <= 1.04 * least
        gains.append(expected_cost(problem, cheap, 2000) / least)
    assert max(gains) > 1.15


def test_a_risk_is_refused_where_it_would_be_ignored():
    for problem, method in (fleet(0), "exact"), (Problem(np.ones((2, 2)), [[0], [1]]), "search"):
        with pytest.raises(ValueError, match="only for a fleet"):
            solve(problem, method, risk=Risk(1))
    with pytest.raises(ValueError, match="day_spread"):
        Risk(1, day_spread=-1)
