"""Timing a route under the rules of a working day, its calls, and the reasons for what is left."""

import random
from dataclasses import replace

import numpy as np
import pytest

from gtsp_core import (
    NEXT_SHIFT,
    Breach,
    Break,
    Call,
    Cluster,
    FleetProblem,
    Pause,
    Profile,
    Reason,
    Rest,
    Vehicle,
)
from gtsp_core.fleet.calls import place_calls
from gtsp_core.fleet.scoring import score_fleet
from gtsp_core.fleet.timing import time_route
from tests.fleet.small_days import FEATURES, drive_day, legal_schedule, random_day, routes_through

TENS = 10 - 10 * np.eye(4, dtype=int)


def fleet(*clusters, **rules):
    return FleetProblem([Profile(TENS, distances=TENS)], clusters, [Vehicle(0, 0, 0, **rules)])


def some_nodes(problem, rng):
    clusters = rng.sample(problem.clusters, rng.randint(1, len(problem.clusters)))
    return [rng.choice(cluster.nodes) for cluster in clusters]


@pytest.mark.parametrize("feature", [*FEATURES, None])
def test_timing_agrees_with_trying_every_departure_and_break(feature):
    """For each rule, and for mixes, legality, cost, duration and departure equal brute force's."""
    outcomes = set()
    for seed in range(40 if feature else 250):
        problem, rng = random_day(seed, feature and [feature]), random.Random(seed)
        route = rng.choice(list(routes_through(problem.vehicles[0], some_nodes(problem, rng))))
        day = legal_schedule(problem, 0, route)
        assert (day and (day.cost, day.duration, day.departure)) == drive_day(problem, 0, route), (
            seed
        )
        outcomes.add(day is None)
    assert outcomes == {True, False}


def test_waiting_serves_as_a_break():
    """Lunch falls in the wait for the second cluster, and the day is no longer for it."""
    clusters = Cluster([1], latest=10), Cluster([2], earliest=100)
    day = time_route(fleet(*clusters, breaks=[Break(30, 40, 60)]), 0, [1, 2])
    assert day.breaks == (Pause(1, 0, 40, 70, 2),)
    assert day.duration == time_route(fleet(*clusters), 0, [1, 2]).duration == 110


def test_a_break_at_a_fixed_time_may_fall_on_the_road():
    """The van stops half way, and loses nothing but the break."""
    problem = fleet(Cluster([1], latest=10), Cluster([2]), breaks=[Break(30, 15, 15)])
    day = time_route(problem, 0, [1, 2])
    assert (day.breaks, day.end) == ((Pause(1, 0, 15, 45, None),), 60)


def test_a_break_after_so_long_comes_as_late_as_it_may():
    """A shorter round takes none."""
    problem = fleet(Cluster([1]), Cluster([2]), Cluster([3]), breaks=[Break(7, after=20)])
    assert [pause.start for pause in time_route(problem, 0, [1, 2, 3]).breaks] == [20]
    assert time_route(problem, 0, [1]).breaks == ()


def test_calls_and_rests_are_timed_and_the_rest_is_unpaid():
    """Each figure is worked out by hand."""
    clusters = [Cluster([node], load=4) for node in (1, 2, 3)]
    rules = {"capacity": 5, "unload_nodes": [0], "unload_time": 3, "time_cost": 1}
    problem = fleet(*clusters, latest=50, later_shifts=[(200, 300)], open_end=True, **rules)
    day = score_fleet(problem, [[1, 0, 2, NEXT_SHIFT, 3]]).schedules[0]
    assert (day.calls, day.rests) == ((Call(1, 0, 20, 23, 4),), (Rest(2, 43, 200),))
    assert (day.end, day.duration, day.distance, day.cost) == (210, 53, 50, 103)


def test_a_route_that_breaks_rules_is_timed_and_keeps_its_break():
    """The stop is late, rather than the driver without a break, and each breach is listed."""
    clusters = Cluster([1], 5, 3, latest=10), Cluster([2], load=3, latest=25, due=30)
    problem = fleet(*clusters, capacity=5, breaks=[Break(20, 15, 15)], max_distance=25)
    assert time_route(problem, 0, [1, 2]).breaches == (
        Breach("window", 45, 25, 1),
        Breach("load", 6, 5),
        Breach("due", 55, 30, 1),
        Breach("distance", 30, 25),
    )


def test_a_route_can_be_made_to_leave_sooner():
    """It then waits, and takes the break that a later departure would not need."""
    problem = fleet(Cluster([1], earliest=100), breaks=[Break(10, 50, 60)])
    late, soon = time_route(problem, 0, [1]), time_route(problem, 0, [1], leave_by=[40])
    assert (late.departure, late.breaks) == (90, ())
    assert (soon.departure, soon.end, len(soon.breaks)) == (40, 110, 1)


def test_drives_that_depend_on_the_hour_are_exact():
    """Each arrival is its drive after leaving, and the van leaves early enough for the jam."""

    def drive(tail, head, leaving):
        return 10 + min(leaving, 200) // 5

    clusters = Cluster([1], 5, earliest=100, latest=110), Cluster([2], earliest=400)
    day = time_route(fleet(*clusters, breaks=[Break(30, 250, 300)]), 0, [1, 2], drive)
    assert not day.breaches
    assert day.visits[0].arrival == day.departure + drive(0, 1, day.departure) >= 108
    assert (day.breaks[0].start, day.end) == (250, 450)


def test_the_calls_placed_are_the_best_on_small_routes():
    """No other choice of calls and shifts is legal for less."""
    legal = 0
    for seed in range(150):
        problem = random_day(
            seed, ["unloading", "shifts", "due", "start_load", "open_end"][: 1 + seed % 5]
        )
        nodes = some_nodes(problem, random.Random(seed))
        days = [
            legal_schedule(problem, 0, each) for each in routes_through(problem.vehicles[0], nodes)
        ]
        if costs := [day.cost for day in days if day]:
            assert legal_schedule(problem, 0, place_calls(problem, 0, nodes)).cost == min(costs), (
                seed
            )
            legal += 1
    assert legal > 30


def test_a_cluster_is_said_to_fit_an_idle_fleet_exactly_when_it_does():
    """The reason is "stopped" if and only if some vehicle has a legal route to it alone."""
    kinds = set()
    for seed in range(200):
        problem = random_day(seed)
        for reason in score_fleet(problem, [[] for _ in problem.vehicles]).reasons:
            fits = any(
                legal_schedule(problem, index, route)
                for index, vehicle in enumerate(problem.vehicles)
                for node in problem.clusters[reason.cluster].nodes
                for route in routes_through(vehicle, [node])
            )
            assert fits == (reason.kind == "stopped"), seed
            assert reason.needed is None or reason.needed > reason.limit
            kinds.add(reason.kind)
    assert {"stopped", "due", "distance", "load", "window"} <= kinds


@pytest.mark.parametrize(
    ("unserved", "rules", "expected"),
    [
        ({"due": 15}, {}, ("due", True, 0, 20, 15)),
        ({}, {"max_distance": 25}, ("distance", False, 0, 30, 25)),
        ({"load": 3}, {"capacity": 4, "start_load": 2}, ("load", True, 0, 5, 4)),
        (
            {"service": 30},
            {"breaks": [Break(9, after=25)], "latest": 50},
            ("return", True, 0, 59, 50),
        ),
    ],
)
def test_reasons_carry_the_figures_of_the_day(unserved, rules, expected):
    """The need and the limit are worked out by hand."""
    problem = fleet(Cluster([1]), Cluster([2], **unserved), **rules)
    assert score_fleet(problem, [[1]]).reasons == (Reason(1, *expected),)


@pytest.mark.parametrize(
    ("route", "message"),
    [
        ([0], "not beside a cluster"),
        ([1, 0, 0], "not beside"),
        ([NEXT_SHIFT, 1], "no shift number 2"),
    ],
)
def test_malformed_days_are_refused(route, message):
    """The message says what is wrong with the route."""
    with pytest.raises(ValueError, match=message):
        score_fleet(fleet(Cluster([1]), unload_nodes=[0]), [route])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Break(5), "either a window"),
        (lambda: Break(5, 1, 2, after=3), "either a window"),
        (lambda: Vehicle(0, 0, 0, later_shifts=[(5, 9)]), "need a latest"),
        (lambda: Vehicle(0, 0, 0, latest=6, later_shifts=[(5, 9)]), "must follow"),
        (lambda: Vehicle(0, 0, 0, capacity=1, start_load=2), "over capacity"),
        (lambda: fleet(Cluster([1]), unload_nodes=[1]), "is an unload node"),
        (lambda: fleet(replace(Cluster([1]), usual_vehicle=1)), "has vehicle 1"),
        (
            lambda: FleetProblem([Profile(TENS)], [], [Vehicle(0, 0, 0, max_distance=1)]),
            "distances",
        ),
    ],
)
def test_rules_that_make_no_sense_are_refused(make, message):
    """The message names the field."""
    with pytest.raises(ValueError, match=message):
        make()
