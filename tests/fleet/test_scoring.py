"""The scorer's costs and schedules, and the reasons for unserved clusters."""

import random

import pytest

from gtsp_core.fleet.checks import NO_ARC
from gtsp_core.fleet.problem import Cluster, FleetProblem, Profile, Vehicle
from gtsp_core.fleet.result import Reason, Visit
from gtsp_core.fleet.scoring import score_fleet
from tests.fleet.small_fleets import drive, random_fleet

TENS = Profile([[0, 10, 10, 10], [10, 0, 10, 10], [10, 10, 0, 10], [10, 10, NO_ARC, 0]])


def fleet(*clusters, **limits):
    return FleetProblem([TENS], clusters, [Vehicle(0, 0, 0, **limits)])


def random_route(problem, seed):
    """Some stops for the first vehicle, and the routes that hold them."""
    rng = random.Random(seed)
    count = len(problem.clusters)
    order = rng.sample(range(count), rng.randint(1, min(count, 3)))
    stops = [(index, rng.choice(problem.clusters[index].nodes)) for index in order]
    return stops, [[node for _, node in stops]] + [[] for _ in problem.vehicles[1:]]


def test_random_routes_agree_with_trying_every_departure():
    """Legality, cost, duration and departure equal those of a second-by-second search."""
    legal = 0
    for seed in range(600):
        problem = random_fleet(seed)
        stops, routes = random_route(problem, seed)
        if expected := drive(problem, 0, stops):
            schedule = score_fleet(problem, routes).schedules[0]
            assert (schedule.cost, schedule.duration, schedule.departure) == expected
            legal += 1
        else:
            with pytest.raises(ValueError, match="Vehicle 0"):
                score_fleet(problem, routes)
    assert 100 < legal < 500


def test_a_cluster_is_said_to_fit_exactly_when_it_does():
    """The reason is "stopped" if and only if some insertion into some route is legal."""
    kinds = set()
    for seed in range(600):
        problem = random_fleet(seed)
        stops, routes = random_route(problem, seed)
        if not drive(problem, 0, stops):
            continue
        for reason in score_fleet(problem, routes).reasons:
            fits = any(
                drive(problem, vehicle, [*route[:gap], (reason.cluster, node), *route[gap:]])
                for vehicle, route in enumerate([stops, *routes[1:]])
                for gap in range(len(route) + 1)
                for node in problem.clusters[reason.cluster].nodes
            )
            assert fits == (reason.kind == "stopped")
            assert reason.needed is None or reason.needed > reason.limit
            kinds.add(reason.kind)
    assert len(kinds) >= 6


def test_departure_is_as_late_as_the_windows_allow():
    """The van leaves just in time for the first box, and so waits least at the second."""
    problem = fleet(Cluster([1], 5, 2, 50, 60), Cluster([2], 5, 3, 100), time_cost=2, fixed_cost=7)
    schedule = score_fleet(problem, [[1, 2]]).schedules[0]
    assert schedule.visits == (Visit(0, 1, 60, 0, 60, 2), Visit(1, 2, 75, 25, 100, 5))
    assert (schedule.departure, schedule.end, schedule.cost) == (50, 115, 7 + 30 + 2 * 65)


@pytest.mark.parametrize(
    ("routes", "message"),
    [([[1, 2]], "served twice"), ([[3]], "in no cluster"), ([[1], []], "2 routes for 1")],
)
def test_malformed_routes_are_refused(routes, message):
    """Routes that are no plan at all get a message that says why."""
    with pytest.raises(ValueError, match=message):
        score_fleet(fleet(Cluster([1, 2])), routes)


@pytest.mark.parametrize(
    ("served", "unserved", "limits", "expected"),
    [
        ({}, {"vehicles": []}, {}, ("no_vehicle", True)),
        ({}, {"load": 9}, {"capacity": 5}, ("load", True, 0, 9, 5)),
        ({"load": 3}, {"load": 4}, {"capacity": 5}, ("load", False, 0, 7, 5)),
        ({}, {"latest": 25}, {"earliest": 20}, ("window", True, 0, 30, 25)),
        ({"latest": 10}, {"latest": 12}, {}, ("other_windows", False, 0, 20, 10)),
        ({}, {"earliest": 100}, {"latest": 90}, ("return", True, 0, 110, 90)),
        ({}, {"service": 30}, {"max_duration": 40}, ("duration", True, 0, 50, 40)),
        ({}, {"service": 15}, {"max_duration": 40}, ("duration", False, 0, 45, 40)),
        ({}, {}, {}, ("stopped", False, 0)),
    ],
)
def test_reasons_carry_their_figures(served, unserved, limits, expected):
    """Each kind of reason has the need and the limit worked out by hand."""
    problem = fleet(Cluster([1], **served), Cluster([2], **unserved), **limits)
    assert score_fleet(problem, [[1]]).reasons == (Reason(1, *expected),)
