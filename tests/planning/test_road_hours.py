"""Boxes behind streets and gates that are open for only part of a van's shift."""

from dataclasses import replace

import pytest

from routing_app.planning import Box, Depot, Planner, Van, find_pickups, plan_rounds
from routing_app.roads.traffic.typical import TYPICAL_TRAFFIC
from tests.drawing import Drawing
from tests.planning.town import QUICK, at, daily, rounds

PICTURE = """
    a---b---g---c-------d
        |       |
        |       |
        e-------f
"""
TOWN = Drawing(PICTURE, "")
DEPOT = Depot("Yard", *TOWN.at("a", 20))
VAN = Van("Day", DEPOT, shift_start_seconds=at(6), shift_end_seconds=at(17))
MONDAY = replace(QUICK, day="mon")
MORNINGS = "highway=pedestrian motor_vehicle:conditional=delivery @ (Mo-Sa 07:00-12:00)"


def town(folder, short=MORNINGS, gate=""):
    ways = {"ab": "", "bgc": f"name=Short {short}", "cd": "name=Close", "befc": ""}
    return Drawing(PICTURE, ways, nodes={"c": gate}).network(folder)


def box(name, where, *times):
    spot = {"in": ("g", 0, -6), "beyond": ("d", -100, -6), "near": ("a", 60, -6)}[where]
    return Box(name, *TOWN.at(*spot), posted_times=daily(*times) if times else None)


@pytest.mark.parametrize("traffic", [None, TYPICAL_TRAFFIC])
@pytest.mark.parametrize(
    ("posted", "soonest", "latest"),
    [
        ((at(10, 30),), at(10, 30), at(11, 30)),
        ((at(6, 30),), at(7), at(7, 30)),
        ((), at(7), at(12)),
    ],
)
def test_only_the_visit_needs_the_hours(tmp_path, traffic, posted, soonest, latest):
    """The van goes in for the one box, and comes back from the next by the loop."""
    boxes = [box("in", "in", *posted), box("beyond", "beyond", at(15))]
    plan = plan_rounds(town(tmp_path), boxes, [VAN], replace(MONDAY, traffic=traffic))
    (route,) = plan.routes
    inside, beyond = route.stops
    assert soonest <= inside.seconds <= latest and not plan.breaches
    assert inside.notes == "Short is open only from 07:00 to 12:00"
    assert "g" not in TOWN.letters(route.nodes[beyond.segment :])


def test_a_collection_outside_the_hours(tmp_path):
    """It is unserved, with the hours as its reason. Forced on the van, it is a breach."""
    network, twice = town(tmp_path), box("in", "in", at(10), at(15))
    planner = Planner(network, [twice], [VAN], MONDAY)
    plan = planner.plan()
    (entry,) = plan.unserved
    assert (entry.collection, entry.kind) == (2, "road_hours")
    assert "only from 07:0" in entry.reason
    (breach,) = planner.move(plan, "in", "Day", collection=2).breaches
    assert breach.kind == "road_hours" and "Short is open only from 07:00" in breach.message
    assert find_pickups(network, [twice], [DEPOT])[0].pickups


def test_a_box_behind_a_gate(tmp_path):
    """With no posted time, it is emptied while the gate is open, by a van that is out then."""
    network = town(tmp_path, short="", gate="barrier=gate opening_hours=Mo-Fr 13:00-14:00")
    early = replace(VAN, name="Early", shift_end_seconds=at(12), cost_per_hour=1)
    plan = plan_rounds(network, [box("x", "beyond"), box("y", "near")], [early, VAN], MONDAY)
    assert "x" in rounds(plan)["Day"] and not plan.breaches
    (stop,) = (one for route in plan.routes for one in route.stops if one.box == "x")
    assert at(13) < stop.seconds < at(14) - stop.service_seconds


def test_vans_with_other_hours_share_the_work(tmp_path):
    """One is out only while the street is open, and the other has room for the load."""
    small = replace(VAN, name="Small", shift_start_seconds=at(8), shift_end_seconds=at(11))
    heavy = replace(box("in", "in", at(10)), load=5)
    plan = plan_rounds(town(tmp_path), [heavy], [replace(small, capacity=1), VAN], MONDAY)
    assert rounds(plan) == {"Day": ["in"]}
