"""Whole plans on small maps."""

import json
import math
from dataclasses import replace
from itertools import pairwise, permutations, product
from threading import Event

import pytest

from routing_app.planning import (
    Box,
    Depot,
    InputError,
    Options,
    Plan,
    Van,
    Watch,
    find_pickups,
    plan_rounds,
)
from routing_app.roads import Graph, drive, join_depot
from routing_app.roads.graph import Standing
from routing_app.roads.pickups.boxes import PickupFinder
from tests.drawing import Drawing
from tests.planning.town import BOXES, DEPOT, GRID_TOWN, QUICK, VAN, rounds


def test_one_van_drives_the_best_round():
    """The round is as quick as the best of all orders and all choices of pickups."""
    boxes, graph = BOXES[:5], Graph(GRID_TOWN)
    depot = join_depot(graph, DEPOT.lat, DEPOT.lon)
    finder = PickupFinder(graph, [depot.part])
    choices = [[Standing((p,), (p,)) for p in finder.find(b.lat, b.lon).places] for b in boxes]
    halts = [depot.site, *(halt for choice in choices for halt in choice)]
    seconds = {pair: round(drive(graph, *pair).seconds) for pair in product(halts, repeat=2)}
    best = min(
        sum(seconds[pair] for pair in pairwise([depot.site, *order, depot.site]))
        for chosen in product(*choices)
        for order in permutations(chosen)
    )
    assert plan_rounds(GRID_TOWN, boxes, [VAN], QUICK).summary.drive_seconds == best


def test_route_adds_up():
    """A route's times, length, cost and pickups agree with one another and with the inputs."""
    van = replace(VAN, cost_per_km=2, cost_per_hour=36, fixed_cost=10)
    (route,) = plan_rounds(GRID_TOWN, BOXES, [van], replace(QUICK, start_seconds=3600)).routes
    times = [route.start_seconds - 120, *(stop.seconds for stop in route.stops), route.end_seconds]
    assert (route.start_seconds, route.service_seconds) == (3600, 8 * 120)
    assert all(later - earlier > 120 for earlier, later in pairwise(times))
    line = [(lat * 111_195, lon * 111_195 * math.sqrt(0.5)) for lat, lon in route.geometry]
    assert route.metres == pytest.approx(sum(math.dist(*step) for step in pairwise(line)), abs=2)
    assert route.geometry[0] == route.geometry[-1] == (45.0, DEPOT.lon)
    cost = 10 + route.metres / 500 + route.duration_seconds / 100
    assert route.cost == pytest.approx(cost, abs=0.01)
    stops = sorted(route.stops, key=lambda stop: stop.box)
    for stop, found in zip(stops, find_pickups(GRID_TOWN, BOXES, [DEPOT]), strict=True):
        assert {stop.pickup, *stop.unused_pickups} == set(found.pickups)
        assert (stop.pickup.lat, stop.pickup.lon) in route.geometry


def test_plan_survives_json():
    """A plan read back from its plan.json is the same plan."""
    plan = plan_rounds(GRID_TOWN, [*BOXES, Box("far", 46, 7)], [VAN, Van("Two", DEPOT)], QUICK)
    assert plan.unserved and plan.unused_vans
    assert Plan.from_json(json.loads(json.dumps(plan.to_json()))) == plan


def test_slow_van_takes_longer():
    """At half the speed the driving takes twice as long."""
    usual, slow = (
        plan_rounds(GRID_TOWN, BOXES, [replace(VAN, speed_factor=factor)], QUICK).summary
        for factor in (1, 0.5)
    )
    assert slow.drive_seconds == pytest.approx(2 * usual.drive_seconds, abs=10)


@pytest.mark.parametrize("currency", [0.001, 1, 10_000])
@pytest.mark.parametrize("rate", ["cost_per_km", "cost_per_hour", "fixed_cost"])
def test_cheaper_van_gets_the_work(rate, currency):
    """Each kind of cost steers the choice of van, whatever the size of the currency."""
    usual = Van("Cheap", DEPOT, cost_per_hour=30 * currency)
    dear = replace(usual, name="Dear", **{rate: getattr(usual, rate) + 2 * currency})
    for vans in ([dear, usual], [usual, dear]):
        assert plan_rounds(GRID_TOWN, BOXES[:4], vans, QUICK).unused_vans == ("Dear",)


def test_even_rounds_and_required_vans():
    """Evening out shares the boxes, and a required van gets one while there is one to give."""
    vans = [VAN, Van("Two", DEPOT)]
    even = plan_rounds(GRID_TOWN, BOXES, vans, replace(QUICK, objective="even"))
    assert [len(route.stops) for route in even.routes] == [4, 4]
    required = [replace(van, required=True) for van in vans]
    assert len(plan_rounds(GRID_TOWN, BOXES, required, QUICK).routes) == 2
    assert plan_rounds(GRID_TOWN, BOXES[:1], required, QUICK).summary.served == 1


def test_box_for_named_vans():
    """A box goes to a van that may serve it, or is unserved with the reason."""
    boxes = [replace(box, vans=frozenset([name])) for box, name in zip(BOXES, "ABC", strict=False)]
    plan = plan_rounds(GRID_TOWN, boxes, [Van("A", DEPOT), Van("B", DEPOT)], QUICK)
    assert rounds(plan) == {"A": ["G1"], "B": ["G2"]}
    assert [(entry.box, entry.reason[:16]) for entry in plan.unserved] == [
        ("G3", "None of the vans")
    ]


def test_depots_on_two_islands(tmp_path):
    """Each van serves what it can reach from its own depot."""
    town = Drawing("a---b         c---d", "ab cd")
    vans = [Van(letter, Depot(letter, *town.at(letter, 0, 5))) for letter in "ad"]
    boxes = [Box(letter, *town.at(letter, 50, -5)) for letter in "ac"]
    plan = plan_rounds(town.network(tmp_path), boxes, vans, QUICK)
    assert rounds(plan) == {"a": ["a"], "d": ["c"]}


def test_restriction_holds_across_a_stop(tmp_path):
    """Stopping on a via way does not free a van to make the banned U-turn."""
    picture = "a---b---c\n\ne---f---g"
    ways = dict.fromkeys(["ab", "bf", "fe", "ea", "fgcb"], "oneway=yes") | {"ga": "oneway=yes"}
    driven = []
    for restrictions in ([], ["no_u_turn ab bf fe"]):
        town = Drawing(picture, ways, restrictions=restrictions)
        van, box = Van("One", Depot("Yard", *town.at("e", -5, 50))), town.at("b", 5, -35)
        (route,) = plan_rounds(town.network(tmp_path), [Box("1", *box)], [van], QUICK).routes
        driven.append(town.letters(route.nodes))
    assert driven[0] == "eabfea"
    assert "abfg" in driven[1] and "abfe" not in driven[1]


@pytest.mark.parametrize("boxes", [[], [Box("far", 46, 7)]])
def test_nothing_to_serve(boxes):
    """With no box that can be served there is still a plan, which lists what was left."""
    plan = plan_rounds(GRID_TOWN, boxes, [VAN], QUICK)
    assert (plan.routes, plan.unused_vans) == ((), ("One",))
    assert [entry.reason for entry in plan.unserved] == [
        "No road that a van may use within 100 m"
    ] * len(boxes)


def test_progress_and_cancelling():
    """Progress rises to 1, and a plan cancelled before its hour is up accounts for every box."""
    cancel, shares = Event(), []

    def watch(message, share):
        shares.append(share)
        if message.startswith("Searching"):
            cancel.set()

    plan = plan_rounds(GRID_TOWN, BOXES, [VAN], Options(time_limit=3600), Watch(watch, cancel))
    assert shares == sorted(shares) and shares[-1] == 1
    assert plan.summary.boxes == len(BOXES)


@pytest.mark.parametrize(
    ("boxes", "vans", "complaint"),
    [
        (BOXES, [], "at least one van"),
        (BOXES + BOXES[:1], [VAN], "Two boxes have the id 'G1'"),
        (BOXES, [VAN, VAN], "Two vans have the name 'One'"),
        (BOXES, [Van("One", Depot("Swapped", 7, 45))], "'Swapped'.* 500 m.*latitudes 45.000"),
    ],
)
def test_bad_input(boxes, vans, complaint):
    """Input that cannot be planned is refused with the cause."""
    with pytest.raises(InputError, match=complaint):
        plan_rounds(GRID_TOWN, boxes, vans, QUICK)


def test_pickups_without_a_depot():
    """With no depot the main part of the map counts: corner boxes have two pickups, others one."""
    assert [len(found.pickups) for found in find_pickups(GRID_TOWN, BOXES)] == [2, 2, *[1] * 5, 2]
