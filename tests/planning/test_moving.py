"""Moving several stops at once, in plans small and large."""

import json
from dataclasses import replace

import pytest

from routing_app.planning import Mover, Plan, Planner, move_stop, moving
from tests.planning.town import BOXES, GRID_TOWN, QUICK, VAN, orders

VANS = [replace(VAN, name=name) for name in "ABC"]
TODAY = {"A": ["G8", "G1", "twin", "G7"], "B": ["G6", "G3"], "C": ["G2", "G5", "G4"]}
WITH_TWIN = [*BOXES, replace(BOXES[0], id="twin")]


def keys(*boxes):
    return [(box, 1) for box in boxes]


def test_stops_keep_their_order_from_a_place_on():
    """They leave their rounds, and the place counts in the round as it is afterwards."""
    planner = Planner(GRID_TOWN, WITH_TWIN, VANS, QUICK)
    moved = planner.move_many(planner.score(TODAY), keys("G7", "G2", "G6"), "C", 2)
    wanted = {"A": ["G8", "G1", "twin"], "B": ["G3"], "C": ["G5", "G7", "G2", "G6", "G4"]}
    assert moved.routes == planner.score(wanted).routes


def test_a_halt_goes_whole_to_its_best_place():
    """No other place for the two boxes on one spot costs less."""
    planner = Planner(GRID_TOWN, WITH_TWIN, VANS, QUICK)
    plan, halt = planner.score(TODAY), keys("G1", "twin")
    moved = planner.move_many(plan, halt, "C")
    assert "G1 twin" in " ".join(orders(moved)["C"])
    costs = [planner.move_many(plan, halt, "C", place).summary.cost for place in range(1, 5)]
    assert moved.summary.cost == min(costs) < max(costs)


@pytest.mark.parametrize(("limit", "planners"), [(9, 1), (7, 2)])
def test_mover_keeps_its_planner(monkeypatch, limit, planners):
    """Whole or in part, it agrees with a whole planner, also on which rounds are too long."""
    boxes = [replace(box, service_seconds=4 * 3600) for box in WITH_TWIN]
    whole, made = Planner(GRID_TOWN, boxes, VANS, QUICK), []
    monkeypatch.setattr(moving, "MAX_STOPS_IN_A_MOVE", limit)
    monkeypatch.setattr(moving, "Planner", lambda *a, **k: made.append(1) or Planner(*a, **k))
    mover, plan = Mover(GRID_TOWN, boxes, VANS, QUICK), whole.score(TODAY)
    mover.prepare(lambda: plan)
    for stops, van in [(keys("G8", "G7"), "B"), (keys("G6"), "A"), (keys("G2", "G3"), "B")]:
        expected, plan = whole.move_many(plan, stops, van), mover.move(plan, stops, van)
        assert plan == expected
    assert "Nobody works as long as" in plan.warnings[-1]
    assert len(made) == planners


def as_release_0_2_stored_it(plan):
    def without_new_keys(entry):
        return {
            key: one for key, one in entry.items() if key not in ("warning_details", "modifier")
        }

    return Plan.from_json(json.loads(json.dumps(plan.to_json()), object_hook=without_new_keys))


@pytest.mark.parametrize("stored", [lambda plan: plan, as_release_0_2_stored_it])
@pytest.mark.parametrize("names", [("Van", "Van 2"), ("Van", "Nobody"), ("This", "Van 2")])
def test_a_move_leaves_other_warnings_alone(stored, names):
    """A van loses its own warning with its round, and none that merely begins with its name."""
    emptied, other = names
    boxes = [replace(box, service_seconds=4 * 3600, posted_times=[[9 * 3600]] * 7) for box in BOXES]
    vans = [*(replace(VAN, name=name, fixed_cost=1e9) for name in names), VANS[0]]
    planner = Planner(GRID_TOWN, boxes, vans, QUICK)
    plan = planner.score({emptied: ["G1"], other: ["G2"], "A": ["G3", "G4", "G5"]})
    assert ("rough_cost", (emptied,)) in [(one.kind, one.vans) for one in plan.warning_details]

    moved = move_stop(GRID_TOWN, boxes, vans, QUICK, stored(plan), "G1", "A")
    assert moved.warnings == planner.move(plan, "G1", "A").warnings
    assert [one.vans for one in moved.warning_details] == [(), (other,), ("A",)]
    assert Plan.from_json(moved.to_json()) == moved
