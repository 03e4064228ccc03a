"""What a plan says of itself is true, and it says what it ignores."""

import random
import re
from dataclasses import replace
from itertools import permutations, product

import pytest

from routing_app.exchange import export_plan
from routing_app.planning import Options, Planner, plan_rounds
from tests.planning.town import BOXES, GRID_TOWN, QUICK, VAN, at, daily

MONDAY = replace(QUICK, day="mon")


def cheapest(boxes, vans):
    """By trying every share and order. Returns the most boxes that fit, and their least cost."""
    ordinary, figures = Planner(GRID_TOWN, boxes, [VAN], QUICK), {}
    for size in range(1, len(boxes) + 1):
        for order in permutations(range(len(boxes)), size):
            [route] = ordinary.score({"One": [boxes[at].id for at in order]}).routes
            figures.setdefault(frozenset(order), []).append((route.metres, route.duration_seconds))
    found = []
    for owners in product(range(len(vans) + 1), repeat=len(boxes)):
        shares = [frozenset(at for at, o in enumerate(owners) if o == v) for v in range(len(vans))]
        used = [(van, share) for van, share in zip(vans, shares, strict=True) if share]
        if all(sum(boxes[at].load for at in share) <= (van.capacity or 1e9) for van, share in used):
            cost = sum(min(van.cost(*one) for one in figures[share]) for van, share in used)
            found.append((-sum(map(len, shares)), cost))
    served, cost = min(found)
    return -served, cost


@pytest.mark.parametrize("seed", range(12))
def test_no_claim_is_false_over_wide_ranges_of_cost_and_load(seed):
    """Against brute force: no van is overfilled, and no bound or proof is beaten."""
    pick = random.Random(seed).choice
    currency = pick([1e-4, 1, 1e4])
    boxes = [replace(box, load=pick([0, 0.25, 0.3334, 1 / 3, 0.5000001])) for box in BOXES[:3]]
    vans = [
        replace(
            VAN,
            name=name,
            cost_per_hour=currency * pick([30, 30.01, 27.777, 31, 9e4]),
            fixed_cost=pick([0, 0, 5 * currency, 1e6, 1e9]),
            capacity=pick([None, 1]),
        )
        for name in "ABC"
    ]
    plan = plan_rounds(GRID_TOWN, boxes, vans, replace(QUICK, bound=True))
    served, least = cheapest(boxes, vans)
    by_name = {van.name: van for van in vans}
    cost = sum(by_name[one.van].cost(one.metres, one.duration_seconds) for one in plan.routes)
    assert plan.summary.served == served
    assert all(one.load <= (by_name[one.van].capacity or 1e9) for one in plan.routes)
    if plan.bound:
        assert cost <= least * (1 + plan.bound.gap) + (30 * currency / 3600) / 2
    if not any("only roughly" in warning for warning in plan.warnings):
        assert cost == pytest.approx(least, rel=1e-3)


def test_a_dear_van_that_stays_at_home_does_not_blur_the_others():
    """The van that is a little cheaper gets the round."""
    vans = [
        replace(VAN, name="Hired", fixed_cost=1e9),
        replace(VAN, cost_per_hour=32),
        replace(VAN, name="B"),
    ]
    assert [route.van for route in plan_rounds(GRID_TOWN, BOXES, vans, QUICK).routes] == ["B"]


@pytest.mark.parametrize(("load", "served"), [(0.3334, 2), (1 / 3, 3), (0.3333333334, 2)])
def test_loads_fit_only_if_they_really_do(load, served):
    """Three thirds fill a van, and a hair more overfills it."""
    boxes = [replace(box, load=load) for box in BOXES[:3]]
    assert plan_rounds(GRID_TOWN, boxes, [replace(VAN, capacity=1)], QUICK).summary.served == served


def test_nothing_is_claimed_of_a_problem_that_was_only_estimated():
    """Neither traffic nor a margin is what the engine proves."""
    van = replace(VAN, shift_end_seconds=at(17))
    for options in Options(margin_seconds=0), Options(traffic=None):
        assert plan_rounds(GRID_TOWN, BOXES, [van], options).bound is None
    assert plan_rounds(GRID_TOWN, BOXES, [van], replace(QUICK, bound=True)).bound.optimal


def test_ignoring_posted_times_is_said():
    """With no day, and only if some box has any."""
    boxes = [replace(BOXES[0], posted_times=daily(at(17))), *BOXES[1:]]
    [warning] = plan_rounds(GRID_TOWN, boxes, [VAN], QUICK).warnings
    assert warning.startswith("This plan ignores the posted times of 1 box,")
    assert plan_rounds(GRID_TOWN, boxes, [VAN], MONDAY).warnings == ()
    assert plan_rounds(GRID_TOWN, BOXES, [VAN], QUICK).warnings == ()


def test_a_round_longer_than_anyone_works_is_said():
    """24 hours of emptying, and some driving, need four vans of eight hours."""
    boxes = [replace(box, service_seconds=3 * 3600) for box in BOXES]
    [warning] = plan_rounds(GRID_TOWN, boxes, [VAN], QUICK).warnings
    assert re.match(r"Nobody works as long as One \(24 h .* at least 4 vans", warning)


def test_two_collections_are_two_visits():
    """The first is made before half of the time to the second has gone."""
    box = replace(BOXES[0], posted_times=daily(at(18), at(19)))
    first, second = plan_rounds(GRID_TOWN, [box], [VAN], MONDAY).routes[0].stops
    assert second.seconds - first.seconds >= 1800


def test_no_export_gives_a_side_that_is_unknown():
    """For a box on a street's centre line."""
    pickup = plan_rounds(GRID_TOWN, BOXES[:1], [VAN], QUICK).routes[0].stops[0].pickup
    plan = plan_rounds(GRID_TOWN, [replace(BOXES[0], lat=pickup.lat, lon=pickup.lon)], [VAN], QUICK)
    assert plan.routes[0].stops[0].pickup.side_unknown
    for kind in "csv", "gpx", "geojson":
        text = export_plan(plan, kind).decode()
        assert "unknown" in text
        assert not re.search(r'on (the|your) (left|right)|[,"](left|right)[,"]', text)


@pytest.mark.parametrize("traffic", [{"traffic": None, "margin_seconds": 0}, {}])
def test_boxes_with_one_cause_get_one_remedy_that_is_enough(traffic):
    """Following it serves all seven."""
    boxes = [replace(box, posted_times=daily(at(21))) for box in BOXES[:7]]
    van, options = replace(VAN, shift_end_seconds=at(20)), Options(day="mon", **traffic)
    [remedy] = {entry.remedy for entry in plan_rounds(GRID_TOWN, boxes, [van], options).unserved}
    hour, minute = map(int, re.search(r"until (\d+):(\d+).*all 7", remedy).groups())
    assert at(hour, minute) <= at(21, 30)
    later = replace(van, shift_end_seconds=at(hour, minute))
    assert plan_rounds(GRID_TOWN, boxes, [later], options).summary.served == 7


def test_the_vans_that_a_remedy_asks_for_are_enough():
    """Six boxes are left over, and each further van holds two."""
    boxes = [replace(box, load=1) for box in BOXES]
    plan = plan_rounds(GRID_TOWN, boxes, [replace(VAN, capacity=2)], QUICK)
    [remedy] = {entry.remedy for entry in plan.unserved}
    assert remedy.startswith("Add 3 vans like One, or give One room for 8")
