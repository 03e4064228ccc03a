"""Rounds that stay put, and sharing out what is left of a day."""

from dataclasses import replace

import pytest

from routing_app.planning import Options, Planner, plan_rounds
from routing_app.planning.explaining.changes import changes_of
from routing_app.planning.inputs import Break
from routing_app.planning.route import PlannedBreak
from routing_app.planning.sharing import Underway, share_out
from tests.planning.town import BOXES, GRID_TOWN, QUICK, VAN, at, daily, orders, rounds

VANS = [replace(VAN, name=name, required=True) for name in "AB"]
EVEN = replace(QUICK, objective="even")


@pytest.mark.parametrize("options", [QUICK, EVEN, Options("even")])
def test_boxes_come_and_go_and_the_rest_stay(options):
    """The others keep their van and their order, and each driver is told what is new."""
    before = plan_rounds(GRID_TOWN, BOXES[:7], VANS, EVEN)
    gone, new = BOXES[0].id, BOXES[7].id
    after = Planner(GRID_TOWN, BOXES[1:], VANS, options).keep(before)
    for van, order in orders(before).items():
        assert [box for box in orders(after)[van] if box != new] == [b for b in order if b != gone]
    assert [box for change in after.changes for box in change.gained] == [new]
    assert [box for change in after.changes for box in change.lost] == [gone]
    fresh = plan_rounds(GRID_TOWN, BOXES[1:], VANS, options)
    saving = max(after.summary.cost - fresh.summary.cost, 0)
    assert after.free_hand_saving == pytest.approx(saving, abs=0.03)


def test_a_change_that_clearly_pays_is_made():
    """A van that costs 100 is not kept for two boxes."""
    vans = [replace(van, required=False, fixed_cost=100) for van in VANS]
    ids = [box.id for box in BOXES]
    after = Planner(GRID_TOWN, BOXES, vans, QUICK).keep({"A": ids[:6], "B": ids[6:]})
    assert rounds(after) == {"A": sorted(ids)}
    named = {stop.box: f"{stop.address} ({stop.box})" for stop in after.routes[0].stops}
    lost = f"{named[ids[6]]} and {named[ids[7]]}"
    assert after.changes[1].text == f"Stays at the depot. Loses {lost} to A."


def test_vans_and_boxes_that_are_gone_are_no_error():
    """Their work goes to the others."""
    after = Planner(GRID_TOWN, BOXES, VANS, QUICK).keep({"Sold": [BOXES[0].id, "No such box"]})
    assert after.summary.served == 8


def test_only_the_stop_that_moved_is_said_to_have_moved():
    """Not all those that it passed."""
    plan = Planner(GRID_TOWN, BOXES, [VAN], QUICK).score({"One": [box.id for box in BOXES]})
    first, *rest = orders(plan)["One"]
    [change] = changes_of({"One": [*rest, first]}, plan.routes)
    assert (change.gained, change.lost, change.reordered) == ((), (), (first,))


@pytest.mark.parametrize("names", ["AB", "BA"])
def test_a_fresh_plan_names_its_rounds_after_those_that_they_resemble(names):
    """Whichever van had which."""
    planner = Planner(GRID_TOWN, BOXES, VANS, EVEN)
    earlier = dict(zip(names, rounds(planner.plan()).values(), strict=True))
    assert rounds(planner.plan(like=earlier)) == earlier


def broken_down(vans, now, boxes=BOXES):
    """Each van has made its first stop, and then B breaks down."""
    options = Options("even", day="mon")
    plan = plan_rounds(GRID_TOWN, boxes, vans, options)
    made = {(route.stops[0].box, 1) for route in plan.routes}
    underway = {one.van: Underway(one, one.stops[0], one.stops[0].load) for one in plan.routes}
    options = replace(options, vans_left_out=("B",))
    return plan, share_out(GRID_TOWN, boxes, vans, options, plan, made, underway, now)


def test_what_is_left_goes_on_from_where_the_van_is():
    """From its last stop, not before now, with its load on board, and home to its depot."""
    boxes = [replace(box, load=1) for box in BOXES]
    plan, rest = broken_down([replace(van, capacity=6) for van in VANS], at(9, 10), boxes)
    [route], here = rest.routes, plan.routes[0].stops[0].pickup
    assert route.geometry[0] == pytest.approx((here.lat, here.lon))
    assert (route.start_seconds, route.end_depot) == (at(9, 10), VAN.depot)
    assert [stop.load for stop in route.stops] == [2, 3, 4, 5, 6]
    assert [entry.kind for entry in rest.unserved] == ["load"]


def test_a_box_that_can_only_be_late_is_still_emptied():
    """And the plan says that it will be late."""
    boxes = [replace(box, posted_times=daily(at(9))) for box in BOXES]
    _, rest = broken_down(VANS, at(9, 55), boxes)
    assert (rest.summary.stops, rest.unserved) == (6, ())
    assert {breach.kind for breach in rest.breaches} == {"late"}


@pytest.mark.parametrize(("made_at", "owed"), [(at(11), 0), (at(9, 59), 1)])
def test_a_driver_gets_a_break_once(made_at, owed):
    """Its window is still open, and the last stop was made after the planned break, or before."""
    options = Options(day="mon")
    plan = plan_rounds(GRID_TOWN, BOXES, [VAN], options)
    last = replace(plan.routes[0].stops[0], seconds=made_at)
    stops, breaks = (last, *plan.routes[0].stops[1:]), (PlannedBreak(0, at(10), at(10, 30)),)
    underway = {VAN.name: Underway(replace(plan.routes[0], stops=stops, breaks=breaks), last, 0)}
    van = replace(VAN, breaks=(Break(1800, at(10), at(13)),))
    rest = share_out(GRID_TOWN, BOXES, [van], options, plan, {(last.box, 1)}, underway, at(12, 58))
    [route] = rest.routes
    assert (len(route.breaks) + (route.start_seconds >= at(13, 28))) == owed


def test_mail_on_board_keeps_its_dispatch():
    """The van that carries it is at a depot by then, though it cannot unload on the way."""
    options = Options(day="mon", start_seconds=at(9))
    plan = plan_rounds(GRID_TOWN, BOXES, VANS[:1], options)
    [route], now = plan.routes, at(9, 5)
    made, ends = {(route.stops[0].box, 1)}, []
    for due in (None, at(9, 12)):
        underway = {"A": Underway(route, route.stops[0], 0, due)}
        rest = share_out(GRID_TOWN, BOXES, VANS, options, plan, made, underway, now)
        assert rest.summary.stops == len(BOXES) - 1
        own = [one for one in rest.routes if one.van == "A"]
        calls = [call.seconds for one in own for call in one.depot_calls]
        ends.append(min([*calls, *(one.end_seconds for one in own)], default=now))
    assert ends[0] > at(9, 12) >= ends[1]
