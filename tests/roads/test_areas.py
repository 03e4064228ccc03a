"""An area's own rules, and changes by hand to a box's pickups."""

import pytest

from routing_app.roads import (
    AreaRules,
    BoxRules,
    Graph,
    InputError,
    Marker,
    marked_road,
    nearest_road,
)
from tests.drawing import Drawing
from tests.roads.driving import everywhere, seconds, way
from tests.roads.test_pickups import EAST, GRID, NORTH, STREETS, WEST, headings
from tests.roads.test_rules import AROUND, BYPASS, CROSSING, DIRECT

DEAD_ENDS = AreaRules(u_turns="dead_ends")
TOWN = Drawing(GRID, STREETS)


def redrawn(town):
    """The same streets in a later map: other ids, other splits and directions, and moved 3 m."""
    later = Drawing(town, "cb ba fe ed ihg gda he eb ifc", id_sign=-1)
    later.places = {letter: (x + 3, y - 0.5) for letter, (x, y) in later.places.items()}
    return later


def stands(folder, position, rules=None, town=TOWN, **area):
    graph = Graph(town.network(folder), area=AreaRules(**area))
    return everywhere(graph).find(*position, rules or BoxRules())


def test_u_turns_at_dead_ends_only(tmp_path):
    """Under the stricter policy a van drives on to a dead end, or to a mini-roundabout."""
    picture = "a---b" + "-" * 40 + "c\n    d"
    ways = {"ab": "", "bc": "", "db": "oneway=yes"}
    assert way(Drawing(picture, ways), tmp_path, "ab", "ba") == "aba"
    assert way(Drawing(picture, ways), tmp_path, "ab", "ba", area=DEAD_ENDS) == "abcba"
    mini = Drawing(picture, ways, nodes={"b": "highway=mini_roundabout"})
    assert way(mini, tmp_path, "ab", "ba", area=DEAD_ENDS) == "aba"


def test_signed_u_turn(tmp_path):
    """`only_u_turn` is obeyed even where U-turns at junctions are off."""
    town = Drawing(CROSSING, "wx xe xn xs", restrictions=["only_u_turn wx x wx"])
    assert way(town, tmp_path, "wx", "xw", area=DEAD_ENDS) == "wxw"


@pytest.mark.parametrize(
    ("node", "expected"),
    [
        ("barrier=bollard", "abcba"),
        ("highway=turning_circle", "abcba"),
        ("highway=traffic_signals", "abcdcba"),
    ],
)
def test_turning_mid_block(tmp_path, node, expected):
    """An area may let vans turn at a barrier or a circle inside a way, but nowhere else in it."""
    town = Drawing("a---b---c---d", "abcd", nodes={"c": node})
    assert way(town, tmp_path, "ab", "ba", area=AreaRules(turn_mid_block=True)) == expected


@pytest.mark.parametrize("duration", ["00:20", "20", "PT20M", "P0DT0H19M60S", "20 min"])
def test_ferries(tmp_path, duration):
    """A car ferry is used only when switched on, and takes its mapped time plus boarding."""

    def town(tags):
        ferry = f"highway= route=ferry duration={duration} {tags}"
        return Drawing("a---b---c---d", {"ab": "", "bc": ferry, "cd": ""})

    on = AreaRules(ferries=True)
    assert way(town("motorcar=yes"), tmp_path, "ab", "cd") is None
    assert way(town("foot=yes"), tmp_path, "ab", "cd", area=on) is None
    crossing = seconds(town("motorcar=yes"), tmp_path, "ab", "cd", area=on)
    assert crossing == pytest.approx(14.4 + 600 + 1200, abs=0.1)


def test_closure(tmp_path):
    """A click closes a road both ways from junction to junction, on this map and on the next."""
    town = Drawing(BYPASS, {"abm": "name=High", "mcd": "", "befc": ""})
    block = nearest_road(town.network(tmp_path), *town.at("m", -40, 9))
    assert (block.street, block.points) == ("High", [town.at(node) for node in "bmc"])
    area = AreaRules(closures=(block.marker,))
    later = Drawing(BYPASS, "dcmba cfeb", id_sign=-1)
    later.places = {letter: (x, y + 4) for letter, (x, y) in later.places.items()}
    for drawing in (town, later):
        assert way(drawing, tmp_path, "ab", "cd") == DIRECT
        assert way(drawing, tmp_path, "ab", "cd", area=area) == AROUND
        assert way(drawing, tmp_path, "dc", "ba", area=area) == AROUND[::-1]


def test_closure_that_matches_nothing(tmp_path):
    """A closure whose road is gone is reported, and does not close a road that runs across."""
    network, across = TOWN.network(tmp_path), Marker(*TOWN.at("e", 60), NORTH)
    graph = Graph(network, area=AreaRules(closures=(across,)))
    assert graph.lost_closures == (across,) and graph.lanes.open.all()
    assert marked_road(network, across) is None
    assert nearest_road(network, *TOWN.at("e", 100, 100)) is None


def test_walking_limit_and_corner_radius(tmp_path):
    """Both distances are the area's to set."""
    far, corner = TOWN.at("e", 100, -40), TOWN.at("e", 40, -8)
    assert headings(stands(tmp_path, far)) == [EAST]
    assert "within 30 m" in stands(tmp_path, far, walk_metres=30).reason
    assert headings(stands(tmp_path, corner)) == [EAST]
    assert headings(stands(tmp_path, corner, corner_metres=45)) == [NORTH, EAST]


def test_far_kerb_of_a_one_way(tmp_path):
    """With the far kerb off, a box there is unserved unless its driver may cross."""
    town = Drawing(GRID, STREETS | {"def": "oneway=yes"})
    left, right = town.at("e", 100, 6), town.at("e", 100, -6)
    rules = {"town": town, "walk_metres": 50}
    assert headings(stands(tmp_path, left, **rules)) == [EAST]
    assert headings(stands(tmp_path, right, far_kerb=False, **rules)) == [EAST]
    assert "cross a street" in stands(tmp_path, left, far_kerb=False, **rules).reason
    crossing = stands(tmp_path, left, BoxRules(may_cross=True), far_kerb=False, **rules)
    assert [pickup.crosses_street for pickup in crossing.places.values()] == [True]


def test_driver_may_cross(tmp_path):
    """The far lane is added, and it alone is flagged."""
    found = stands(tmp_path, TOWN.at("e", 100, -6), BoxRules(may_cross=True))
    flags = {(p.bearing, p.kerb, p.crosses_street) for p in found.places.values()}
    assert flags == {(EAST, "right", False), (WEST, "left", True)}


def test_switching_a_pickup_off(tmp_path):
    """A pickup stays off on a redrawn map; with all of them off the box says so."""
    box = TOWN.at("e", 8, -8)
    markers = {p.bearing: p.marker for p in stands(tmp_path, box).places.values()}
    for town in (TOWN, redrawn(GRID)):
        found = stands(tmp_path, box, BoxRules(switched_off=(markers[EAST],)), town)
        assert (headings(found), found.lost) == ([NORTH], ())
        assert [pickup.bearing for pickup in found.switched_off] == [EAST]
    none = stands(tmp_path, box, BoxRules(switched_off=tuple(markers.values())))
    assert (none.places, none.reason) == ({}, "All of its pickups are switched off")


@pytest.mark.parametrize(("bearing", "crosses"), [(EAST, False), (WEST, True)])
def test_placing_a_pickup(tmp_path, bearing, crosses):
    """A placed pickup joins the found ones, in the lane that it points along, on either map."""
    marker = Marker(*TOWN.at("e", 140, 3), bearing)
    for town in (TOWN, redrawn(GRID)):
        found = stands(tmp_path, TOWN.at("e", 100, -6), BoxRules(placed=(marker,)), town)
        usual, placed = found.places.values()
        assert (usual.by_hand, placed.by_hand) == (False, True)
        assert (placed.bearing, placed.crosses_street) == (bearing, crosses)
        assert placed.walk_metres == pytest.approx(40.4, abs=0.2)


def test_changes_that_match_nothing(tmp_path):
    """A pickup placed against a one-way, or switched off where there is none, is reported."""
    town = Drawing(GRID, STREETS | {"def": "oneway=yes"})
    wrong_way, elsewhere = Marker(*town.at("e", 120), WEST), Marker(*town.at("e", 50), EAST)
    rules = BoxRules(switched_off=(elsewhere,), placed=(wrong_way,))
    found = stands(tmp_path, town.at("e", 100, -6), rules, town)
    assert (headings(found), found.lost) == ([EAST], (elsewhere, wrong_way))


@pytest.mark.parametrize("values", [{"u_turns": "any"}, {"walk_metres": 0}, {"corner_metres": -1}])
def test_bad_area_rules(values):
    """An impossible setting is refused."""
    with pytest.raises(InputError, match="must be"):
        AreaRules(**values)
