"""Plans in traffic, and their margin."""

from dataclasses import replace

import numpy as np
import pytest

from gtsp_core import NO_ARC
from routing_app.planning import Options, Planner, plan_rounds
from routing_app.planning.problem.converting import Conversion, converted
from routing_app.roads import Traffic, large_tables
from tests.planning.audit import audit
from tests.planning.town import BOXES, GRID_TOWN, VAN, at, daily, orders


def jam(factor):
    """Every town road is this much slower from noon on Monday."""
    return Traffic(((1,) * 12 + (factor,) * 12, *[(1,) * 24] * 6), "A jam")


def drives(plan):
    return [(stop.drive_seconds, stop.free_seconds) for one in plan.routes for stop in one.stops]


def ratio(plan):
    taken, free = map(sum, zip(*drives(plan), strict=True))
    return taken / free


def test_drive_times_follow_the_day_and_the_hour():
    """In a search, a score and a move alike."""
    options = Options(day="mon", traffic=jam(4), start_seconds=at(13))
    vans = [VAN, replace(VAN, name="Two")]
    planner = Planner(GRID_TOWN, BOXES, vans, options)
    plan = planner.plan()
    moved = planner.move(plan, BOXES[0].id, "Two" if "One" in orders(plan) else "One")
    assert min(map(ratio, (plan, planner.score(orders(plan)), moved))) > 1.5
    assert plan.traffic == "A jam"
    for calm in replace(options, day="tue"), replace(options, start_seconds=at(9)):
        assert ratio(plan_rounds(GRID_TOWN, BOXES, vans, calm)) == pytest.approx(1, abs=0.02)


def test_rounds_hold_where_the_jam_begins_midway():
    """Estimates for one hour are far off, and the plan still keeps its windows."""
    boxes = [replace(box, posted_times=daily(at(11, 10)), service_seconds=420) for box in BOXES]
    options = Options(day="mon", traffic=jam(10), margin_seconds=0)
    vans = [VAN, replace(VAN, name="Two", fixed_cost=100)]
    plan = plan_rounds(GRID_TOWN, boxes, vans, options)
    audit(plan.to_json(), boxes, vans)
    assert plan.summary.served == 8


def test_replanning_keeps_a_round_that_only_just_fits():
    """The search's cautious estimates rule it out, and would pay for a second van."""
    boxes = [replace(box, posted_times=daily(at(13))) for box in BOXES]
    vans = [VAN, replace(VAN, name="Two", fixed_cost=100)]
    options = Options(day="mon", traffic=jam(4), margin_seconds=0, lateness_seconds=7200)

    def last_collection(plan):
        return max(stop.seconds for route in plan.routes for stop in route.stops)

    roomy = plan_rounds(GRID_TOWN, boxes, vans, options)
    tight = replace(options, lateness_seconds=last_collection(roomy) - at(13))
    planner = Planner(GRID_TOWN, boxes, vans, tight)
    given = planner.score(orders(roomy))
    assert not given.breaches and given.summary.vans == 1
    plan = planner.replan(given)
    assert not plan.breaches and plan.summary.served == 8
    assert plan.summary.cost <= given.summary.cost


def morning_and_afternoon(margin):
    box = replace(BOXES[0], posted_times=daily(at(9, 30), at(14, 20)))
    return plan_rounds(GRID_TOWN, [box], [VAN], Options(day="sat", margin_seconds=margin))


def test_a_margin_keeps_time_in_hand_and_says_what_that_costs():
    """With none, the first stop is at the window's last second, and is late on most days."""
    bare, automatic, asked = map(morning_and_afternoon, (0, None, 600))
    in_hand = [at(10, 30) - plan.routes[0].stops[0].seconds for plan in (bare, automatic, asked)]
    assert in_hand[0] == 0
    assert 60 <= in_hand[1] < 600 <= in_hand[2]
    assert bare.routes[0].on_time_chance < 0.5
    assert automatic.on_time_share >= 0.97
    assert bare.margin_cost is None
    assert asked.margin_cost == pytest.approx(asked.summary.cost - bare.summary.cost, abs=0.02)


@pytest.mark.parametrize("margin", [None, 900, 7200])
def test_a_margin_leaves_no_box_unserved(margin):
    """The hour is only just enough for all eight, and exactly the stops near its end are tight."""
    boxes = [replace(box, posted_times=daily(at(10)), service_seconds=465) for box in BOXES]
    options = Options(day="mon", margin_seconds=0)
    assert plan_rounds(GRID_TOWN, boxes, [VAN], options).summary.served == 8
    plan = plan_rounds(GRID_TOWN, boxes, [VAN], replace(options, margin_seconds=margin))
    audit(plan.to_json(), boxes, [VAN])
    stops = plan.routes[0].stops
    assert (len(stops), stops[-1].tight) == (8, True)
    if margin:
        assert [stop.tight for stop in stops] == [s.seconds + margin > at(11) for s in stops]


def test_a_converted_table_is_right_in_every_row(monkeypatch):
    """Block by block and in place, it equals plain arithmetic, and missing arcs stay missing."""
    monkeypatch.setattr(large_tables, "_CELLS_AT_ONCE", 100)
    table = np.random.default_rng(1).integers(0, 1000, (30, 30), np.int32)
    expected = np.rint(table * 1.25 + 7)
    table[3, 4] = expected[3, 4] = NO_ARC
    table[5, 6] = expected[5, 6] = NO_ARC - 1
    converted(table, Conversion(1.25, 7), into=table)
    assert (table == expected).all()
