"""Boxes that belong to depots, and depots that are planned apart."""

import json
from dataclasses import replace

import pytest

from routing_app.planning import (
    Depot,
    Mover,
    NamedRounds,
    Pin,
    Plan,
    Planner,
    groups_of,
    join_plans,
    plan_group,
    plan_rounds,
    planner_for,
)
from routing_app.planning.problem.router_store import STORE
from routing_app.planning.sharing import Underway, share_out
from tests.planning.town import BOXES, DEPOT, GRID_TOWN, QUICK, VAN, at, orders, rounds

HUB = Depot("Hub", 45.002, 7.004)
VANS = [VAN, replace(VAN, name="Two", depot=HUB), replace(VAN, name="Three", depot=HUB)]
# Each depot has boxes that are nearer to the other.
OWNED = [replace(box, depot=("Yard", "hub")[n % 2]) for n, box in enumerate(BOXES)]
OF_YARD, OF_HUB = (sorted(box.id for box in OWNED[first::2]) for first in (0, 1))


def by_depot(plan):
    return {
        name: sorted(stop.box for route in plan.of_depot(name).routes for stop in route.stops)
        for name in plan.depot_summaries
    }


def test_depots_apart_cost_what_they_cost_as_one_problem(monkeypatch):
    """No table of drives spans two depots, and the totals by depot add up."""
    whole = Planner(GRID_TOWN, OWNED, VANS, QUICK)
    sizes, table = [], STORE.table
    monkeypatch.setattr(STORE, "table", lambda *args: sizes.append(len(args[1])) or table(*args))
    plan = plan_rounds(GRID_TOWN, OWNED, VANS, QUICK)
    assert len(sizes) == 2 and sum(sizes) == whole.posed().problem.node_count
    assert by_depot(plan) == {"Hub": OF_HUB, "Yard": OF_YARD}
    assert plan.summary.cost == whole.plan().summary.cost
    assert [route.round for route in plan.routes] == ["R1", "R2"]
    content = json.loads(json.dumps(plan.to_json()))
    costs = [total["cost"] for total in content["depot_summaries"].values()]
    assert sum(costs) == pytest.approx(plan.summary.cost) and Plan.from_json(content) == plan
    groups = groups_of(GRID_TOWN, OWNED, VANS, QUICK)
    assert join_plans([plan_group(GRID_TOWN, group) for group in groups]) == plan


def test_what_links_depots():
    """A box that either may empty does. The groups share the time limit."""
    groups = groups_of(GRID_TOWN, OWNED[:-1], VANS, QUICK)
    assert [(one.name, one.options.time_limit) for one in groups] == [
        ("Yard", pytest.approx(40 / 7)),
        ("Hub", pytest.approx(30 / 7)),
    ]
    for shared in BOXES[-1], replace(BOXES[-1], vans=frozenset({"One", "Three"})):
        assert len(groups_of(GRID_TOWN, [*OWNED[:-1], shared], VANS, QUICK)) == 1
    of_a_van = replace(BOXES[-1], vans=frozenset({"Three"}))
    assert len(groups_of(GRID_TOWN, [*OWNED[:-1], of_a_van], VANS, QUICK)) == 2


def test_a_depot_with_no_van_leaves_its_boxes_out_and_says_why():
    """Whether its vans are left out, or there is no such depot."""
    boxes = [*OWNED[:-1], replace(BOXES[-1], depot="Mill")]
    plan = plan_rounds(GRID_TOWN, boxes, VANS, replace(QUICK, vans_left_out=("One",)))
    assert sorted(one.depot for one in plan.unserved) == ["Mill", *["Yard"] * 4]
    assert all(f"depot {one.depot}, which has no van" in one.reason for one in plan.unserved)
    assert "One" in plan.unused_vans and plan.summary.boxes == 8


def test_kept_rounds_follow_a_box_to_its_new_depot():
    """Both drivers are told, and a spare van of the same depot takes the round of one that left."""
    earlier = NamedRounds.of([("One", OF_YARD, "West"), ("Gone", OF_HUB, "East")])
    boxes = [replace(OWNED[0], depot="Hub"), *OWNED[1:]]
    plan = planner_for(GRID_TOWN, boxes, VANS, QUICK).keep(earlier)
    assert [(one.van, one.round) for one in plan.routes] == [("One", "West"), ("Two", "East")]
    texts = {change.van: change.text for change in plan.changes}
    assert texts["One"].endswith("to Two.") and "from One." in texts["Two"]
    assert texts["Two"].startswith("Takes over round East")


def test_a_round_with_another_depots_box_is_scored_and_mended():
    """It breaks a rule, as does a move by hand. Planning on gives it back, unless it is pinned."""
    stray, planner = OF_HUB[0], planner_for(GRID_TOWN, OWNED, VANS, QUICK)
    given = planner.score({"One": [*OF_YARD, stray], "Two": OF_HUB[1:]})
    assert [one.message for one in given.breaches] == [
        f"One may not serve box {stray}, which belongs to Hub"
    ]
    mended = planner.replan(given)
    assert by_depot(mended) == {"Hub": OF_HUB, "Yard": OF_YARD}
    assert stray in orders(planner.replan(given, [Pin(stray)]))["One"]
    assert stray in orders(planner.keep(given, pins=[Pin(stray)]))["One"]
    moved = Mover(GRID_TOWN, OWNED, VANS, QUICK).move(mended, [(stray, 1)], "One")
    assert moved.breaches == given.breaches
    assert rounds(planner.replan(mended)) == rounds(mended)


def test_sharing_out_stays_within_each_depot():
    """The yard's van is on the road and near, but the hub's spare takes the hub's boxes."""
    plan = planner_for(GRID_TOWN, OWNED, VANS, QUICK).score({"One": OF_YARD, "Two": OF_HUB})
    route, options = plan.routes[0], replace(QUICK, vans_left_out=("Two",))
    underway = {"One": Underway(route, route.stops[0], 0)}
    rest = share_out(GRID_TOWN, OWNED, VANS, options, plan, {(OF_YARD[0], 1)}, underway, at(10))
    assert rounds(rest) == {"One": OF_YARD[1:], "Three": OF_HUB}
    assert DEPOT in rest.depots
