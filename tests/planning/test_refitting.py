"""Kept rounds move only for a real gain, and never end worse than with the change fitted in."""

import random
from dataclasses import replace

import pytest

from routing_app.planning import Box, Options, Pin, Planner
from tests.planning.town import BOXES, GRID_TOWN, QUICK, VAN, at, daily, orders

AIMS = ["cost", "vehicles", "even"]


def random_day(seed, objective):
    rng = random.Random(seed)
    boxes = [
        Box(f"B{n}", near.lat, near.lon, posted_times=daily(at(rng.choice([10, 11]))), load=1)
        for n, near in enumerate(rng.choices(BOXES, k=14))
    ]
    vans = [replace(VAN, name=f"V{n}", fixed_cost=20, capacity=6) for n in range(5)]
    return boxes, vans, Options(objective, day="mon", time_limit=0.2, seed=seed)


@pytest.mark.parametrize("objective", AIMS)
@pytest.mark.parametrize("seed", range(2))
def test_with_nothing_changed_nothing_moves(objective, seed):
    """Not even when the new search has another seed."""
    boxes, vans, options = random_day(seed, objective)
    before = Planner(GRID_TOWN, boxes, vans, options).plan()
    after = Planner(GRID_TOWN, boxes, vans, replace(options, seed=99)).keep(before)
    assert orders(after) == orders(before)


@pytest.mark.parametrize("objective", AIMS)
@pytest.mark.parametrize("time_limit", [0, 0.2])
def test_no_place_for_a_new_box_in_the_old_rounds_is_better(objective, time_limit):
    """Every place is tried, even where the search gets no time at all."""
    boxes, vans, options = random_day(5, objective)
    options = replace(options, traffic=None, margin_seconds=0)
    old = orders(Planner(GRID_TOWN, boxes[1:], vans, options).plan())
    planner = Planner(GRID_TOWN, boxes, vans, replace(options, time_limit=time_limit))
    tried = [
        planner.score(old | {van: [*order[:place], "B0", *order[place:]]})
        for van, order in old.items()
        for place in range(len(order) + 1)
    ]

    def measure(plan):
        longest = max(route.duration_seconds for route in plan.routes)
        return longest if objective == "even" else plan.summary.cost

    kept = planner.keep(old)
    assert (kept.summary.served, kept.breaches) == (len(boxes), ())
    assert measure(kept) <= min(measure(one) for one in tried if not one.breaches) * 1.01


def test_a_pin_holds_against_a_gain():
    """The pinned box keeps a dear van out. A pin on a box that is gone is no error."""
    vans = [replace(VAN, name="A"), replace(VAN, name="B", fixed_cost=100)]
    planner, ids = (
        Planner(GRID_TOWN, BOXES, vans, replace(QUICK, time_limit=0.3)),
        [b.id for b in BOXES],
    )
    earlier = {"A": ids[1:], "B": [ids[0], "Gone"]}
    assert "B" not in orders(planner.keep(earlier))
    pins = [Pin(ids[0], place=False), Pin("Gone")]
    assert ids[0] in orders(planner.keep(earlier, pins=pins))["B"]
