"""The sketch of the rounds, against the engine's own timing."""

import numpy as np
import pytest

from gtsp_core import Cluster, FleetProblem, Profile, Vehicle
from gtsp_core.fleet.timing import time_route
from routing_app.review.sketch import BREACH, COST, Sketch, put_in, take_out


@pytest.mark.parametrize("seed", range(5))
def test_costs_and_breaches(seed):
    """After each change, a round breaks a rule just when it really does, or has its real cost."""
    random = np.random.default_rng(seed)
    profiles = [Profile(*random.integers(1, 60, (2, 21, 21))) for _ in range(2)]
    clusters = [
        Cluster([2 * at + 1, 2 * at + 2], 10, 1, opens, opens + 100, [0] if at == 0 else None)
        for at, opens in enumerate(random.integers(0, 500, 10))
    ]
    vans = [
        Vehicle(0, 0, 0, capacity=4, fixed_cost=50, time_cost=2, latest=550),
        Vehicle(1, 0, 0, max_duration=200, time_cost=3, open_end=True),
    ]
    problem = FleetProblem(profiles, clusters, vans)
    sketch, seen = Sketch.of(problem, [time_route(problem, van, []) for van in (0, 1)]), set()
    for stop in random.integers(0, 10, 60).tolist():
        take_out(sketch, stop)
        if random.random() < 0.8:
            put_in(sketch, stop)
        for van in (0, 1):
            real = time_route(problem, van, sketch.links["node"][sketch.stops(van)].tolist())
            seen.add(bool(real.breaches))
            assert (sketch.totals[van, BREACH] > 0) == bool(real.breaches)
            assert real.breaches or sketch.totals[van, COST] == real.cost
    assert seen == {False, True}
