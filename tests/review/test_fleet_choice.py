"""The fleet that the search chooses for a week, against trying every fleet."""

from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest

from routing_app.planning import Box, Depot, Options, Van, Watch, plan_rounds
from routing_app.review.costing.fleet import choose_fleet
from routing_app.review.costing.parts import Day
from routing_app.roads import read_network

YARD = Depot("Yard", 44.9999, 7.0007)
LOADS = {"mon": 2, "tue": 1, "wed": 1, "thu": 1}  # Of each of the four boxes.


def week_cost(network, days, vans):
    """None if the vans cannot empty every box."""
    plans = {
        day: plan_rounds(network, days[day].boxes, vans, days[day].options)
        for day in ("mon", "tue")
    }
    if any(plan.unserved for plan in plans.values()):
        return None
    rounds = plans["mon"].summary.cost + 3 * plans["tue"].summary.cost
    return rounds + sum(van.owning_cost for van in vans)


@pytest.mark.parametrize("owning", [5, 30, 200])
def test_the_chosen_fleet_is_the_cheapest(owning):
    """Monday alone would like one large van, and the other days one small one."""
    network = read_network(Path(__file__).parents[2] / "fixtures" / "grid-town.osm")
    places = [(45.00007, 7.0004 + 0.0005 * at) for at in range(4)]
    days = {
        day: Day(
            [Box(f"B{at}", *place, load=load) for at, place in enumerate(places)],
            Options(day=day, time_limit=0.04, traffic=None, bound=False),
        )
        for day, load in LOADS.items()
    }
    small = Van("Small", YARD, type="Small", capacity=4, fixed_cost=20, owning_cost=25)
    large = Van("Large", YARD, type="Large", capacity=8, fixed_cost=30, owning_cost=owning)
    vans = {van.name: van for van in (small, large)}
    choice = choose_fleet(network, days, list(vans.values()), Watch())
    chosen = [van for name, van in vans.items() if name not in choice.sold]
    chosen += [replace(model, name=name) for name, model in choice.bought.items()]
    fleets = [
        [replace(van, name=f"{van.name} {n}") for van, count in pairs for n in range(count)]
        for pairs in product([(small, n) for n in range(3)], [(large, n) for n in range(2)])
    ]
    costs = [week_cost(network, days, fleet) for fleet in fleets if fleet]
    assert week_cost(network, days, chosen) == pytest.approx(min(filter(None, costs)))


@pytest.mark.parametrize(("owning", "types"), [(5, ["Large"]), (400, ["Small", "Small"])])
def test_a_depot_is_offered_the_types_of_the_others(owning, types):
    """Only East has a large van, and no boxes. One bought for the yard works the yard's shift."""
    network = read_network(Path(__file__).parents[2] / "fixtures" / "grid-town.osm")
    boxes = [Box(f"B{at}", 45.00007, 7.0004 + 0.0005 * at, depot="Yard") for at in range(4)]
    days = {
        day: Day(
            [replace(box, load=load) for box in boxes],
            Options(day=day, time_limit=0.04, traffic=None, bound=False),
        )
        for day, load in LOADS.items()
    }
    small = Van("Small", YARD, type="Small", capacity=4, fixed_cost=20, owning_cost=25)
    small = replace(small, shift_start_seconds=9 * 3600)
    large = replace(small, name="Large", type="Large", capacity=8, owning_cost=owning)
    east = replace(large, depot=Depot("East", 45.0022, 7.0044), shift_start_seconds=None)
    # Its hours cost more than this depot's overtime, so no such van could be entered.
    dear = replace(east, name="Dear", type="Dear", cost_per_hour=50)
    small, large = (
        replace(van, overtime_after_seconds=8 * 3600, overtime_per_hour=45)
        for van in (small, large)
    )
    choice = choose_fleet(network, days, [small, east, dear], Watch())
    chosen = [small] * ("Small" not in choice.sold)
    chosen += [replace(model, name=name) for name, model in choice.bought.items()]
    assert [(van.type, van.shift_start_seconds) for van in chosen] == [(t, 9 * 3600) for t in types]
    fleets = [
        [replace(van, name=f"{van.name} {n}") for van, count in pairs for n in range(count)]
        for pairs in product([(small, n) for n in range(4)], [(large, n) for n in range(3)])
    ]
    costs = [week_cost(network, days, fleet) for fleet in fleets if fleet]
    assert week_cost(network, days, chosen) == pytest.approx(min(filter(None, costs)))
