"""Windows, a box's own lateness, types of van, and loads that are split over visits."""

import random
from collections import defaultdict
from dataclasses import replace
from functools import cache
from itertools import pairwise, permutations, product

import pytest

from routing_app.exchange import parse_posted_times
from routing_app.planning import Plan, Planner, move_stop, plan_rounds
from routing_app.planning.sharing import Underway, share_out
from tests.planning.town import BOXES, DEPOT, GRID_TOWN, QUICK, VAN, at, daily, rounds

MONDAY = replace(QUICK, day="mon")
UNLOADING = replace(DEPOT, unload_seconds=300)
# A label and the box's minutes late, with the first and last second that they allow.
TERMS = [
    ("", None, 0, at(48)),
    ("17:15-17:18", None, at(17, 15), at(17, 18)),
    ("Mo 17:00-17:16; Tu 08:00", 1, at(17), at(17, 16)),
    ("17:10", 2, at(17, 10), at(17, 12)),
    ("17:20", 0, at(17, 20), at(17, 20)),
    ("16:30", None, at(16, 30), at(17, 30)),
    ("09:00", 24 * 60, at(9), at(24)),
]


def box(index, label="", **values):
    return replace(
        BOXES[index], posted_times=parse_posted_times(label) if label else None, **values
    )


def vans_holding(*capacities, **values):
    return [
        replace(VAN, name=name, capacity=capacity, **values)
        for name, capacity in zip("ABCD", capacities, strict=False)
    ]


def stops_of(plan):
    return [stop for route in plan.routes for stop in route.stops]


def taken(plan):
    return sorted((stop.takes for stop in stops_of(plan) if stop.takes), reverse=True)


def cheapest(posed, visits, vans):
    """The most visits that can be made, and the fewest seconds, over every choice of everything.

    Each visit is its window, its time to empty, its load and its types of van. Only the drive
    times and the pickups come from the planner.
    """
    (drives,) = {one.durations.tobytes(): one.durations for one in posed.profiles.values()}.values()

    def seconds_of(order, nodes):
        legs = [int(drives[arc]) for arc in pairwise([0, *nodes, 0])]
        leave_by = at(99)
        for visit, leg in zip(reversed(order), reversed(legs[:-1]), strict=True):
            leave_by = min(leave_by - visits[visit][2], visits[visit][1]) - leg
        clock = leave_by  # Leaving later never makes a round longer.
        for visit, leg in zip(order, legs, strict=False):
            opens, closes, emptying, *_ = visits[visit]
            if (clock := max(clock + leg, opens)) > closes:
                return None
            clock += emptying
        return clock + legs[-1] - leave_by

    @cache
    def best_round(van, chosen):
        if sum(visits[one][3] for one in chosen) > van.capacity:
            return None
        if any(visits[one][4] and van.type not in visits[one][4] for one in chosen):
            return None
        lengths = (
            seconds_of(order, nodes)
            for order in permutations(chosen)
            for nodes in product(*(posed.clusters[one].nodes for one in order))
        )
        return min(filter(None, lengths), default=None) if chosen else 0

    results = []
    for owners in product([*vans, None], repeat=len(visits)):
        lengths = [best_round(v, tuple(i for i, o in enumerate(owners) if o is v)) for v in vans]
        if None not in lengths:
            results.append((owners.count(None), sum(lengths)))
    return min(results)


@pytest.mark.parametrize("seed", range(25))
def test_small_days_agree_with_brute_force(seed):
    """As many visits are made, in as little time, and each keeps to what was typed for it."""
    chance = random.Random(seed)
    vans = [replace(van, type=t) for van, t in zip(vans_holding(10, 6), "xy", strict=True)]
    boxes, visits = [], []
    for place, index in enumerate(chance.sample(range(len(BOXES)), 4)):
        label, late, opens, closes = chance.choice(TERMS)
        # The first fills the larger van, and leaves 2 for the other.
        loads = [10, 2] if place == 0 and seed % 3 else [chance.choice([0, 1, 2])]
        types = () if loads[1:] else chance.choice([(), (), ("x",), ("y",)])
        pace = chance.choice([0, 15])
        values = {"late_minutes": late, "seconds_per_load": pace, "van_types": types}
        boxes.append(box(index, label, load=sum(loads), **values))
        visits += [(opens, closes, 120 + pace * load, load, types) for load in loads]
    planner = Planner(GRID_TOWN, boxes, vans, MONDAY)
    plan = planner.plan()
    found = len(plan.unserved), plan.summary.duration_seconds
    assert found == cheapest(planner.posed().problem, visits, vans)
    keys = [(one.id, n) for one in boxes for n in ((1, 2) if one.load > 10 else (1,))]
    for stop in stops_of(plan):
        opens, closes, emptying, *_ = visits[keys.index((stop.box, stop.collection))]
        assert opens <= stop.seconds <= closes and stop.service_seconds == emptying
    assert Plan.from_json(plan.to_json()) == plan


@pytest.mark.parametrize(
    ("label", "late", "latest"),
    [
        ("09:00-12:00, 12:30", None, [at(12), at(13, 30)]),
        ("09:00, 17:00", 24 * 60, [at(13), at(24)]),
        ("Mo 23:50-00:20", None, [at(24, 20)]),
        ("Mo 22:00; Tu 00:30-00:40", None, [at(23), at(24, 40)]),
    ],
)
def test_each_collection_has_its_own_deadline(label, late, latest):
    """A window is kept whole, even past midnight. Lateness ends halfway to the next time."""
    plan = plan_rounds(GRID_TOWN, [box(0, label, late_minutes=late)], [VAN], MONDAY)
    assert [stop.latest_seconds for stop in stops_of(plan)] == latest


def test_a_visit_after_closing_is_late():
    """A search leaves it out with the window as its reason, and given rounds break a rule."""
    boxes = [box(0, "17:15-17:30", kind="counter")]
    planner = Planner(GRID_TOWN, boxes, [replace(VAN, shift_start_seconds=at(17, 35))], MONDAY)
    (missed,) = planner.plan().unserved
    assert missed.reason.startswith("Open 17:15-17:30, but") and "close" in missed.remedy
    (breach,) = planner.score({"One": [boxes[0].id]}).breaches
    assert breach.kind == "late" and "after it closes" in breach.message


@pytest.mark.parametrize("day", ["mon", None])
def test_no_van_is_sent_to_a_box_that_is_emptied_on_delivery(day):
    """It is accounted for, leaves a kept round, and does not bring the day's start forward."""
    boxes = [box(0, "05:00", on_delivery=True), box(1)]
    planner = Planner(GRID_TOWN, boxes, [VAN], replace(QUICK, day=day))
    for plan in (planner.plan(), planner.keep({"One": [one.id for one in boxes]})):
        assert rounds(plan) == {"One": [boxes[1].id]} and plan.routes[0].start_seconds == at(9)
        assert [one.reason for one in plan.no_collection] == ["Emptied on delivery"]
        assert not plan.unserved and not plan.warnings


def test_allowed_vans_name_a_van_or_else_a_type():
    """A van's name never opens a box to the others of a type of that name."""
    dear = replace(VAN, name="Lorry", type="Lorry", cost_per_hour=90)
    vans = [
        VAN,
        dear,
        replace(dear, name="Two", cost_per_hour=60),
        replace(dear, name="X", type="Big"),
    ]
    for names, van in (({"Lorry"}, "Lorry"), ({"big"}, "X"), ({"Big", "Two"}, "Two")):
        plan = plan_rounds(GRID_TOWN, [box(0, vans=frozenset(names))], vans, QUICK)
        assert list(rounds(plan)) == [van]
    (missed,) = plan_rounds(GRID_TOWN, [box(0, van_types=("Cage",))], vans, QUICK).unserved
    assert missed.reason == "No van of the type Cage is in this plan"


@pytest.mark.parametrize(
    ("load", "label", "vans", "shares"),
    [
        (25, "", vans_holding(10, depot=UNLOADING), [10, 10, 5]),
        (0.7, "", vans_holding(0.3, depot=UNLOADING), [0.3, 0.3, 0.1]),
        (20, "", vans_holding(10, 6, 6), [10, 6, 4]),
        (20, "", vans_holding(10, 6, 6, depot=UNLOADING), [10, 10]),
        (20, "17:00-17:05", vans_holding(10, 6, 6, depot=UNLOADING), [10, 6, 4]),
        (20, "", vans_holding(10, None), []),
        (9, "17:00", [*vans_holding(6, 6), replace(VAN, shift_end_seconds=at(12))], [6, 3]),
    ],
)
def test_a_load_that_no_van_holds_is_split(load, label, vans, shares):
    """All of it is collected, by vans that are out then, and in visits that fit the window."""
    plan = plan_rounds(GRID_TOWN, [box(0, label, load=load)], vans, MONDAY)
    assert taken(plan) == shares and plan.summary.load == load
    assert not plan.unserved and not plan.breaches and plan.summary.served == 1


@pytest.mark.parametrize("vans", [vans_holding(10, 10), vans_holding(0.5, depot=UNLOADING)])
def test_a_load_beyond_the_whole_fleet_is_reported_once(vans):
    """Filling every van with a part of it would only leave other boxes out."""
    plan = plan_rounds(GRID_TOWN, [box(0, load=25), box(1, load=0.5)], vans, MONDAY)
    assert [(one.box, one.kind) for one in plan.unserved] == [(BOXES[0].id, "load")]
    assert len(stops_of(plan)) == 1


def test_each_of_several_collections_is_split_in_its_own_window():
    """The posted ones keep their numbers, and no two entries of plan.json share a name."""
    big = replace(BOXES[0], load=15, posted_times=daily(at(9), at(17)))
    plan = plan_rounds(GRID_TOWN, [big], vans_holding(10, depot=UNLOADING), MONDAY)
    visits = {(s.collection, s.part_of, s.posted_seconds, s.takes) for s in stops_of(plan)}
    assert visits == {(1, 1, at(9), 10), (2, 2, at(17), 10), (3, 1, at(9), 5), (4, 2, at(17), 5)}
    assert len({stop["box"] for stop in plan.to_json()["routes"][0]["stops"]}) == 4


def test_shares_are_kept_and_moved_like_other_stops():
    """Keeping changes nothing. A share that is moved to a full van breaks its capacity."""
    boxes, vans = [box(0, load=14), box(1, load=1)], vans_holding(10, 10)
    planner = Planner(GRID_TOWN, boxes, vans, MONDAY)
    plan = planner.plan()
    assert planner.keep(plan).routes == plan.routes
    full = next(route.van for route in plan.routes if route.stops[0].takes == 10)
    moved = move_stop(GRID_TOWN, boxes, vans, MONDAY, plan, boxes[0].id, full, collection=2)
    assert [breach.kind for breach in moved.breaches] == ["load"]
    assert moved.shares == plan.shares and taken(moved) == [10, 4]


@pytest.mark.parametrize("is_begun", [False, True])
def test_sharing_out_loses_no_part_of_a_load(is_begun):
    """When the lorry fails, smaller vans take what is left, and nothing is collected twice."""
    boxes, vans = [box(0, "17:00-19:00", load=30)], vans_holding(20, 6, depot=UNLOADING)
    plan = plan_rounds(GRID_TOWN, boxes, vans, MONDAY)
    (route,) = plan.routes
    assert taken(plan) == [20, 10]
    first = route.stops[0]
    made = {(first.box, first.collection)} if is_begun else set()
    underway = {"A": Underway(route, first, first.takes)} if is_begun else {}
    broken = replace(MONDAY, vans_left_out=("A",))
    rest = share_out(GRID_TOWN, boxes, vans, broken, plan, made, underway, at(17, 5))
    assert not rest.unserved and not rest.breaches and not made & rest.collections_made()
    assert sum(taken(rest)) == 30 - first.takes * is_begun and max(taken(rest)) == 6
    totals = defaultdict(float)
    for share in rest.shares:
        totals[share.part_of] += share.load
    assert totals == {1: 30}
