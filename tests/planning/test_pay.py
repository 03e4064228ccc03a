"""Guaranteed hours, signing on and overtime in each way to a plan, and how long waits are spent."""

import random
from dataclasses import replace
from itertools import permutations

import pytest

from routing_app.exchange import describe_plan, read_fleet
from routing_app.planning import InputError, Options, Plan, Planner, plan_rounds
from routing_app.planning.sharing import Underway, share_out
from tests.planning.audit import audit
from tests.planning.test_working_day import MONDAY, UNLOADING, posted, random_day
from tests.planning.town import BOXES, DEPOT, GRID_TOWN, QUICK, VAN, at, orders

PAY = {
    "min_paid_seconds": at(4),
    "sign_on_seconds": 900,
    "overtime_after_seconds": at(8),
    "overtime_per_hour": 45,
}
PAID = replace(VAN, **PAY)
VANS = [replace(PAID, name=name) for name in "AB"]


def check_accounts(content, vans):
    """As an accountant would, minute by minute from the times in plan.json."""
    by_name = {van.name: van for van in vans}
    for route in content["routes"]:
        van = by_name[route["van"]]
        rests = [call for call in route["depot_calls"] if call["between_shifts"]]
        off = sum(call["end_seconds"] - call["seconds"] for call in rests)
        worked = route["end_seconds"] - route["start_seconds"] - off
        paid = max(worked + van.sign_on_seconds, van.min_paid_seconds)
        over = max(paid - van.overtime_after_seconds, 0)
        wages = ((paid - over) * van.cost_per_hour + over * van.overtime_per_hour) / 3600
        assert (route["paid_seconds"], route["overtime_seconds"]) == (paid, over)
        cost = van.fixed_cost + wages + van.cost_per_km * route["metres"] / 1000
        assert route["cost"] == pytest.approx(cost, abs=0.011)
    assert content["summary"]["paid_seconds"] == sum(r["paid_seconds"] for r in content["routes"])


@pytest.mark.parametrize("seed", range(8))
def test_any_mix_is_paid_by_the_rules(seed):
    """With breaks, calls and split shifts in traffic: as planned, as scored and as read back."""
    boxes, vans, options = random_day(seed)
    pick = random.Random(seed).choice
    pay = PAY | {"overtime_after_seconds": at(pick([2, 5])), "cost_per_km": pick([0, 0.3])}
    vans = [replace(van, **pay) for van in vans]
    planner = Planner(GRID_TOWN, boxes, vans, options)
    plan = planner.plan()
    audit(plan.to_json(), boxes, vans)
    for one in plan, planner.score(orders(plan)):
        check_accounts(one.to_json(), vans)
    assert Plan.from_json(plan.to_json()) == plan


@pytest.mark.parametrize(("last", "duties"), [(at(13), 1), (at(17), 1), (at(18, 45), 2)])
def test_a_duty_is_dropped_until_overtime_is_dearer(last, duties):
    """By the hour, two vans would always go. The plan costs the least of all ways to drive it."""
    boxes = posted(at(9), at(9), last)
    options = replace(MONDAY, lateness_seconds=300)
    assert plan_rounds(GRID_TOWN, boxes, [VAN, replace(VAN, name="B")], options).summary.vans == 2
    planner = Planner(GRID_TOWN, boxes, [replace(van, fixed_cost=20) for van in VANS], options)
    given = (
        planner.score({"A": order[:cut], "B": order[cut:]})
        for order in permutations(box.id for box in boxes)
        for cut in range(4)
    )
    total = planner.plan().summary
    assert total.cost == pytest.approx(min(g.summary.cost for g in given if not g.breaches))
    assert total.vans == duties


@pytest.mark.parametrize("count", [1, 2])
def test_a_round_within_its_guarantee_is_still_the_shortest(count):
    """Any order would cost the same, and its driver would not thank us for it."""
    total = plan_rounds(GRID_TOWN, BOXES, VANS[:count], QUICK).summary
    assert (total.cost, total.paid_seconds) == (120, at(4))
    hourly = plan_rounds(GRID_TOWN, BOXES, [VAN], QUICK).summary
    assert total.duration_seconds == hourly.duration_seconds == hourly.paid_seconds


def test_moves_and_kept_rounds_are_priced_by_the_pay():
    """One box on a second van costs a whole guarantee, and keeping the rounds drops that duty."""
    planner = Planner(GRID_TOWN, BOXES, VANS, QUICK)
    plan = planner.plan()
    moved = planner.move(plan, BOXES[0].id, plan.unused_vans[0])
    assert (moved.summary.cost, moved.summary.paid_seconds) == (240, at(8))
    assert "2 duties: " in describe_plan(moved)[2] and "8 h 00 min paid" in describe_plan(moved)[2]
    assert planner.keep(moved).summary.cost == 120


@pytest.mark.parametrize(("worked", "paid", "rate"), [(at(3), at(0, 45), 30), (at(8), None, 45)])
def test_a_van_that_is_out_has_used_some_of_its_paid_hours(worked, paid, rate):
    """Sharing out neither signs it on again, nor gives it a new guarantee or a new eight hours."""
    plan = plan_rounds(GRID_TOWN, BOXES, [PAID], QUICK)
    [route] = plan.routes
    made, underway = {(route.stops[0].box, 1)}, {PAID.name: Underway(route, route.stops[0], 0)}
    now = route.start_seconds + worked
    [rest] = share_out(GRID_TOWN, BOXES, [PAID], QUICK, plan, made, underway, now).routes
    assert rest.paid_seconds == (paid or rest.duration_seconds)
    assert rest.cost == pytest.approx(rest.paid_seconds * rate / 3600, abs=0.011)


@pytest.mark.parametrize("options", [MONDAY, Options(day="mon", time_limit=1)])
def test_a_long_wait_is_spent_at_the_depot_if_that_costs_no_more(options):
    """No box's time changes. With a cost per km or no calls at the depot, it is a break nearby."""
    boxes, van = posted(at(10), at(13), load=2), replace(PAID, depot=UNLOADING)
    vans = van, replace(van, cost_per_km=0.3), replace(van, depot=DEPOT)
    home, *away = (plan_rounds(GRID_TOWN, boxes, [one], options) for one in vans)
    audit(home.to_json(), boxes, [van])
    [route], [call] = home.routes, home.routes[0].depot_calls
    assert call.wait_seconds > at(1, 30) and not any(stop.has_long_wait for stop in route.stops)
    assert [call.load, *(stop.load for stop in route.stops)] == [2, 2, 2]
    assert route.wait_seconds == call.wait_seconds + sum(stop.wait_seconds for stop in route.stops)
    for plan in away:
        assert not plan.routes[0].depot_calls and plan.routes[0].stops[1].has_long_wait
    assert (route.cost, route.end_seconds) == (away[1].summary.cost, away[1].routes[0].end_seconds)


def test_a_method_that_prices_only_drives_refuses_pay_rules():
    """It would prove the wrong plan best."""
    with pytest.raises(InputError, match="One has guaranteed hours"):
        plan_rounds(GRID_TOWN, BOXES, [PAID], replace(QUICK, method="dynamic"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"overtime_per_hour": 1.5}, "costs 1.5 an hour, which is less than an ordinary hour's 30"),
        ({"overtime_per_hour": 0}, "needs both"),
        ({"overtime_after_seconds": 0}, "needs both"),
    ],
)
def test_overtime_that_is_half_given_is_refused(change, message):
    """A multiplier is not taken for a cheap hour."""
    with pytest.raises(InputError, match=message):
        plan_rounds(GRID_TOWN, BOXES, [replace(PAID, **change)], QUICK)


@pytest.mark.parametrize(
    "table",
    [
        "name,min_paid_hours,sign_on_minutes,overtime_after_hours,overtime_per_hour\nOne,4,15,8,45",
        "Van;Guaranteed hours;Sign-on (min);Overtime after;Overtime rate\nOne;4:00;15;8 h;€ 45,00",
    ],
)
def test_a_fleet_table_gives_the_pay_rules(table):
    """Zeros and blanks mean none."""
    comma = ";" if ";" in table else ","
    table += f"\nZero{f'{comma}0' * 4}\nBlank{comma * 4}"
    none = [replace(VAN, name=name) for name in ("Zero", "Blank")]
    assert read_fleet(table.encode(), "vans.csv", DEPOT) == [PAID, *none]
