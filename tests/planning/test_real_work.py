"""Small days that mix windows, a mail centre, pay, depots' own boxes, van types and split loads."""

import random
from dataclasses import replace
from functools import cache
from itertools import pairwise, permutations, product

import pytest

from routing_app.planning import Planner
from tests.planning.test_mail_centres import PLANT, SENDING
from tests.planning.test_stops import MONDAY, TERMS, box
from tests.planning.town import BOXES, GRID_TOWN, VAN, at

DISPATCH, NEVER = at(17, 40), at(99)
WEST = replace(SENDING, mail_centre_dispatch_seconds=(DISPATCH,))
EAST = replace(WEST, name="East", lat=BOXES[-1].lat, lon=BOXES[-1].lon)
PAY = {"sign_on_seconds": 120, "overtime_after_seconds": 1200, "overtime_per_hour": 90}
VANS = [
    replace(VAN, name="A", depot=WEST, type="x", capacity=3, min_paid_seconds=900, **PAY),
    replace(VAN, name="B", depot=EAST, type="y", capacity=2, min_paid_seconds=600, **PAY),
]


def wage(van, worked):
    paid = max(worked + van.sign_on_seconds, van.min_paid_seconds)
    over = max(paid - van.overtime_after_seconds, 0)
    return ((paid - over) * van.cost_per_hour + over * van.overtime_per_hour) / 3600


def shortest(halts, drives, start):
    """The seconds of a round that leaves as late as it can. A halt is a node, hours and a stay."""
    legs = [int(drives[arc]) for arc in pairwise([start, *(halt[0] for halt in halts)])]
    leaves = NEVER
    for (_, _, closes, stay), leg in zip(reversed(halts), reversed(legs), strict=True):
        leaves = min(leaves - stay, closes) - leg
    clock = leaves
    for (_, opens, closes, stay), leg in zip(halts, legs, strict=True):
        if (clock := max(clock + leg, opens)) > closes:
            return None
        clock += stay
    return clock - leaves


def cheapest(posed, visits):
    """The fewest visits left out and the least pay. Only drives and pickups are the planner's."""

    def rounds(van, vehicle, chosen):
        call = vehicle.unload_nodes[0], 0, DISPATCH, PLANT.unload_seconds
        for order, calls in product(permutations(chosen), product((0, 1), repeat=len(chosen) - 1)):
            for nodes in product(*(posed.clusters[one].nodes for one in order)):
                halts, load, most = [], 0, 0
                for one, node, hands_in in zip(order, nodes, (*calls, 1), strict=True):
                    halts += [(node, *visits[one][:3]), *[call] * hands_in]
                    most = max(most, load := load + visits[one][3])
                    load *= not hands_in
                if most <= van.capacity:
                    yield [*halts, (vehicle.end, 0, NEVER, 0)]

    @cache
    def pay(number, chosen):
        van, vehicle = VANS[number], posed.vehicles[number]
        if not chosen or any(van.name not in visits[one][4] for one in chosen):
            return None if chosen else 0
        drives = posed.profiles[vehicle.profile].durations
        lengths = (shortest(one, drives, vehicle.start) for one in rounds(van, vehicle, chosen))
        return min((wage(van, length) for length in lengths if length), default=None)

    results = []
    for owners in product((0, 1, None), repeat=len(visits)):
        pays = [pay(van, tuple(i for i, one in enumerate(owners) if one == van)) for van in (0, 1)]
        if None not in pays:
            results.append((owners.count(None), sum(pays)))
    return min(results)


@pytest.mark.parametrize("seed", range(12))
def test_small_days_agree_with_brute_force(seed):
    """The first box is anyone's and fills more than a van. The others are a depot's or a type's."""
    chance, boxes, visits = random.Random(seed), [], []
    owners = [({"depot": "East"}, "B"), ({"depot": WEST.name}, "A"), ({"van_types": ("y",)}, "B")]
    for place, index in enumerate(chance.sample(range(len(BOXES) - 1), 3)):
        label, late, opens, closes = chance.choice(TERMS[1:])
        loads = [chance.choice([1, 2])] if place else [3, 1]
        values, names = chance.choice(owners) if place else ({}, "AB")
        values = values | {"load": sum(loads), "late_minutes": late, "seconds_per_load": 15}
        boxes.append(box(index, label, **values))
        visits += [(opens, closes, 120 + 15 * load, load, names) for load in loads]
    planner = Planner(GRID_TOWN, boxes, VANS, MONDAY)
    plan, (left_out, cost) = planner.plan(), cheapest(planner.posed().problem, visits)
    assert (len(plan.unserved), plan.summary.cost) == (left_out, pytest.approx(cost, abs=0.011))
