"""The fleet search with a price on lateness."""

from itertools import permutations

import numpy as np
import pytest

from gtsp_core import Cluster, FleetProblem, Problem, Profile, Risk, Vehicle, solve
from gtsp_core.fleet.timing import time_route

SERVICE = 50
RISKS = Risk(2000, arc_spread=0.3), Risk(2000, hold_up_chance=0.05, hold_up=200)


def fleet(seed):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 200, (7, 2))
    times = np.linalg.norm(points[:, None] - points, axis=2).round()
    clusters = [Cluster([at], SERVICE, latest=int(random.uniform(550, 1100))) for at in range(1, 7)]
    return FleetProblem([Profile(times)], clusters, [Vehicle(0, 0, 0)])


def expected_cost(problem, route, risk):
    """By plain simulation."""
    random, days = np.random.default_rng(0), (len(route), 4000)
    luck = random.normal(1, risk.arc_spread, days)
    held = (random.random(days) < risk.hold_up_chance) * random.exponential(risk.hold_up, days)
    drives = problem.profiles[0].durations[[0, *route[:-1]], route]
    starts = (drives[:, None] * luck + held + SERVICE).cumsum(axis=0) - SERVICE
    latest = np.array([problem.clusters[node - 1].latest for node in route])
    late = (latest < starts.T).mean(axis=0).sum()
    return time_route(problem, 0, route).cost + risk.late_cost * late


@pytest.mark.parametrize("risk", RISKS, ids=["spread", "hold-ups"])
def test_the_search_finds_the_least_expected_cost(risk):
    """Against brute force. On some of these fleets the cheapest route is far from it."""
    gains = []
    for problem in map(fleet, range(8)):
        routes = [r for r in permutations(range(1, 7)) if not time_route(problem, 0, r).breaches]
        least = min(expected_cost(problem, list(route), risk) for route in routes)
        safe, cheap = (
            solve(problem, "search", iterations=3000, risk=known).routes[0]
            for known in (risk, None)
        )
        assert expected_cost(problem, safe, risk) <= 1.04 * least
        gains.append(expected_cost(problem, cheap, risk) / least)
    assert max(gains) > 1.15


def test_a_risk_is_refused_where_it_would_be_ignored():
    for problem, method in (fleet(0), "exact"), (Problem(np.ones((2, 2)), [[0], [1]]), "search"):
        with pytest.raises(ValueError, match="only for a fleet"):
            solve(problem, method, risk=Risk(1))
    with pytest.raises(ValueError, match="day_spread"):
        Risk(1, day_spread=-1)
