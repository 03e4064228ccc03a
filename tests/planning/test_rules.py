"""Posted times, loads, shifts and depots, and what is said of a box that does not fit."""

import json
import re
import threading
from dataclasses import replace

import pytest

from gtsp_core import solve
from routing_app.planning import (
    Bound,
    Depot,
    InputError,
    Options,
    Plan,
    Planner,
    Watch,
    plan_rounds,
)
from tests.planning.town import BOXES, DEPOT, GRID_TOWN, QUICK, VAN, at, daily, orders

MONDAY = replace(QUICK, day="mon")
EAST = Depot("East", BOXES[-1].lat, BOXES[-1].lon)


def posted(*times, **changes):
    """A box for each time."""
    pairs = zip(BOXES, times, strict=False)
    return [replace(box, posted_times=daily(time), **changes) for box, time in pairs]


def test_waiting_is_paid_for_but_is_not_driving():
    """The van leaves as late as it may, waits for the second posted time, and drives no longer."""
    boxes = posted(at(12), at(14))
    (route,) = plan_rounds(GRID_TOWN, boxes, [VAN], replace(MONDAY, lateness_seconds=600)).routes
    first, second = route.stops
    assert (first.seconds, second.seconds, first.wait_seconds) == (at(12, 10), at(14), 0)
    assert second.arrival_seconds < at(12, 20) and route.wait_seconds == second.wait_seconds
    (free,) = Planner(GRID_TOWN, boxes, [VAN], QUICK).score({"One": ["G1", "G2"]}).routes
    assert (free.start_seconds, free.wait_seconds) == (at(9), 0)
    assert route.drive_seconds == pytest.approx(free.drive_seconds, abs=60)
    assert route.cost == pytest.approx((route.end_seconds - route.start_seconds) / 120, abs=0.01)


def test_collections_of_the_day():
    """A box is emptied once for each posted time, and one with none that day is listed as such."""
    boxes = [
        replace(BOXES[0], posted_times=daily(at(7), at(7, 20)), load=1.5),
        replace(BOXES[1], posted_times=((), *daily(at(10))[1:])),
        replace(BOXES[2], closed_days=("mon",)),
        replace(BOXES[3], closed_days=("sun",)),
    ]
    plan = plan_rounds(GRID_TOWN, boxes, [VAN], MONDAY)
    early, late = (stop for stop in plan.routes[0].stops if stop.box == "G1")
    assert at(7) <= early.seconds < at(7, 20) <= late.seconds
    assert [(stop.collection, stop.load) for stop in (early, late)] == [(1, 1.5), (2, 3)]
    total = plan.summary
    assert (total.boxes, total.served, total.stops, total.no_collection) == (4, 2, 3, 2)
    data = json.loads(json.dumps(plan.to_json()))
    assert {entry["box"]: entry["reason"] for entry in data["unserved"]} == dict.fromkeys(
        ["G2", "G3"], "No collection on Monday"
    )
    assert not plan.unserved and Plan.from_json(data) == plan
    assert plan_rounds(GRID_TOWN, boxes, [VAN], QUICK).summary.stops == 4


def test_later_collections_have_labels_of_their_own():
    """In plan.json no `box` repeats, even beside a box named like a label; it all reads back."""
    thrice = replace(BOXES[0], id="7", posted_times=daily(at(9), at(12), at(20)))
    van = replace(VAN, shift_end_seconds=at(17))
    boxes = [thrice, replace(BOXES[1], id="7#2")]
    plan = plan_rounds(GRID_TOWN, boxes, [van], replace(QUICK, day="mon"))
    data = plan.to_json()
    listed = [(one["box"], one["box_id"]) for one in data["routes"][0]["stops"] + data["unserved"]]
    assert sorted(listed) == [("7", "7"), ("7##2", "7"), ("7#2", "7#2"), ("7#3", "7")]
    counts = [data["summary"][key] for key in ("boxes", "served", "collections", "stops")]
    assert counts == [2, 1, 4, 3]
    assert Plan.from_json(data) == plan


def test_a_round_may_end_elsewhere():
    """The route leads to the end depot, whose cut-off binds, while the start depot's does not."""
    van = replace(VAN, depot=replace(DEPOT, cutoff_seconds=at(8)), end_depot=EAST)
    plan = plan_rounds(GRID_TOWN, BOXES, [van], QUICK)
    assert plan.summary.served == 8 and plan.routes[0].end_depot == EAST
    assert plan.routes[0].geometry[-1] == pytest.approx((EAST.lat, EAST.lon), abs=2e-4)
    assert Plan.from_json(json.loads(json.dumps(plan.to_json()))) == plan
    hurried = replace(van, end_depot=replace(EAST, cutoff_seconds=at(9, 10)))
    assert plan_rounds(GRID_TOWN, BOXES, [hurried], QUICK).routes[0].end_seconds <= at(9, 10)


def test_fewest_vans():
    """Two cheap small vans cost least, and one dear large van is fewest."""
    small = [replace(VAN, name=name, capacity=4) for name in "AB"]
    vans = [*small, replace(VAN, name="Large", fixed_cost=100)]
    boxes = [replace(box, load=1) for box in BOXES]
    assert set(orders(plan_rounds(GRID_TOWN, boxes, vans, QUICK))) == {"A", "B"}
    fewest = replace(QUICK, objective="vehicles")
    assert set(orders(plan_rounds(GRID_TOWN, boxes, vans, fewest))) == {"Large"}


@pytest.mark.parametrize(
    ("boxes", "limits", "reason", "remedy"),
    [
        (
            posted(at(18)),
            {"depot": replace(DEPOT, cutoff_seconds=at(17, 45))},
            r"Posted 18:00, but .*back by 17:45 \(the cut-off at Yard\).* before 18:0\d",
            "Move the cut-off at Yard to 18:0",
        ),
        (posted(at(18)), {"shift_end_seconds": at(17)}, "17:00 .the end of its shift", "Move the"),
        (posted(at(7)), {"shift_start_seconds": at(9)}, "before 09:0.*after 08:00", "One 1 h 0"),
        (posted(at(12), load=7.5), {"capacity": 5}, "load is 7.5.*holds 5", "at least 7.5"),
        (posted(at(12)), {"max_shift_seconds": 60}, "alone takes One.*to 1 min", "Allow a shift"),
        (posted(at(12), at(12), load=3), {"capacity": 5}, "would carry 6", "room for 1 more"),
        (posted(at(10), at(16)), {"max_shift_seconds": at(4)}, "out for 5 h 0", "by 1 h 0"),
        (posted(at(12), at(12), service_seconds=4000), {}, "busy then", "min more lateness"),
        (
            posted(at(12), at(12), service_seconds=1500),
            {"shift_end_seconds": at(12, 40)},
            "would be back at 12:5., after 12:40",
            "come back 1. min later",
        ),
    ],
)
def test_reasons_and_remedies(boxes, limits, reason, remedy):
    """Each limit that leaves a box out is named with its figures, and with what would help."""
    (entry,) = plan_rounds(GRID_TOWN, boxes, [replace(VAN, **limits)], MONDAY).unserved
    assert re.search(reason, entry.reason) and re.search(remedy, entry.remedy)
    assert entry.remedy.startswith("Add a van") == (len(boxes) > 1)


def test_progress_keeps_moving_and_carries_the_cost(monkeypatch):
    """Reports go on while the engine is silent, and its best cost is the plan's, in money."""
    shares, costs, heard = [], [], threading.Semaphore(0)
    vans = [replace(VAN, name=name, cost_per_km=2, fixed_cost=10) for name in "AB"]

    def progress(stage, share):
        assert threading.current_thread() is threading.main_thread()
        shares.append(share)
        heard.release()

    def solve_and_fall_silent(problem, method, **options):
        result = solve(problem, **options | {"time_limit": 0.1})
        for _ in range(len(shares) + 3):
            assert heard.acquire(timeout=30)
        return result

    monkeypatch.setattr("routing_app.planning.solving.by_method.solve", solve_and_fall_silent)
    options = Options("vehicles", time_limit=600, traffic=None)
    plan = plan_rounds(GRID_TOWN, BOXES, vans, options, Watch(progress, on_cost=costs.append))
    assert shares == sorted(set(shares))
    assert costs[-2:] == pytest.approx([plan.summary.cost] * 2, abs=0.02)


@pytest.mark.parametrize(
    ("objective", "gap", "text"),
    [
        ("cost", 0.01201, "within 1.3% of the best possible"),
        ("cost", 0, "within 0.1% of the best possible"),
        ("even", 0.25, "within 25% of the best possible"),
        ("cost", None, None),
    ],
)
def test_a_bound_is_never_overstated(monkeypatch, objective, gap, text):
    """The gap is rounded up, only a proof is optimal, and with no bound nothing is said."""

    def solve_with_gap(problem, method, **options):
        result = solve(problem, **options)
        lower_bound = None if gap is None else result.cost / (1 + gap)
        return replace(result, lower_bound=lower_bound, gap=gap, optimal=False)

    monkeypatch.setattr("routing_app.planning.solving.by_method.solve", solve_with_gap)
    vans = [VAN, replace(VAN, name="Two")]
    plan = plan_rounds(GRID_TOWN, BOXES, vans, replace(QUICK, objective=objective))
    assert (plan.to_json()["bound"] or {}).get("text") == text
    assert Plan.from_json(plan.to_json()).bound == plan.bound
    if objective == "even":
        longest = max(route.duration_seconds for route in plan.routes)
        assert plan.bound.lower_bound == round(longest * 0.8)


def test_one_van_is_proven_optimal():
    """Whatever objective is asked for, a lone van's small round comes with a proof of its cost."""
    plan = plan_rounds(GRID_TOWN, BOXES, [VAN], Options("even", time_limit=60, traffic=None))
    assert plan.bound == Bound("cost", plan.summary.cost, 0, optimal=True)
    assert plan.to_json()["bound"]["text"] == "optimal"


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda: replace(VAN, shift_start_seconds=9, shift_end_seconds=9), "ends when it starts"),
        (lambda: replace(BOXES[0], closed_days=("Monday",)), "one of mon, tue"),
        (lambda: replace(BOXES[0], posted_times=((60,),)), "cover 7 days"),
        (lambda: replace(BOXES[0], load=-1), "load must be from 0"),
        (lambda: Options(objective="fast"), "one of cost, vehicles, even"),
        (
            lambda: Planner(GRID_TOWN, BOXES, [replace(VAN, shift_end_seconds=at(8))]),
            "by 08:00, but does not start until 09:00",
        ),
    ],
)
def test_impossible_rules(make, complaint):
    """A rule that makes no sense is refused with the cause."""
    with pytest.raises(InputError, match=complaint):
        make()


def test_vans_of_many_rates_share_their_tables():
    """The cheapest to drive goes out, and the plan costs what that van's own rates come to."""
    vans = [replace(VAN, name=f"Van {n}", cost_per_km=9 - n, fixed_cost=10) for n in range(8)]
    planner = Planner(GRID_TOWN, BOXES, vans, QUICK)
    assert len(planner.posed().problem.profiles) == 1
    (route,) = planner.plan().routes
    hours = route.duration_seconds / 3600
    assert route.van == "Van 7"
    assert route.cost == pytest.approx(
        10 + route.metres / 500 + hours * VAN.cost_per_hour, abs=0.02
    )
