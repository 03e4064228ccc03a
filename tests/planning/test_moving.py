"""Moving several stops at once, in plans small and large."""

from dataclasses import replace

import pytest

from routing_app.planning import Mover, Planner, moving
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
