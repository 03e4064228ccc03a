"""Still maps of rounds and stops."""

import json
from dataclasses import replace

import pytest

from routing_app.maps import StreetMap, round_pictures, stop_picture
from routing_app.maps.rounds import halts_of
from routing_app.planning import Depot, Pickup, Plan, Route, Stop
from tests.drawing import Drawing
from tests.maps.village import decode

TOWN = Drawing(
    f"a{'-' * 200}b-----c\n{' ' * 201}|\n{' ' * 201}d",
    {"ab": "name=Long Lane", "bc": "name=Short Street", "bd": "name=Unvisited"},
)


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return StreetMap(TOWN.network(tmp_path_factory.mktemp("town")))


def plan_with(*places):
    """Out from a to c and back. A place is a letter, and metres east of it."""
    stops = tuple(
        Stop(
            f"B{n}",
            "",
            *TOWN.at(*at, -6),
            Pickup(*TOWN.at(*at), 90, "", "right", False, 6),
            (),
            1,
            0,
            0,
        )
        for n, at in enumerate(places)
    )
    depot = Depot("Yard", *TOWN.at("a"))
    route = Route("Van", depot, stops, (), tuple(map(TOWN.at, "abcba")), 0, 0, 0, 0, 0)
    return Plan("right", (depot,), (route,), ())


def test_boxes_on_one_spot_are_one_halt():
    """Also when the van comes back to them later."""
    plan = plan_with(("b", 0), ("b", 1), ("b", 2), ("b", 30), ("b", 0))
    assert [halt.label for halt in halts_of(plan.routes[0])] == ["1–3, 5", "4"]


def test_a_crowd_gets_a_close_up(town):
    """Every stop is numbered in just one picture, and only driven streets are the round's."""
    plan = plan_with(("a", 900), ("b", 20), ("b", 60), ("b", 100))
    whole, close_up = round_pictures(town, plan, 0, (720, 560))
    assert [halt["label"] for halt in whole["halts"]] == ["1", "", "", ""]
    assert [halt["label"] for halt in close_up["halts"]] == ["2", "3", "4"]
    assert (close_up["letter"], close_up["first"]) == ("A", 2)
    assert whole["layers"][-1]["names"] == ["Long Lane", "Short Street", "Long Lane"]
    (alone,) = round_pictures(town, plan, 0, (720, 560), close_ups=False)
    assert [halt["label"] for halt in alone["halts"]] == ["1", "2", "3", "4"]


def test_a_stops_picture_has_only_its_own_pass(town):
    """The van passes twice, and the picture shows the way that it faces when it stops."""
    plan = plan_with(("a", 2000))
    route, (stop,) = plan.routes[0], plan.routes[0].stops
    kerb, a, b = (stop.pickup.lat, stop.pickup.lon), TOWN.at("a"), TOWN.at("b")
    for geometry, segment in (((a, kerb, b, a), 0), ((a, b, kerb, a), 1)):
        driven = replace(route, geometry=geometry, stops=(replace(stop, segment=segment),))
        picture = stop_picture(town, replace(plan, routes=(driven,)), 0, 0)
        (line,) = map(decode, picture["lines"])
        assert (line[0][1] < line[-1][1]) == (segment == 0)
        assert picture["halts"][0]["pickups"] == [(*kerb, 90)]
        assert len(json.dumps(picture)) < 2000


def test_a_round_that_never_moves(town):
    """A box at the depot's kerb gives a line of one point, and still has its pictures."""
    plan = plan_with(("a", 0))
    plan = replace(plan, routes=(replace(plan.routes[0], geometry=(TOWN.at("a"),)),))
    for picture in (*round_pictures(town, plan, 0, (720, 560)), stop_picture(town, plan, 0, 0)):
        assert (picture["lines"], picture["halts"][0]["label"]) == ([], "1")
