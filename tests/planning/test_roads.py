"""Van sizes, timed rules, area rules and hand edits, as they show in plans on drawn maps."""

import json
from dataclasses import replace

import pytest

from routing_app.planning import (
    AreaRules,
    Box,
    BoxRules,
    Depot,
    InputError,
    Marker,
    Plan,
    Planner,
    Van,
    find_pickups,
    plan_rounds,
)
from routing_app.planning.problem.router_store import RouterStore
from routing_app.roads import Router, VanProfile, join_depot
from tests.drawing import Drawing
from tests.planning.town import QUICK, at, rounds

# From the depot at a, the short way to the close c-d is by b-c, and the long way by e and f.
PICTURE = """
    a---b-------c---------------d
        |       |
        |       |
        |       |
        e-------f
"""
TOWN = Drawing(PICTURE, "")
DEPOT = Depot("Yard", *TOWN.at("a", 20))
SMALL = Van("Small", DEPOT)
TALL = Van("Tall", DEPOT, height_metres=3.2, weight_tonnes=7.5)
FAR = Box("far", *TOWN.at("d", -100, -6))
NEAR = Box("near", *TOWN.at("a", 60, -6))
EAST = 90


@pytest.fixture
def town(tmp_path):
    def build(**tags):
        ways = {"ab": "name=High", "bc": "name=Low", "cd": "name=Close", "befc": "name=Loop"}
        ways = {way: f"{name} {tags.get(way, '')}" for way, name in ways.items()}
        return Drawing(PICTURE, ways).network(tmp_path)

    return build


@pytest.fixture
def tables(monkeypatch):
    """How many halts each new table had to measure."""
    measured, table = [], Router.table

    def counted(router, halts):
        made = table(router, halts)
        measured.append(made.measured)
        return made

    monkeypatch.setattr(Router, "table", counted)
    return measured


def driven(network, van=SMALL, box=FAR, **options):
    (route,) = plan_rounds(network, [box], [van], replace(QUICK, **options)).routes
    return TOWN.letters(route.nodes)


def ruled(**rules):
    return replace(QUICK, rules=AreaRules(**rules))


@pytest.mark.parametrize("limit", ["maxheight=2.5", "maxweight=3.5", "maxwidth=2"])
def test_a_big_van_goes_round(town, limit):
    """In one fleet each van takes its own way, and the big one's detour costs it the job."""
    vans = [replace(TALL, width_metres=2.3), SMALL]
    planner = Planner(town(bc=limit), [FAR], vans, QUICK)
    (long,), (short,) = (planner.score({van.name: ["far"]}).routes for van in vans)
    assert "befc" in TOWN.letters(long.nodes) and "e" not in TOWN.letters(short.nodes)
    assert long.metres - short.metres == pytest.approx(2 * 400, abs=3)
    assert rounds(planner.plan()) == {"Small": ["far"]}


def test_a_box_goes_to_the_van_that_can_reach_it(town):
    """The dear small van serves the box behind the low bridge, and it cannot be moved off it."""
    vans = [replace(TALL, required=True), replace(SMALL, cost_per_hour=300)]
    planner = Planner(town(cd="maxheight=2.5"), [FAR, NEAR], vans, QUICK)
    plan = planner.plan()
    assert rounds(plan) == {"Tall": ["near"], "Small": ["far"]}
    with pytest.raises(InputError, match="Tall cannot drive to box far"):
        planner.move(plan, "far", "Tall")


def test_each_van_has_its_own_pickup(town):
    """A corner box is emptied from the open street by the van that is barred from the other."""
    box = Box("corner", *TOWN.at("b", 15, -6))
    planner = Planner(town(bc="maxheight=2.5"), [box], [TALL, SMALL], QUICK)
    streets = {}
    for van in ("Tall", "Small"):
        (stop,) = planner.score({van: ["corner"]}).routes[0].stops
        streets[van] = {pickup.street for pickup in (stop.pickup, *stop.unused_pickups)}
    assert streets == {"Tall": {"Loop"}, "Small": {"Loop", "Low"}}


@pytest.mark.parametrize(
    ("tags", "kind", "words"),
    [
        ("maxheight=2.5", "van_size", "Tall is 3.2 m high, which"),
        ("maxheight=2.5 maxweight=3.5", "van_size", "3.2 m high and 7.5 t in weight, which"),
        ("access:conditional=no @ (08:00-24:00)", "road_hours", "may be out, 09:00 to 24:00"),
        ("access=no", "no_pickup", "No road that a van may use within 100 m"),
    ],
)
def test_the_obstacle_is_named(town, tags, kind, words):
    """The reason for an unserved box tells size limits and timed rules from a plain ban."""
    (entry,) = plan_rounds(town(cd=tags), [FAR, NEAR], [TALL], QUICK).unserved
    assert entry.kind == kind and words in entry.reason


def test_a_van_that_would_fit_is_named(town):
    """Where the box's own list of vans shuts out the one that fits, the remedy says so."""
    box = replace(FAR, vans=frozenset({"Tall"}))
    (entry,) = plan_rounds(town(cd="maxheight=2.5"), [box], [TALL, SMALL], QUICK).unserved
    assert entry.remedy == "Allow Small to serve it"


def test_timed_rules_follow_the_shift_and_the_day(town):
    """The short way is taken only by a van that is known to miss the weekday afternoon's ban."""
    network = town(bc="motor_vehicle:conditional=no @ (Mo-Fr 15:00-18:00)")
    assert "e" in driven(network) and "e" in driven(network, day="mon")
    assert "e" not in driven(network, day="sat")
    assert "e" not in driven(network, replace(SMALL, shift_end_seconds=at(14)), day="mon")
    assert "e" not in driven(network, day="mon", start_seconds=at(19))


def test_a_round_that_outlasts_its_road_rules_is_flagged(town):
    """A round past midnight gets a warning, but only on a map with a rule for the small hours."""
    late = replace(QUICK, start_seconds=at(23, 59))
    network = town(bc="motor_vehicle:conditional=no @ (00:00-05:00)")
    (warning,) = plan_rounds(network, [FAR], [SMALL], late).warnings
    assert "only until 24:00" in warning
    assert not plan_rounds(town(), [FAR], [SMALL], late).warnings


def test_closures(town):
    """A closed road is driven round, or named as what cuts a box off; a stray one is reported."""
    network = town()
    low, close, stray = (Marker(*TOWN.at(*spot), EAST) for spot in (("b", 99), ("c", 99), "a"))
    assert "befcd" in driven(network, rules=AreaRules(closures=(low,)))
    plan = plan_rounds(network, [FAR], [SMALL], ruled(closures=(close, replace(stray, lat=46))))
    assert [entry.kind for entry in plan.unserved] == ["closure"]
    assert len(plan.warnings) == 1 and "closure at 46.00000" in plan.warnings[0]


def test_area_rules(town):
    """The walking limit and the U-turn policy change the plan, and the pickups that are listed."""
    network, box = town(), Box("set back", *TOWN.at("d", -100, -60))
    assert plan_rounds(network, [box], [SMALL], QUICK).routes
    assert (
        "within 50 m"
        in plan_rounds(network, [box], [SMALL], ruled(walk_metres=50)).unserved[0].reason
    )
    assert not find_pickups(network, [box], [DEPOT], AreaRules(walk_metres=50))[0].pickups
    assert "e" not in driven(network, box=NEAR)
    assert "e" in driven(network, box=NEAR, rules=AreaRules(u_turns="dead_ends"))


def test_hand_edits(town):
    """A pickup can be switched off, placed by hand, or reached by crossing, which the stop says."""
    network = town()
    (own,) = find_pickups(network, [FAR])[0].pickups

    def plan(**rules):
        return plan_rounds(network, [replace(FAR, rules=BoxRules(**rules))], [SMALL], QUICK)

    assert "switched off" in plan(switched_off=(own.marker,)).unserved[0].reason
    crossing = plan(switched_off=(own.marker,), may_cross=True).to_json()["routes"][0]["stops"][0]
    assert crossing["crosses_street"] and "across the street" in crossing["steps"][-1]["text"]
    assert not plan().routes[0].stops[0].crosses_street
    placed = plan(switched_off=(own.marker,), placed=(Marker(*TOWN.at("d", -150), EAST),))
    pickup = placed.routes[0].stops[0].pickup
    assert pickup.by_hand and (pickup.lat, pickup.lon) == pytest.approx(TOWN.at("d", -150))
    assert not placed.warnings and "Box far" in plan(placed=(Marker(46, 7, EAST),)).warnings[0]


def test_directions(town):
    """Each stop has the way to it and the round its way home; they add up, and survive JSON."""
    twin = replace(FAR, id="twin")
    plan = Planner(town(bc="oneway=-1"), [FAR, twin], [SMALL], QUICK).score(
        {"Small": ["far", "twin"]}
    )
    (route,) = plan.routes
    there, on = (stop.steps for stop in route.stops)
    assert [step.text for step in there] == [
        "Head east on High",
        "Turn right onto Loop",
        "Turn right onto Close",
        "Stop: the box is on the right",
    ]
    assert [step.kind for step in on] == ["arrive"]
    assert route.home_steps[-1].text == "Arrive at the depot"
    assert sum(step.metres for step in there + route.home_steps) == pytest.approx(
        route.metres, abs=1
    )
    assert Plan.from_json(json.loads(json.dumps(plan.to_json()))) == plan


def test_alike_vans_share_a_table(town, tables):
    """Four sizes on either side of one limit need two tables."""
    vans = [Van(f"{metres} m", DEPOT, height_metres=metres) for metres in (2, 2.2, 3, 3.5)]
    Planner(town(bc="maxheight=2.5"), [FAR, NEAR], vans, QUICK)
    assert len(tables) == 2


def test_moving_a_box_measures_only_that_box(town, tables):
    """The second plan measures one halt, and equals a plan made from nothing."""
    network, moved = town(), Box("far", *TOWN.at("d", -200, 6))
    Planner(network, [FAR, NEAR], [SMALL], QUICK)
    plan = plan_rounds(network, [moved, NEAR], [SMALL], QUICK)
    assert tables == [3, 1]
    assert plan == plan_rounds(town(), [moved, NEAR], [SMALL], QUICK)


def test_kept_routers_are_bounded(town):
    """The router used longest ago goes first, and so does one whose table is too big."""
    network, store = town(), RouterStore(most_routers=2, most_bytes=100_000)

    def router(walk):
        return store.routers(network, [VanProfile()], AreaRules(walk_metres=walk))[VanProfile()]

    first, second = router(10), router(20)
    assert router(10) is first and router(30) and router(10) is first
    assert router(20) is not second
    halt = join_depot(first.graph, DEPOT.lat, DEPOT.lon).site
    store.table(first, [halt] * 10)
    assert router(10) is first
    store.table(first, [halt] * 120)
    assert router(10) is not first


def test_bad_sizes_and_stranded_vans(town):
    """The error names the van."""
    with pytest.raises(InputError, match=r"Van 'Tall': .* height in metres must be from 0\.5 to 6"):
        replace(TALL, height_metres=320)
    network = town(**dict.fromkeys(("ab", "bc", "cd", "befc"), "maxweight=3.5"))
    with pytest.raises(InputError, match="that Tall can leave by"):
        Planner(network, [FAR], [SMALL, TALL])


def test_no_van_is_told_to_turn_in_a_tunnel(tmp_path):
    """Where the map ends in one, the van turns before it."""
    ways = {"ab": "highway=primary", "bcd": "highway=primary tunnel=yes name=Deep"}
    network = Drawing(PICTURE, ways).network(tmp_path)
    boxes = [NEAR, Box("opposite", *TOWN.at("a", 60, 6))]
    plan = plan_rounds(network, boxes, [SMALL], QUICK)
    texts = [step.text for _, steps in plan.routes[0].legs() for step in steps]
    assert "Turn round where it is safe, before the tunnel" in texts
    assert "c" not in TOWN.letters(plan.routes[0].nodes)


def test_a_heavy_van_in_a_dead_end_is_flagged(town):
    """The box is served, as it has no other way to it, and the planner is told to check."""
    network = town()
    (warning,) = plan_rounds(network, [FAR], [TALL], QUICK).warnings
    assert "must turn round 1 time with no turning place" in warning
    assert not plan_rounds(network, [FAR], [SMALL], QUICK).warnings
