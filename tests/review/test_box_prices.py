"""What each box costs a day and a week."""

import random
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from routing_app.planning import Box, Depot, Options, Planner, Van, Watch
from routing_app.planning.solving import savings
from routing_app.review.costing.prices import (
    DayPrices,
    Guarantee,
    Price,
    price_day,
    price_week,
    remarks,
)
from routing_app.review.coverage.distances import StraightLines
from routing_app.review.coverage.homes import listed_homes
from routing_app.review.coverage.measuring import Survey
from routing_app.review.coverage.rule import Rule
from routing_app.roads import read_network
from tests.planning.town import BOXES, GRID_TOWN, QUICK, VAN, at, daily
from tests.review.counting import metres_to_nearest

MONDAY = replace(QUICK, day="mon", lateness_seconds=240, time_limit=1, start_seconds=at(8))
PAID = {"min_paid_seconds": 900, "sign_on_seconds": 120}
OVERTIME = {"overtime_after_seconds": 1500, "overtime_per_hour": 60}


def fleet(count, **values):
    values = {"cost_per_km": 0.3, "fixed_cost": 5} | values
    return [replace(VAN, name=f"Van {number}", **values) for number in range(count)]


def priced(boxes, vans, options=MONDAY, rounds=None):
    planner = Planner(GRID_TOWN, boxes, vans, options)
    plan = planner.score(rounds) if rounds else planner.plan()
    assert not plan.unserved
    return price_day(GRID_TOWN, planner, plan, vans, Watch())


def random_day(seed):
    """Six collections of five boxes."""
    pick = random.Random(seed)
    times = [daily(at(9, pick.choice([0, 4, 8, 30]))) for _ in range(3)]
    times += [None, daily(at(9), at(9, pick.choice([10, 40])))]
    boxes = [
        replace(
            box, posted_times=one, load=pick.randint(1, 3), service_seconds=pick.choice([30, 120])
        )
        for box, one in zip(pick.sample(BOXES, 5), times, strict=True)
    ]
    pay = pick.choice([{}, PAID, PAID | OVERTIME])
    return boxes, fleet(4, capacity=pick.choice([None, 6]), **pay)


def brute_force(boxes, vans):
    """The least cost without some boxes, from every order, pickup and sharing out of the stops.

    Only the tables of drives are the planner's. The vans are alike.
    """
    posed, van = Planner(GRID_TOWN, boxes, vans, MONDAY).posed(), vans[0]
    vehicle, clusters = posed.problem.vehicles[0], posed.problem.clusters
    profile, cheapest = posed.problem.profiles[vehicle.profile], {}
    seconds, costs = profile.durations.tolist(), profile.costs.tolist()

    def drive(stops, node, arcs, busy, soonest, last_start):
        if stops:
            home = seconds[node][vehicle.end]
            worked = max(busy, soonest - last_start) + home
            cost = van.cost(0, worked) + (arcs + costs[node][vehicle.end]) / posed.units_per_money
            cheapest[stops] = min(cost, cheapest.get(stops, cost))
        load = sum(clusters[one].load for one in stops)
        for number, one in enumerate(clusters):
            if number in stops or load + one.load > (vehicle.capacity or 10**9):
                continue
            for head in one.nodes:
                way, latest = seconds[node][head], one.latest or 10**9
                if (start := max(soonest + way, one.earliest)) <= latest:
                    clock = busy + way + one.service, start + one.service
                    leave = min(last_start, latest - busy - way)
                    drive(stops | {number}, head, arcs + costs[node][head], *clock, leave)

    drive(frozenset(), vehicle.start, 0, 0, vehicle.earliest, 10**9)

    @cache
    def best(stops, left):
        rounds = [one for one in cheapest if stops and min(stops) in one and one <= stops]
        options = [cheapest[one] + best(stops - one, left - 1) for one in rounds if left]
        return min(options, default=float("inf")) if stops else 0

    return lambda gone: best(
        frozenset(n for n, box in enumerate(posed.boxes) if box not in gone), len(vans)
    )


@pytest.fixture(params=["on the whole", "nearby"])
def either_way(request, monkeypatch):
    """A small day can be priced in the way of a large one too."""
    if request.param == "nearby":
        monkeypatch.setattr(savings, "SMALL_FLEET", 0)


@pytest.mark.parametrize("seed", range(5))
def test_a_price_is_the_best_day_less_the_best_without(seed, either_way):
    """With windows, loads, pay rules and a box that is emptied twice."""
    boxes, vans = random_day(seed)
    without = brute_force(boxes, vans)
    prices = priced(boxes, vans).prices
    assert len(prices) >= len(boxes)
    for one in prices:
        assert one.money == pytest.approx(without(()) - without(one.boxes), abs=0.005)


def test_in_traffic_and_luck_it_is_what_planning_again_saves():
    boxes, vans = random_day(1)
    options = Options(day="mon", lateness_seconds=600, time_limit=5, start_seconds=at(8))

    def cost(gone):
        rest = [box for box in boxes if box.id not in gone]
        return Planner(GRID_TOWN, rest, vans, options).plan().summary.cost

    whole = cost(())
    for one in priced(boxes, vans, options).prices[: len(boxes)]:
        assert one.money == pytest.approx(whole - cost(one.boxes), abs=0.05)


def test_a_plan_that_does_without_its_margin_is_priced_without_it(either_way):
    """One van reaches the last box with seconds to spare, where five minutes were asked for."""
    boxes, vans = [replace(box, posted_times=daily(at(9))) for box in BOXES[:5]], fleet(1)
    roomy = replace(MONDAY, lateness_seconds=3000)
    [route] = Planner(GRID_TOWN, boxes, vans, roomy).plan().routes
    lateness = route.stops[-1].seconds - at(9) + 20
    tight = replace(MONDAY, lateness_seconds=lateness, margin_seconds=300)
    bare = priced(boxes, vans, replace(tight, margin_seconds=0)).prices
    found = priced(boxes, vans, tight).prices
    assert [one.money for one in found] == pytest.approx([one.money for one in bare], abs=0.03)


def test_a_box_that_opens_a_short_cut_costs_less_than_nothing(either_way):
    """Vans may cross the station square only to reach its box, and the way round is long."""
    network = read_network(Path(__file__).parents[2] / "fixtures" / "helsinki.osm.pbf")
    theatre, station = Box("Theatre", 60.1720489, 24.9445035), Box("Station", 60.171191, 24.94149)
    vans, options = [Van("Red", Depot("Post", 60.17164, 24.93854))], Options(day="mon")
    planner = Planner(network, [theatre, station], vans, options)
    plan, without = planner.plan(), Planner(network, [theatre], vans, options).plan()
    day = price_day(network, planner, plan, vans, Watch())
    found = price_week(["Theatre", "Station"], {"mon": [day]})["Station"]
    assert found["week_cost"] == pytest.approx(plan.summary.cost - without.summary.cost, abs=0.02)
    assert found["week_cost"] < -1 and "cost more without it" in remarks(found)[0]


def test_poor_rounds_make_no_box_dearer(either_way):
    """Four vans go where one would do, and two of them for a single box."""
    vans, ids = fleet(4), [box.id for box in BOXES]
    poor = dict(
        zip([van.name for van in vans], [ids[:1], ids[1:2], ids[2::2], ids[3::2]], strict=True)
    )
    found, best = priced(BOXES, vans, rounds=poor).prices, priced(BOXES, vans).prices
    assert [one.money for one in found] == pytest.approx([one.money for one in best], abs=0.005)
    assert not any(one.duties for one in found)


@pytest.mark.parametrize("required", [False, True])
def test_the_only_box_costs_the_whole_day(required, either_way):
    """It has a choice of sites, and is emptied twice."""
    sites = tuple((box.lat, box.lon) for box in BOXES[1:3])
    boxes = [replace(BOXES[0], sites=sites, posted_times=daily(at(9), at(9, 30)))]
    vans = fleet(1, required=required)
    day = Planner(GRID_TOWN, boxes, vans, MONDAY).plan().summary.cost
    assert priced(boxes, vans).prices == [([boxes[0].id], pytest.approx(day, abs=0.01), 1)]


def test_twins_save_their_drive_only_together():
    near, far = BOXES[0], max(BOXES, key=lambda box: box.lat + box.lon)
    boxes = [near, far, replace(far, id="twin")]
    vans = fleet(1)
    week = price_week(
        [box.id for box in boxes], {day: [priced(boxes, vans)] for day in ("mon", "tue")}
    )
    without = brute_force(boxes, vans)
    assert week["twin"]["week_cost"] == round(2 * far.service_seconds * 30 / 3600, 2)
    assert week["twin"]["with_neighbours"] == {
        "boxes": [far.id],
        "week_cost": pytest.approx(2 * (without(()) - without({far.id, "twin"})), abs=0.01),
    }
    assert week[near.id]["with_neighbours"] is week[near.id]["with_duty"] is None


def test_guaranteed_hours_are_saved_only_with_the_whole_duty():
    """The evening's box has a duty to itself."""
    times = [daily(at(9)), daily(at(9, 10)), daily(at(20))]
    boxes = [replace(box, posted_times=one) for box, one in zip(BOXES, times, strict=False)]
    day = priced(boxes, fleet(2, cost_per_km=0, min_paid_seconds=at(4)))
    week = price_week([box.id for box in boxes], {"mon": [day]})
    morning, _, evening = (week[box.id] for box in boxes)
    assert (morning["week_cost"], morning["duties"]) == (0, 0)
    assert morning["with_duty"] == {"days": ["mon"], "week_cost": 125}
    assert (evening["week_cost"], evening["duties"], evening["with_duty"]) == (125, 1, None)


def test_a_week_adds_up_days_that_differ():
    """B is closed on Saturday, and C is then unserved."""
    monday = [Price(["A"], 1, 0), Price(["B"], 1, 0), Price(["C"], 4, 1), Price(["A", "B"], 20, 0)]
    saturday = DayPrices([Price(["A"], 9, 1)], [Guarantee(9, ["A"])], ["C"])
    week = price_week("ABC", {"mon": [DayPrices(monday, [], [])], "sat": [saturday]})
    assert [(one["week_cost"], one["duties"]) for one in week.values()] == [(10, 1), (1, 0), (4, 1)]
    assert week["B"]["with_neighbours"] == {"boxes": ["A"], "week_cost": 29}
    assert remarks(week["A"])[1:] == [
        "More is saved only together with B: 29.00 in all.",
        "On Saturday its time is in guaranteed hours, which are saved only once the whole duty "
        "goes: 9.00 a week.",
    ]
    assert remarks(week["C"]) == [
        "Without it, 1 duty a week would go.",
        "It goes unserved on Saturday.",
    ]


def test_a_home_needs_the_box_without_which_it_loses_cover():
    """Of either kind: a home that loses its only box and its only late box counts once."""
    pick = random.Random(1)
    rows = [
        (45 + pick.uniform(0, 0.003), 7 + pick.uniform(0, 0.006), n % 5 + 1) for n in range(200)
    ]
    rule = Rule(metres=100, late_from_seconds=at(16), late_metres=180)
    survey = Survey(rule, StraightLines(listed_homes(GRID_TOWN, rows, "homes.csv", ())))
    boxes = [replace(box, posted_times=daily(at(9 + n % 2 * 8))) for n, box in enumerate(BOXES)]
    homes, counts = survey.homes.points, survey.homes.counts

    def covered(some):
        late = [box for box in some if box.collections("mon")[0] > at(16)]
        pairs = (some, 100), (late, 180)
        return [metres_to_nearest(homes, [(b.lat, b.lon) for b in own]) <= m for own, m in pairs]

    needs = survey.needs(boxes)
    for box in boxes:
        loses = np.not_equal(covered(boxes), covered([one for one in boxes if one != box]))
        assert needs[box.id] == (counts @ np.any(covered([box]), 0), counts @ loses.any(axis=0))
    assert any(0 < one.homes_needing < one.homes_near for one in needs.values())
