"""Breaks, unloading, dispatches, split and night shifts, open ends, range and priorities."""

import random
from dataclasses import replace

import pytest

from routing_app.exchange import describe_plan, export_plan
from routing_app.planning import Break, InputError, Options, Plan, Planner, plan_rounds
from tests.planning.audit import audit
from tests.planning.town import BOXES, DEPOT, GRID_TOWN, QUICK, VAN, at, daily, orders

MONDAY = replace(QUICK, day="mon")
UNLOADING = replace(DEPOT, unload_seconds=300)


def posted(*times, **values):
    return [
        replace(box, posted_times=daily(t), **values) for box, t in zip(BOXES, times, strict=False)
    ]


def random_day(seed):
    pick = random.Random(seed).choice
    boxes = [
        replace(
            box,
            load=pick([0, 1, 2]),
            service_seconds=pick([60, 900]),
            posted_times=pick([None, daily(at(9)), daily(at(11, 50)), daily(at(16, 40))]),
            dispatch_seconds=pick([None, None, None, at(18)]),
        )
        for box in BOXES
    ]
    vans = [
        replace(
            VAN,
            name=name,
            depot=pick([DEPOT, UNLOADING]),
            capacity=pick([None, 3]),
            shift_start_seconds=at(8),
            breaks=pick(
                [(), (Break(1800, at(12), at(12, 15)),), (Break(600, after_seconds=1800),)]
            ),
            ends_at_last_box=pick([False, False, True]),
            range_km=pick([None, 3]),
            **pick([{}, {"shift_end_seconds": at(13), "later_shifts": ((at(16), at(19)),)}]),
        )
        for name in "AB"
    ]
    return boxes, vans, Options(day="mon", time_limit=0.1, margin_seconds=pick([None, 0, 300]))


@pytest.mark.parametrize("seed", range(16))
def test_any_mix_keeps_every_rule_in_traffic(seed):
    """An audit of plan.json finds no fault, scoring the rounds finds none, and they read back."""
    boxes, vans, options = random_day(seed)
    planner = Planner(GRID_TOWN, boxes, vans, options)
    plan = planner.plan()
    audit(plan.to_json(), boxes, vans)
    assert plan.routes
    assert not plan.breaches
    assert all(entry.reason and entry.remedy for entry in plan.unserved)
    assert Plan.from_json(plan.to_json()) == plan
    again = planner.keep(plan)
    audit(again.to_json(), boxes, vans)
    assert again.summary.stops >= plan.summary.stops


def test_a_full_van_unloads_and_goes_on():
    """It makes two trips, and its route passes the depot where the call says."""
    boxes = [replace(box, load=1) for box in BOXES[:4]]
    assert plan_rounds(GRID_TOWN, boxes, [replace(VAN, capacity=2)], QUICK).summary.served == 2
    plan = plan_rounds(GRID_TOWN, boxes, [replace(VAN, capacity=2, depot=UNLOADING)], QUICK)
    [route] = plan.routes
    [call] = route.depot_calls
    assert ([stop.load for stop in route.stops], route.load) == ([1, 2, 1, 2], 4)
    assert (call.position, call.load, call.end_seconds - call.seconds) == (2, 2, 300)
    assert set(route.nodes[call.segment : call.segment + 2]) == set(route.nodes[:2])
    assert "unloading 09:0" in export_plan(plan, "csv").decode()


def test_lunch_is_taken_in_its_window():
    """Boxes on either side of noon, and no work from 12:00 to 12:30."""
    van = replace(VAN, breaks=(Break(1800, at(12), at(12)),))
    plan = plan_rounds(GRID_TOWN, posted(at(10, 50), at(12), at(12, 10)), [van], MONDAY)
    [route] = plan.routes
    assert [(one.seconds, one.end_seconds) for one in route.breaks] == [(at(12), at(12, 30))]
    assert [stop.seconds < at(12) for stop in route.stops] == [True, False, False]


def test_mail_is_in_for_the_first_dispatch_after_its_window():
    """A morning box forces a call; one posted after the last dispatch is named in a warning."""
    depot = replace(UNLOADING, dispatch_seconds=(at(10), at(19)))
    boxes = posted(at(9), at(17), at(19, 30))
    plan = plan_rounds(GRID_TOWN, boxes, [replace(VAN, depot=depot)], MONDAY)
    [route] = plan.routes
    assert [stop.dispatch_seconds for stop in route.stops] == [at(10), at(19), None]
    assert [call.position for call in route.depot_calls] == [1, 2]
    assert route.depot_calls[0].seconds <= at(10)
    assert plan.warnings == (f"These boxes are posted too late for any dispatch: {boxes[2].id}",)


def test_a_split_shift_is_one_van_with_unpaid_rest():
    """Its fixed cost is paid once, and the hours between its shifts not at all."""
    hours = {"shift_start_seconds": at(8), "shift_end_seconds": at(11)}
    van = replace(VAN, fixed_cost=40, later_shifts=((at(16), at(20)),), **hours)
    [route] = plan_rounds(GRID_TOWN, posted(at(9), at(17)), [van], MONDAY).routes
    assert [call.between_shifts for call in route.depot_calls] == [True]
    assert route.end_seconds > at(17)
    assert route.cost < 45


@pytest.mark.parametrize("hours", [{}, {"shift_start_seconds": at(22), "shift_end_seconds": at(2)}])
def test_a_night_round_runs_past_midnight(hours):
    """It takes Tuesday's 00:15 and not Monday's, and says so."""
    boxes = posted(at(23, 30), at(0, 15))
    boxes[1] = replace(boxes[1], posted_times=((at(0, 10),), (at(0, 15),), *[()] * 5))
    plan = plan_rounds(GRID_TOWN, boxes, [replace(VAN, **hours)], MONDAY)
    [route] = plan.routes
    assert sorted(stop.posted_seconds for stop in route.stops) == [at(23, 30), at(24, 15)]
    assert route.duration_seconds < 3600
    assert "on Tuesday" in describe_plan(plan)[3]
    assert "on Sunday night's rounds" in plan.warnings[0]


def test_an_open_round_ends_at_its_last_box():
    """It has no way home, and is shorter for it."""
    closed = plan_rounds(GRID_TOWN, BOXES, [VAN], QUICK).routes[0]
    [route] = plan_rounds(GRID_TOWN, BOXES, [replace(VAN, ends_at_last_box=True)], QUICK).routes
    last = route.stops[-1]
    assert (route.home_steps, route.end_seconds) == ((), last.seconds + last.service_seconds)
    assert route.geometry[-1] == (last.pickup.lat, last.pickup.lon)
    assert route.metres < closed.metres


def test_one_box_of_high_priority_outweighs_three():
    """Where not all fit."""
    boxes = [replace(BOXES[0], load=3, priority=1), *(replace(box, load=1) for box in BOXES[1:4])]
    plan = plan_rounds(GRID_TOWN, boxes, [replace(VAN, capacity=3)], QUICK)
    assert orders(plan) == {"One": [BOXES[0].id]}


def test_vans_that_do_not_work_stay_at_the_depot():
    """By their days, or for one plan. A name that no van has is refused."""
    vans = [replace(VAN, name="A", days=("sat",)), replace(VAN, name="B"), replace(VAN, name="C")]
    plan = plan_rounds(GRID_TOWN, BOXES, vans, replace(MONDAY, vans_left_out=("B",)))
    assert (list(orders(plan)), plan.unused_vans) == (["C"], ("A", "B"))
    with pytest.raises(InputError, match="No van works on Monday"):
        Planner(GRID_TOWN, BOXES, vans[:1], MONDAY)
    with pytest.raises(InputError, match="no van 'D' to leave out"):
        Planner(GRID_TOWN, BOXES, vans, replace(MONDAY, vans_left_out=("D",)))


def test_given_rounds_list_what_they_break_of_the_working_day():
    """A range and a dispatch, each in the planner's units."""
    boxes = [replace(box, dispatch_seconds=at(9, 5)) for box in BOXES[:1]] + BOXES[1:]
    planner = Planner(GRID_TOWN, boxes, [replace(VAN, range_km=1)], QUICK)
    breaches = planner.score({"One": [box.id for box in boxes]}).breaches
    messages = {breach.kind: breach.message for breach in breaches}
    assert messages["distance"].endswith("and has a range of 1 km")
    assert messages["dispatch"].endswith("after its dispatch at 09:05")
