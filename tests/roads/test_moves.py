"""Moves and stops that no driver would make, and the reasons for a box that has no pickup."""

import pytest

from routing_app.roads import (
    AreaRules,
    BoxRules,
    Graph,
    Marker,
    VanProfile,
    directions,
    drive,
    join_depot,
)
from routing_app.roads.graph import Standing
from tests.drawing import Drawing
from tests.roads.driving import everywhere, on_lane, way
from tests.roads.test_pickups import EAST, GRID, NORTH, STREETS, WEST, headings, stands
from tests.roads.test_rules import CROSSING
from tests.roads.test_steps import RING, between

LONG_ROAD = "a---b---c" + "-" * 90 + "d\n        e"
MERGE = "a-------b\n            m" + "-" * 60 + "z\nd-------c"


@pytest.mark.parametrize(
    ("road", "side_road", "turns_at"),
    [
        ("", "", "c"),
        ("tunnel=yes", "tunnel=yes", "b"),
        ("maxspeed=80", "", "d"),
        ("highway=trunk", "", "d"),
        ("highway=trunk maxspeed=50", "", "c"),
        ("", "highway=service service=driveway", "d"),
        ("", "highway=service service=parking_aisle", "d"),
        ("", "access=private", "d"),
    ],
)
def test_no_u_turn_there(tmp_path, road, side_road, turns_at):
    """A van drives on, rather than turn in a tunnel, on a fast road or at a private entrance."""
    ways = {"ab": "", "bcd": f"highway=primary {road}", "ec": f"oneway=yes {side_road}"}
    there = "abcd".partition(turns_at)[0]
    assert way(Drawing(LONG_ROAD, ways), tmp_path, "ab", "ba") == there + turns_at + there[::-1]


@pytest.mark.parametrize("road", ["highway=primary", "", "maxspeed=80"])
def test_tunnel_that_leads_nowhere(tmp_path, road):
    """A van turns before it, however many ways it has, and drives through one that comes out."""
    ways = {"ab": road, "bc": f"{road} tunnel=yes", "cd": f"{road} tunnel=yes layer=-2"}
    town = Drawing("a---b---c---d---e", ways)
    assert between(town, tmp_path, "ab", "ba") == ["Turn round where it is safe, before the tunnel"]
    assert way(town, tmp_path, "ab", "ba") == "aba"
    assert (
        way(Drawing("a---b---c---d---e", ways | {"de": road}), tmp_path, "ab", "ba") == "abcdedcba"
    )


STUB_AND_BLOCK = "a---b---c" + "-" * 60 + "d\n    s   e" + "-" * 60 + "f"


@pytest.mark.parametrize(
    ("tonnes", "end", "block", "expected"),
    [
        (3.5, "", "", "absba"),
        (7.5, "", "", "abcdfecba"),
        (7.5, "highway=turning_circle", "", "absba"),
        (7.5, "", "access=private", "absba"),
    ],
)
def test_heavy_van_turns_only_where_it_must(tmp_path, tonnes, end, block, expected):
    """It goes far round a block to avoid a dead end, but not over private land."""
    ways = {"ab": "", "bs": "", "bc": block, "cdfec": f"oneway=yes {block}"}
    town = Drawing(STUB_AND_BLOCK, ways, nodes={"s": end})
    assert way(town, tmp_path, "ab", "ba", van=VanProfile(weight_tonnes=tonnes)) == expected


def test_driveway_is_the_last_resort(tmp_path):
    """A van does not enter a driveway to turn, but uses its mouth where the street is a trap."""
    driveway = {"ce": "highway=service service=driveway"}
    assert way(Drawing(LONG_ROAD, {"abcd": ""} | driveway), tmp_path, "ab", "ba") == "abcdcba"
    trap = Drawing(LONG_ROAD, {"abc": "", "cd": "oneway=yes"} | driveway)
    assert way(trap, tmp_path, "ab", "ba") == "abcba"


@pytest.mark.parametrize(
    ("tags", "policy", "expected"),
    [
        ("", "junctions", "Turn round where the two carriageways of High meet"),
        ("", "dead_ends", "Turn round at the end of High"),
        ("highway=trunk", "junctions", "Turn round where it is safe: the map of High ends here"),
    ],
)
def test_merging_carriageways(tmp_path, tags, policy, expected):
    """From one carriageway back along the other is a U-turn, with a U-turn's rules and words."""
    half = f"name=High oneway=yes {tags}"
    town = Drawing(MERGE, {"abm": half, "mcd": half, "mz": f"name=High {tags}"})
    assert expected in between(town, tmp_path, "ab", "cd", area=AreaRules(u_turns=policy))


def test_sign_allows_the_hairpin(tmp_path):
    """Where a sign sends all traffic back along the other carriageway, a van follows it."""
    half = "name=High oneway=yes highway=trunk"
    town = Drawing(
        MERGE, {"abm": half, "mcd": half, "mz": "name=High"}, restrictions=["only_u_turn abm m mcd"]
    )
    assert way(town, tmp_path, "ab", "cd") == "abmcd"


@pytest.mark.parametrize(
    ("side_road", "node", "expected"),
    [
        ("name=Mill", "", "at the junction with Mill"),
        ("", "", "at the side road on the right"),
        ("", "highway=turning_circle", "at the turning circle"),
    ],
)
def test_directions_say_where_to_turn_round(tmp_path, side_road, node, expected):
    """The place is named by what the driver will see there."""
    town = Drawing(LONG_ROAD, {"abcd": "", "ec": f"oneway=yes {side_road}"}, nodes={"c": node})
    assert between(town, tmp_path, "ab", "ba") == [f"Turn round {expected}"]


@pytest.mark.parametrize(("east", "north"), [(0, 0), (3, -3), (0.5, 6), (-4, 17), (1, -1)])
@pytest.mark.parametrize("signal", [False, True])
def test_van_stands_clear_of_a_junction(tmp_path, east, north, signal):
    """Even where a signal cuts the road just short of the junction, the box keeps a pickup."""
    ways = {"wxte": "", "nxs": ""}
    town = Drawing(CROSSING, ways, nodes={"t": "highway=traffic_signals" * signal})
    town.places["t"] = (town.places["x"][0] + 3, town.places["x"][1])
    graph = Graph(town.network(tmp_path))
    pickups = everywhere(graph).find(*town.at("x", east, north)).places.values()
    (lat, lon), offsets = town.at("x"), [(one.lat, one.lon) for one in pickups]
    metres = [abs(complex((y - lat) * 111_195, (x - lon) * 78_627)) for y, x in offsets]
    assert metres and min(metres) > 7.4


def test_corner_box_keeps_both_pickups(tmp_path):
    """Standing clear lengthens the walk, and changes neither the lanes nor the kerb."""
    town = Drawing(GRID, STREETS)
    found = stands(town, tmp_path, town.at("e", 3.5, -3.5))
    assert headings(found) == [NORTH, EAST]
    assert {(one.kerb, one.walk_metres) for one in found.places.values()} == {("right", 5.3)}


@pytest.mark.parametrize("junction", ["roundabout", "circular"])
def test_no_stop_on_a_ring(tmp_path, junction):
    """A box beside a ring is emptied from a road that leads to it."""
    town = Drawing(RING, {"adcba": f"junction={junction} name=Ring", "wa": "", "ds": "", "ce": ""})
    found = stands(town, tmp_path, town.at("a", 15, -30), depot="w")
    assert {pickup.street for pickup in found.places.values()} == {""}


def test_setting_off_on_a_ring(tmp_path):
    """From a pickup placed on the ring, the exit is still named."""
    town = Drawing(RING, {"adcba": "junction=circular", "wa": "", "ds": "", "ce": "name=East"})
    graph = Graph(town.network(tmp_path))
    marker = Marker(*town.at("a", 25, -25), 135)
    found = everywhere(graph).find(*town.at("a", 20, -30), BoxRules(placed=(marker,)))
    (place,) = (place for place, pickup in found.places.items() if pickup.by_hand)
    steps = directions(graph, drive(graph, Standing((), (place,)), on_lane(graph, town, "ce")))
    assert steps[1].text == "At the roundabout, take the 2nd exit onto East"


@pytest.mark.parametrize("side", ["right", "left"])
@pytest.mark.parametrize(
    ("tags", "gap", "served"),
    [
        ("highway=primary", 14, False),
        ("lanes=2", 14, False),
        ("maxspeed=80", 50, False),
        ("", 14, True),
        ("highway=primary", 50, True),
    ],
)
def test_no_stop_in_the_fast_lane(tmp_path, side, tags, gap, served):
    """A box in the median of a main, wide or fast road has no pickup; one at its kerb has."""
    halves = ("ab", "dc") if side == "left" else ("ba", "cd")
    ways = dict.fromkeys(halves, f"oneway=yes {tags}") | {"ac": "", "bd": ""}
    town = Drawing("a-----------b\nc-----------d", ways)
    town.places |= {"c": (0, -gap), "d": (300, -gap)}
    median = stands(town, tmp_path, town.at("a", 150, -6), side)
    assert bool(median.places) == served and ("fast lane" in median.reason) != served
    assert headings(stands(town, tmp_path, town.at("a", 150, 6), side)) == [
        EAST if side == "left" else WEST
    ]


@pytest.mark.parametrize("tags", ["", "oneway=yes"])
def test_own_street_cannot_be_reached(tmp_path, tags):
    """That is the reason, although a driver could walk over from the street behind."""
    town = Drawing("a---------b\nc---------d", {"ab": "", "cd": f"name=Mill {tags}"})
    assert stands(town, tmp_path, town.at("c", 125, -6)).reason == (
        "The box's street, Mill, cannot be reached from the depot, or has no way back to it"
    )


@pytest.mark.parametrize(("end", "text"), [("xn", "Head north on Mill"), ("xe", "Head east")])
def test_no_step_of_no_length(tmp_path, end, text):
    """From a depot on a junction, and back to it, only the arrival has no length."""
    town = Drawing(CROSSING, {"wxe": "", "nxs": "name=Mill"})
    graph = Graph(town.network(tmp_path))
    depot, stop = join_depot(graph, *town.at("x")).site, on_lane(graph, town, end)
    out, back = (directions(graph, drive(graph, *ends)) for ends in ((depot, stop), (stop, depot)))
    assert out[0].text == text and all(step.metres for step in out[:-1] + back[:-1])


def test_unknown_side_is_not_told(tmp_path):
    """For a box on the centre line, the last step names no side."""
    town = Drawing("a---b---c", "abc")
    graph = Graph(town.network(tmp_path))
    for place, pickup in everywhere(graph).find(*town.at("b", 0, 1)).places.items():
        leg = drive(graph, on_lane(graph, town, "ab"), Standing((place,), ()))
        last = directions(graph, leg, pickup)[-1]
        assert (last.side, last.text) == (
            "",
            "Stop: the map does not show which side the box is on",
        )
