"""Given rounds, moves by hand, pins and comparisons."""

import random
from contextlib import suppress
from dataclasses import replace
from itertools import product

import pytest

from gtsp_core import Cluster, FleetProblem, Profile, Vehicle
from gtsp_core.fleet.scoring import score_fleet
from routing_app.planning import Box, InputError, Options, Pin, Planner, compare_plans, same_work
from routing_app.planning.solving.fixed_order import best_schedule
from tests.planning.town import BOXES, GRID_TOWN, QUICK, VAN, at, daily, orders

VANS = [replace(VAN, name=name) for name in "AB"]
TODAY = {"A": ["G8", "G1", "G7", "G2"], "B": ["G6", "G3", "G5", "G4"]}


def test_best_pickups_for_an_order():
    """With random windows, the schedule is the engine scorer's best over all choices of nodes."""
    chance, feasible = random.Random(1), 0
    for _ in range(200):
        matrices = [[[chance.randint(1, 30) for _ in range(9)] for _ in range(9)] for _ in "ct"]
        opens = [step * 25 + chance.randint(0, 40) for step in range(4)]
        clusters = [
            Cluster([2 * n + 1, 2 * n + 2], 5, n, opens[n], opens[n] + chance.randint(0, 60))
            for n in range(4)
        ]
        problem = FleetProblem([Profile(*matrices)], clusters, [Vehicle(0, 0, 0, time_cost=2)])
        costs = []
        for nodes in product(*(cluster.nodes for cluster in clusters)):
            with suppress(ValueError):
                costs.append(score_fleet(problem, [nodes]).cost)
        found = best_schedule(problem, 0, range(4))
        if costs:
            feasible += 1
            (scored,) = score_fleet(problem, [[visit.node for visit in found.visits]]).schedules
            assert found == scored and found.cost == min(costs)
    assert feasible > 100


def test_given_rounds_list_what_they_break():
    """The order is kept, every broken rule is named, and no box is lost."""
    boxes = [
        replace(BOXES[0], posted_times=daily(at(15)), load=4),
        replace(BOXES[1], posted_times=daily(at(10)), load=4),
        replace(BOXES[2], vans=frozenset("B")),
        replace(BOXES[3], closed_days=("mon",)),
        BOXES[4],
        Box("far", 46, 7),
    ]
    tight = replace(VANS[0], capacity=5, shift_end_seconds=at(15), max_shift_seconds=60)
    planner = Planner(GRID_TOWN, boxes, [tight, VANS[1]], replace(QUICK, day="mon"))
    plan = planner.score({"A": ["G1", "G2", "G3", "G4", "G1", "G9", "far"]})
    assert orders(plan) == {"A": ["G1", "G2", "G3"]}
    assert {(breach.kind, breach.box) for breach in plan.breaches} == {
        *[("late", "G2"), ("not_allowed", "G3"), ("load", ""), ("return", ""), ("duration", "")],
        *[("no_collection", "G4"), ("repeated", "G1"), ("unknown_box", "G9"), ("no_pickup", "far")],
    }
    assert [entry.box for entry in plan.unserved] == ["G5", "far"] and plan.summary.boxes == 6


def test_scoring_a_plan_gives_its_cost():
    """The search and the scoring of given rounds work under the same rules."""
    boxes = [replace(box, posted_times=daily(at(10 + n % 3))) for n, box in enumerate(BOXES)]
    vans = [replace(van, cost_per_km=1, fixed_cost=3) for van in VANS]
    planner = Planner(GRID_TOWN, boxes, vans, replace(QUICK, day="mon"))
    plan = planner.plan()
    scored = planner.score(orders(plan))
    assert not scored.breaches
    assert scored.summary.cost == pytest.approx(plan.summary.cost, abs=0.02)


def test_a_move_shows_its_cost_and_what_it_breaks():
    """A move equals scoring the changed rounds, and moving back undoes it."""
    boxes = [replace(box, load=1) for box in BOXES]
    planner = Planner(GRID_TOWN, boxes, [replace(van, capacity=4) for van in VANS], QUICK)
    before = planner.score(TODAY)
    after = planner.move(before, "G1", "B", 2)
    assert after == planner.score({"A": ["G8", "G7", "G2"], "B": ["G6", "G1", "G3", "G5", "G4"]})
    change = compare_plans(before, after)
    assert change.cost_change == pytest.approx(after.summary.cost - before.summary.cost)
    assert [(box.box, box.before, box.after) for box in change.boxes] == [("G1", "A", "B")]
    assert [breach.message for breach in change.new_breaches] == ["B carries 5, and holds 4"]
    assert compare_plans(after, before).mended_breaches == change.new_breaches
    assert planner.move(after, "G1", "A", 2) == before


def test_a_move_finds_a_place():
    """With no place given, a box from no round goes where it costs least."""
    planner = Planner(GRID_TOWN, BOXES, VANS, QUICK)
    before = planner.score({"A": TODAY["A"]})
    costs = [planner.move(before, "G5", "A", place).summary.cost for place in range(1, 6)]
    after = planner.move(before, "G5", "A")
    assert after.summary.cost == min(costs) < max(costs)
    assert after.summary.served == 5 and not same_work(compare_plans(before, after).boxes)


@pytest.mark.parametrize(
    ("move", "complaint"),
    [
        (("G1", "C"), "no van 'C'"),
        (("G9", "A"), "no box 'G9'"),
        (("far", "A"), "cannot be in a round. No road"),
        (("G1", "A", 0), "counts from 1"),
        (("G1", "A", 1, 2), "no collection number 2"),
    ],
)
def test_impossible_moves(move, complaint):
    """A move that names nothing real is refused with the cause."""
    planner = Planner(GRID_TOWN, [*BOXES, Box("far", 46, 7)], VANS, QUICK)
    with pytest.raises(InputError, match=complaint):
        planner.move(planner.score(TODAY), *move)


def test_replanning_improves_around_a_pin():
    """Left alone the search gives one van everything; a pin keeps its stop on the dear van."""
    planner = Planner(GRID_TOWN, BOXES, [VANS[0], replace(VANS[1], cost_per_hour=90)], QUICK)
    today = planner.score(TODAY)
    assert set(orders(planner.replan(today))) == {"A"}
    plan = planner.replan(today, [Pin("G3", place=False)])
    assert orders(plan)["B"] == ["G3"] and plan.summary.served == 8
    assert compare_plans(today, plan).saving_share > 0.2


@pytest.mark.parametrize("seed", range(25))
def test_pins_hold_whatever_they_break(seed):
    """From random rounds under tight rules, pins keep van and order, and only they break rules."""
    chance = random.Random(seed)
    boxes = [
        replace(
            box,
            load=chance.randint(1, 4),
            posted_times=chance.choice([None, daily(at(10, chance.randrange(50)))]),
            vans=chance.choice([None, None, frozenset("A")]),
        )
        for box in BOXES
    ]
    vans = [
        replace(van, capacity=chance.randint(4, 12), max_shift_seconds=chance.randint(600, 4000))
        for van in VANS
    ]
    options = Options(time_limit=0.03, day="mon", lateness_seconds=600)
    planner = Planner(GRID_TOWN, boxes, vans, options)
    names = chance.sample([box.id for box in boxes], 8)
    given = {"A": names[:4], "B": names[4:]}
    pins = {box: chance.random() < 0.6 for box in chance.sample(names, 3)}
    plan = planner.replan(planner.score(given), [Pin(box, place=pins[box]) for box in pins])
    for van, before in given.items():
        after = orders(plan).get(van, [])
        assert {*after} & {*pins} == {*before} & {*pins}
        assert [*filter(pins.get, after)] == [*filter(pins.get, before)]
        assert {*before} & {*pins} or all(breach.van != van for breach in plan.breaches)
    assert {breach.box for breach in plan.breaches} <= {"", *pins}
    assert plan.summary.boxes == 8 and all(entry.remedy for entry in plan.unserved)
