"""Which days of a week are alike, and what the searches make of a part."""

from dataclasses import replace
from pathlib import Path

import pytest

from routing_app.planning import DAYS, Box, Depot, NamedRounds, Options, Planner, Van, Watch
from routing_app.review.costing.parts import Day, split_week
from routing_app.review.costing.searching import LivePart, cost_part
from routing_app.roads import TYPICAL_TRAFFIC, read_network

TOWN = Path(__file__).parents[2] / "fixtures" / "grid-town.osm"
YARD, EAST = Depot("Yard", 44.9999, 7.0007), Depot("East", 45.0022, 7.0044)
VANS = [Van("Red", YARD, capacity=9), Van("Blue", EAST, capacity=9)]
BOXES = [Box("A", 45.00007, 7.0022, depot="Yard"), Box("B", 45.00007, 7.0009, depot="East")]
WORKING_DAYS = list(DAYS)[:5]


@pytest.fixture(scope="module")
def network():
    return read_network(TOWN)


def works(network, boxes=BOXES, vans=VANS, **options):
    days = {day: Day(boxes, Options(day=day, time_limit=0.04, **options)) for day in WORKING_DAYS}
    return split_week(network, days, vans)


def unlike_monday(week):
    digests = {day: [work.digest for work in parts] for day, parts in week.items()}
    return [day for day in week if digests[day] != digests["mon"]]


def test_whatever_can_change_a_days_rounds_sets_it_apart(network):
    assert unlike_monday(works(network)) == []
    times = tuple((36_000 + 60 * (day == "tue"),) for day in DAYS)
    assert unlike_monday(works(network, [replace(BOXES[0], posted_times=times)])) == ["tue"]
    spare = Van("Green", YARD, days=("thu",))
    assert unlike_monday(works(network, vans=[*VANS, spare])) == ["thu"]
    hours = [list(day) for day in TYPICAL_TRAFFIC.hours]
    hours[4][16] = 2
    assert unlike_monday(works(network, traffic=replace(TYPICAL_TRAFFIC, hours=hours))) == ["fri"]


@pytest.mark.parametrize("closed", ["We", "Mo-Tu,Th-Fr 10:00-11:00; We 10:00-12:00"])
def test_a_timed_road_rule_sets_its_day_apart(tmp_path, closed):
    rule = f'<tag k="motor_vehicle:conditional" v="no @ ({closed})"/></way>'
    (tmp_path / "timed.osm").write_text(TOWN.read_text().replace("</way>", rule, 1))
    assert unlike_monday(works(read_network(tmp_path / "timed.osm"))) == ["wed"]


def test_a_change_at_one_depot_is_none_at_another(network):
    before = works(network)["mon"]
    after = works(network, [*BOXES, Box("C", 45.00007, 7.0013, depot="East")])["mon"]
    assert [old.digest == new.digest for old, new in zip(before, after, strict=True)] == [
        True,
        False,
    ]


def test_a_gain_on_the_kept_rounds_is_noise(network, monkeypatch):
    """The free searches agree. Keeping the same order costs more, as with poorer pickups."""
    keep = Planner.keep

    def dearer(*given):
        plan = keep(*given)
        return replace(plan, routes=tuple(replace(one, cost=one.cost + 2) for one in plan.routes))

    monkeypatch.setattr(Planner, "keep", dearer)
    group = works(network)["mon"][0].group
    assert cost_part(network, group, NamedRounds.of(()), (), Watch()).noise == 2


@pytest.mark.parametrize(
    ("box", "stops", "unserved"),
    [(replace(BOXES[0], lat=45.5), 0, 1), (replace(BOXES[0], sites=((45.00007, 7.0009),)), 1, 0)],
)
@pytest.mark.parametrize("settles", [True, False])
def test_rounds_that_no_longer_fit_are_no_obstacle(network, box, stops, unserved, settles):
    """They name a van and a box that are gone. The box left is out of reach, or has two sites."""
    group = works(network, [box])["mon"][0].group
    rounds = [("Sold", [("Gone", 1), ("A", 1)], "R1")]
    live = [] if settles else [LivePart(works(network)["mon"][0].group, rounds, {}, {})]
    summary = cost_part(network, group, NamedRounds.of(rounds), live, Watch()).plan.summary
    assert (summary.stops, summary.unserved) == (stops, unserved)
