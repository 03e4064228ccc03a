"""A new box with several candidate sites, against plans that have it at each site in turn."""

import json
from dataclasses import replace

import pytest

from routing_app.planning import Box, Depot, InputError, Plan, Planner, Van, plan_rounds
from tests.drawing import Drawing
from tests.planning.town import QUICK, at, daily, orders

TOWN = Drawing(
    """
    w-------a-------b-------c-------d
            |       |
            e-------f
    """,
    "wabcd aefb",
)
VAN = Van("One", Depot("Yard", *TOWN.at("a", 30)), cost_per_km=0.5)
WEST, EAST, SOUTH = TOWN.at("w", 50, 6), TOWN.at("d", -50, -6), TOWN.at("e", 100, -6)
OLD = Box("old", *TOWN.at("d", -100, -6))
NEW = Box("new", *WEST, sites=(EAST, SOUTH, (46, 7)))


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    return TOWN.network(tmp_path_factory.mktemp("town"))


def sites_of(plan):
    return [(s.lat, s.lon) for route in plan.routes for s in route.stops if s.box == "new"]


def test_the_cheapest_site_is_picked_and_each_is_priced(network):
    """Each figure is the difference between whole plans with the box there and without it."""
    plan = plan_rounds(network, [OLD, NEW], [VAN], QUICK)
    (siting,) = plan.sitings
    assert sites_of(plan) == [EAST] == [(siting.chosen.lat, siting.chosen.lon)]
    without = plan_rounds(network, [OLD], [VAN], QUICK).summary
    *reachable, stray = siting.candidates
    for one in reachable:
        whole = plan_rounds(network, [OLD, Box("new", one.lat, one.lon)], [VAN], QUICK).summary
        assert one.added_seconds == whole.duration_seconds - without.duration_seconds
        assert one.added_metres == pytest.approx(whole.metres - without.metres, abs=2)
        assert one.added_cost == pytest.approx(whole.cost - without.cost, abs=0.02)
    assert len(reachable) == 3 and stray.added_cost is None and "No road" in stray.reason
    assert Plan.from_json(json.loads(json.dumps(plan.to_json()))) == plan


def test_a_site_with_no_time_for_it(network):
    """With a shift that has no slack, only the site on the way gets figures."""
    (route,) = plan_rounds(network, [OLD, NEW], [VAN], QUICK).routes
    tight = replace(VAN, max_shift_seconds=route.duration_seconds + 2)
    west, east, *_ = plan_rounds(network, [OLD, NEW], [tight], QUICK).sitings[0].candidates
    assert east.chosen and west.added_seconds is None and "the time" in west.reason


def test_a_box_stands_in_one_place_all_day(network):
    """The morning van passes one site and the evening van another, yet both use the same."""
    boxes = [
        replace(OLD, posted_times=daily(at(10))),
        Box("west", *TOWN.at("w", 100, 6), posted_times=daily(at(17))),
        replace(NEW, sites=(EAST,), posted_times=daily(at(10), at(17))),
    ]
    vans = [
        replace(VAN, shift_end_seconds=at(12)),
        replace(VAN, name="Two", shift_start_seconds=at(16)),
    ]
    planner = Planner(network, boxes, vans, replace(QUICK, day="mon"))
    plan = planner.plan()
    scored, moved = planner.score(orders(plan)), planner.move(plan, "new", "Two", 1, collection=2)
    for result in (plan, scored, moved, planner.replan(plan)):
        first, second = sites_of(result)
        assert first == second and not result.unserved and not result.breaches
        assert sum(one.chosen for one in result.sitings[0].candidates) == 1


def test_a_move_sites_the_box_afresh(network):
    """Given to a van that has nothing else to do, the box leaves the far end of town."""
    planner = Planner(network, [OLD, NEW], [VAN, replace(VAN, name="Two")], QUICK)
    moved = planner.move(planner.score({"One": ["old", "new"]}), "new", "Two")
    chosen = moved.sitings[0].chosen
    assert chosen.van == "Two" and sites_of(moved) == [(chosen.lat, chosen.lon)] != [EAST]
    assert chosen.added_seconds == moved.routes[1].duration_seconds


def test_bad_sites():
    """A site off the globe, and too many sites, are refused."""
    with pytest.raises(InputError, match="Box new, in its other candidate sites: the latitude"):
        replace(NEW, sites=((91, 0),))
    with pytest.raises(InputError, match="candidate sites must be from 0 to 20"):
        replace(NEW, sites=(EAST,) * 21)
