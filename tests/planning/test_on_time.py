"""The chance of being on time, and plans for a percent on time."""

import math
import random
import re
from dataclasses import replace

import pytest

from gtsp_core import Cluster, FleetProblem, Profile, Vehicle
from gtsp_core.fleet.timing import time_route
from routing_app.planning import Box, Depot, InputError, Options, Plan, Planner, Van, plan_rounds
from routing_app.planning.inputs import Break
from routing_app.planning.solving.margin import Margin
from routing_app.roads import Luck, Traffic
from tests.planning.audit import audit
from tests.planning.town import BOXES, DEPOT, GRID_TOWN, VAN, at, daily, orders
from tests.roads.real_maps import DEPOTS, network_of

FICKLE = Luck(0.2, 0.4, 0.5, 200, 3, 300)
NO_LUCK = Luck(0, 0, 0, 0, 0, 0)
# One van empties them all within the hour, but only just.
BUSY = [replace(box, posted_times=daily(at(10)), service_seconds=410) for box in BOXES]
VANS = [VAN, replace(VAN, name="Two", fixed_cost=30)]
IN_ORDER = {"One": [box.id for box in BOXES]}


def options(luck=None, **more):
    return Options(day="mon", traffic=Traffic(((3,) * 24,) * 7, luck=luck or Luck()), **more)


def driven(route, luck, draw):
    """One day by plain chance: when each emptying starts, and when the van is back."""

    def factor(spread):
        return draw.lognormvariate(-(spread**2) / 2, spread)

    def drive(seconds, stops=0):
        expected = luck.hold_ups_per_hour * seconds / 3600 + luck.hold_ups_per_stop * stops
        is_held = draw.random() > math.exp(-expected)
        held = draw.expovariate(1 / luck.hold_up_seconds) if is_held else 0
        return seconds * day * factor(luck.drive_spread) + held

    day, starts = factor(luck.day_spread), []
    clock = route.start_seconds + draw.expovariate(1 / luck.late_start_seconds)
    for stop in route.stops:
        starts.append(max(clock + drive(stop.drive_seconds, 1), stop.posted_seconds or 0))
        clock = starts[-1] + stop.service_seconds * factor(luck.emptying_spread)
    return starts, clock + drive(route.drive_seconds - sum(s.drive_seconds for s in route.stops))


def days(route, luck):
    draw = random.Random(1)
    return [driven(route, luck, draw) for _ in range(4000)]


def share(truths):
    return pytest.approx(sum(truths) / len(truths), abs=0.035)


@pytest.mark.parametrize("luck", [FICKLE, replace(FICKLE, hold_ups_per_stop=0.2)])
def test_each_chance_is_that_of_driving_the_round(luck):
    plan = Planner(GRID_TOWN, BUSY, [VAN], options(luck)).score(IN_ORDER)
    (route,) = plan.routes
    found = days(route, luck)
    for place, stop in enumerate(route.stops):
        assert stop.on_time_chance == share([starts[place] <= at(11) for starts, _ in found])
    assert route.on_time_chance == share([max(starts) <= at(11) for starts, _ in found])
    assert 0.1 < route.on_time_chance < 0.9
    assert Plan.from_json(plan.to_json()) == plan


@pytest.mark.parametrize("spare", [-1200, 300, 900])
@pytest.mark.parametrize("limit", ["longest shift", "shift end", "dispatch"])
def test_the_chance_counts_every_kind_of_deadline(limit, spare):
    """A round that is 20 minutes over has next to none."""
    boxes, asked = [replace(box, service_seconds=200) for box in BOXES], options(FICKLE)
    (free,) = Planner(GRID_TOWN, boxes, [VAN], asked).score(IN_ORDER).routes
    ends = free.end_seconds + spare
    van = {
        "longest shift": replace(VAN, max_shift_seconds=ends - free.start_seconds),
        "shift end": replace(VAN, shift_end_seconds=ends),
        "dispatch": replace(VAN, depot=replace(DEPOT, dispatch_seconds=(ends,))),
    }[limit]
    (route,) = Planner(GRID_TOWN, boxes, [van], asked).score(IN_ORDER).routes
    assert free.on_time_chance is None
    assert route.on_time_chance == share([back <= ends for _, back in days(route, FICKLE)])
    assert (route.stops[0].on_time_chance is not None) == (limit == "dispatch")


def test_a_break_is_a_deadline_and_is_planned_with_time_in_hand():
    boxes = [replace(box, service_seconds=600) for box in BOXES]
    van = replace(VAN, breaks=(Break(900, after_seconds=3000),))
    bare, safe = (
        Planner(GRID_TOWN, boxes, [van], options(margin_seconds=margin)).score(IN_ORDER).routes[0]
        for margin in (0, None)
    )
    assert bare.on_time_chance < 0.9 < safe.on_time_chance
    assert safe.cost == bare.cost


def test_a_higher_target_buys_a_van_only_where_luck_needs_it():
    low, high = (
        plan_rounds(GRID_TOWN, BUSY, VANS, options(on_time_percent=percent)) for percent in (80, 99)
    )
    calm = plan_rounds(GRID_TOWN, BUSY, VANS, options(NO_LUCK, on_time_percent=99))
    assert [plan.summary.vans for plan in (low, high, calm)] == [1, 2, 1]
    for plan, target in (low, 0.8), (high, 0.99):
        audit(plan.to_json(), BUSY, VANS)
        starts = [one for route in plan.routes for day, _ in days(route, Luck()) for one in day]
        assert sum(one <= at(11) for one in starts) / len(starts) > target - 0.005
        assert plan.on_time_share >= target and not plan.warnings
    assert dict(high.target_costs)[99] == high.summary.cost


def test_a_plan_on_empty_roads_has_a_target_too():
    boxes = [replace(box, service_seconds=460) for box in BUSY]
    plan = plan_rounds(GRID_TOWN, boxes, VANS, Options(day="mon", traffic=None))
    assert plan.summary.vans == 2 and plan.on_time_share >= 0.97


def test_the_fewest_vans_are_the_fewest_that_reach_the_target():
    plan = plan_rounds(GRID_TOWN, BUSY, VANS, options(objective="vehicles", on_time_percent=99))
    assert (plan.summary.vans, plan.misses_target) == (2, False)


def test_a_dear_van_goes_out_if_only_that_reaches_the_target():
    """Two vans reach 96.4%, so the few late collections seem not to be worth a third duty."""
    network, draw = network_of("helsinki"), random.Random(0)
    times = at(17), at(17), at(17) + 300
    boxes = [
        Box(str(one.osm_id), one.lat, one.lon, posted_times=daily(draw.choice(times)))
        for one in draw.sample(list(network.post_boxes), 12)
    ]
    depot = Depot("Depot", *DEPOTS["helsinki"])
    vans = [Van(f"Van {n}", depot, fixed_cost=40, min_paid_seconds=at(4)) for n in range(6)]
    plan = plan_rounds(network, boxes, vans, Options(day="mon", lateness_seconds=1500))
    assert (plan.summary.vans, plan.misses_target) == (3, False)


def test_a_target_out_of_reach_says_what_would_reach_it():
    plan = plan_rounds(GRID_TOWN, BUSY, [VAN], options())
    (warning,) = plan.warning_details
    assert (warning.kind, plan.summary.served, plan.warnings_for("One")) == ("target_missed", 8, ())
    minutes = int(re.search(r"(\d+) minutes more", warning.message)[1])
    enough, short = (
        Planner(GRID_TOWN, BUSY, [VAN], options(lateness_seconds=3600 + 60 * more)).score(
            orders(plan)
        )
        for more in (minutes, minutes - 2)
    )
    assert short.on_time_share < 0.97 <= enough.on_time_share


@pytest.mark.parametrize("limit", ["window", "longest shift"])
def test_a_round_that_only_just_keeps_a_rule_starts_a_correction_whole(limit):
    """The allowance for estimates must not take a stop from rounds that were timed exactly."""
    latest, longest = (1010, None) if limit == "window" else (None, 2010)
    problem = FleetProblem(
        [Profile([[0, 1000], [1000, 0]])],
        [Cluster([1], latest=latest)],
        [Vehicle(0, 0, 0, max_duration=longest)],
    )
    margin, start = Margin.of(Options()), time_route(problem, 0, [1])
    assert time_route(margin.for_search(problem, True), 0, [1]).breaches
    assert not time_route(margin.for_search(problem, True, [start]), 0, [1]).breaches
    assert time_route(Margin(30).for_search(problem, True, [start]), 0, [1]).breaches


def test_rounds_that_are_kept_scored_or_moved_have_the_same_target():
    planner = Planner(GRID_TOWN, BUSY, VANS, options(on_time_percent=99))
    kept = planner.keep(IN_ORDER)
    assert kept.on_time_share >= 0.99 and kept.summary.vans == 2
    assert not planner.keep(kept).changes
    assert planner.score(orders(kept)).summary.cost == kept.summary.cost
    route = kept.routes[0]
    away = planner.move(kept, route.stops[0].box, kept.routes[1].van)
    assert planner.move(away, route.stops[0].box, route.van, 1).routes == kept.routes


@pytest.mark.parametrize("percent", [0.97, 100, math.nan])
def test_a_target_must_be_a_percent_that_can_be_reached(percent):
    with pytest.raises(InputError, match="percent on time"):
        Options(on_time_percent=percent)
