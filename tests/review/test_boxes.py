"""Proposed boxes, in a town small enough to try every choice."""

from dataclasses import replace
from itertools import combinations, permutations
from threading import Event

import numpy as np
import pytest

from routing_app.planning import Box, InputError, Planner, Watch, find_pickups
from routing_app.planning.solving.fixed_order import best_schedule
from routing_app.review.boxes.policy import BoxPolicy
from routing_app.review.boxes.proposing import propose_boxes
from routing_app.review.coverage.distances import StraightLines
from routing_app.review.coverage.homes import listed_homes
from routing_app.review.coverage.measuring import Survey
from routing_app.review.coverage.rule import Rule
from tests.planning.town import BOXES, DEPOT, GRID_TOWN, QUICK, VAN, at, daily
from tests.review.counting import metres_to_nearest

MONDAY = replace(QUICK, day="mon", time_limit=0.3)
POLICY = BoxPolicy(yearly_box_cost=25, new_box_cost=30)


def survey_of(rule, seed=0):
    random, bounds = np.random.default_rng(seed), GRID_TOWN.bounds
    points = random.uniform(bounds[:2], bounds[2:], (40, 2))
    rows = np.column_stack((points, random.integers(1, 5, 40)))
    return Survey(rule, StraightLines(listed_homes(GRID_TOWN, rows, "homes.csv")))


def share(survey, boxes, metres):
    homes = survey.homes
    is_near = metres_to_nearest(homes.points, [(box.lat, box.lon) for box in boxes]) <= metres
    return homes.counts[is_near].sum() / homes.counts.sum()


def propose(rule, boxes=BOXES, van=VAN, policy=POLICY, **more):
    return propose_boxes(GRID_TOWN, boxes, [van], survey_of(rule), policy, MONDAY, **more)


@pytest.mark.parametrize("seed", range(4))
def test_the_best_boxes_by_brute_force(seed):
    """No other set of boxes that meets the rule is cheaper, in any order of its round."""
    random = np.random.default_rng(seed)
    times = [daily(at(16, 50 + 10 * (seed % 2 and number % 2))) for number in range(8)]
    every = [
        replace(BOXES[n], posted_times=times[n], service_seconds=20) for n in random.permutation(8)
    ]
    boxes, sites = every[:4], every[4:]
    rule = Rule(0.7, 190, False, at(17) if seed % 2 else None, 0.5, 220)
    policy = replace(POLICY, protected_boxes=[boxes[0].id] * (seed > 1))
    survey = survey_of(rule, seed)
    posed = Planner(GRID_TOWN, every, [VAN], MONDAY).posed()

    def meets_rule(chosen):
        late = [box for box in chosen if box.posted_times[0][0] == at(17)]
        return (
            share(survey, chosen, 190) >= 0.7
            and (not rule.late or share(survey, late, 220) >= 0.5)
            and set(policy.protected_boxes) <= {box.id for box in chosen}
        )

    def cost(chosen):
        orders = permutations(map(every.index, chosen))
        rounds = min(best_schedule(posed.problem, 0, order).cost for order in orders)
        return rounds / posed.units_per_money + sum(0.1 + 0.12 * (box in sites) for box in chosen)

    # A box that the rule does not need only adds to the cost.
    meeting = [
        set(one) for size in range(9) for one in combinations(every, size) if meets_rule(one)
    ]
    least = min(cost(one) for one in meeting if not any(other < one for other in meeting))
    found = propose_boxes(GRID_TOWN, boxes, [VAN], survey, policy, MONDAY, sites=sites)
    shown = found.to_json()["choices"][-1]
    assert meets_rule(found.best.boxes)
    assert shown["cost"] + shown["one_off_cost"] / 250 == pytest.approx(least, abs=0.011)


def test_new_boxes_fill_the_gaps():
    """They stand where a van can stop, are late if the rule asks, and give the shares shown."""
    rule = Rule(0.95, 150, False, at(17), 0.9, 250)
    found = propose(rule, BOXES[:2], used_ids=["NEW-1"])
    choice = found.to_json()["choices"][-1]
    new = [Box(id, one["lat"], one["lon"]) for id, one in choice["additions"].items()]
    kept = [box for box in BOXES[:2] if box.id not in choice["edits"]]
    assert new[0].id == "NEW-2"
    assert {one["posted_times"] for one in choice["additions"].values()} == {"Mo-Fr 17:00"}
    for stands in find_pickups(GRID_TOWN, new, [DEPOT]):
        assert any(not one.side_unknown and one.walk_metres < 7 for one in stands.pickups)
    assert choice["coverage"]["overall"]["share"] == share(found.survey, kept + new, 150) >= 0.95
    assert choice["coverage"]["late"]["share"] == share(found.survey, new, 250) >= 0.9


def test_which_boxes_are_spared():
    """One box would do, but the protected, the well used and the unreachable stay."""
    boxes = [*BOXES, Box("Far", 45.02, 7.0)]
    policy = replace(POLICY, protected_boxes=["G5"], fills={"G2": 0.5, "G3": 0.4})
    found = propose(Rule(1, 2000), boxes, policy=policy, sites=[])
    assert {box.id for box in found.best.boxes} == {"G2", "G5", "Far"}
    again = propose(Rule(1, 2000), found.best.boxes, policy=policy, sites=[]).to_json()
    assert len(propose(Rule(1, 5000), boxes[-1:], sites=[]).choices) == 1
    assert again["summary"].startswith("Keep today's boxes")


def test_a_rule_that_cannot_be_met():
    """Each cause is named: no site is near enough, or the van has too little time."""
    with pytest.raises(InputError, match=r"cannot be met\. Even with a new box at each of the 0"):
        propose(Rule(1, 50), sites=[])
    with pytest.raises(InputError, match="Add a van"):
        propose(Rule(0.95, 150), BOXES[:1], replace(VAN, max_shift_seconds=400))
    with pytest.raises(InputError, match="New boxes must be late"):
        propose(Rule(late_from_seconds=at(17)), policy=BoxPolicy(new_posted_times="Mo-Fr 12:00"))


def test_a_stop_before_today_is_planned_proposes_nothing():
    """A saving against a half-made plan would be too large."""
    cancel = Event()
    cancel.set()
    with pytest.raises(InputError, match="stopped before"):
        propose(Rule(), watch=Watch(cancel=cancel))


def test_a_new_box_belongs_to_the_depot_of_the_nearest():
    """Two depots have a box each, and the rule needs more."""
    hub = replace(DEPOT, name="Hub", lat=45.002, lon=7.004)
    boxes = [
        replace(box, depot=depot.name, posted_times=daily(at(16)))
        for box, depot in zip(BOXES[:2], (DEPOT, hub), strict=True)
    ]
    vans, survey = [VAN, replace(VAN, name="Two", depot=hub)], survey_of(Rule(0.9, 130, False))
    found = propose_boxes(GRID_TOWN, boxes, vans, survey, POLICY, MONDAY)
    added = found.to_json()["choices"][-1]["additions"].values()
    assert added
    for new in added:
        metres = [metres_to_nearest([(new["lat"], new["lon"])], [(b.lat, b.lon)]) for b in boxes]
        assert new["depot"] == boxes[np.argmin(metres)].depot
