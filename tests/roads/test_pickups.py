"""Where a van stands to empty a box, and where a depot joins the roads."""

import pytest

from routing_app.roads import Graph, drive, drive_matrix, join_depot
from routing_app.roads.graph import Standing
from routing_app.roads.pickups.boxes import PickupFinder
from tests.drawing import Drawing

GRID = """
a-------b-------c
|       |       |
|       |       |
|       |       |
d-------e-------f
|       |       |
|       |       |
|       |       |
g-------h-------i
"""
STREETS = dict.fromkeys(["abc", "def", "ghi", "adg", "beh", "cfi"], "")
NORTH, EAST, SOUTH, WEST = 0, 90, 180, 270


def stands(town, folder, position, side="right", depot="a"):
    graph = Graph(town.network(folder, side))
    return PickupFinder(graph, [join_depot(graph, *town.at(depot)).part]).find(*position)


def headings(found):
    return sorted(round(pickup.bearing) for pickup in found.places.values())


@pytest.mark.parametrize(
    ("east", "north", "right_hand", "left_hand"),
    [
        (-100, -6, [EAST], [WEST]),
        (-100, 6, [WEST], [EAST]),
        (-100, 2.2, [WEST], [EAST]),
        (8, -8, [NORTH, EAST], [SOUTH, WEST]),
        (-8, 15, [SOUTH, WEST], [NORTH, EAST]),
        (-45, -6, [EAST], [WEST]),
        (-100, 1.5, [EAST, WEST], [EAST, WEST]),
    ],
)
def test_pickups_follow_the_kerb(tmp_path, east, north, right_hand, left_hand):
    """Mid-block there is one pickup, at a corner one on each street, on either driving side."""
    town = Drawing(GRID, STREETS)
    for side, expected in (("right", right_hand), ("left", left_hand)):
        found = stands(town, tmp_path, town.at("e", east, north), side)
        assert headings(found) == expected
        assert {pickup.kerb for pickup in found.places.values()} == {side}
        assert {pickup.side_unknown for pickup in found.places.values()} == {abs(north) < 2}


def test_pickup_is_abreast_of_the_box(tmp_path):
    """A pickup has its position on the centre line, the street's name and the walk's length."""
    town = Drawing(GRID, STREETS | {"def": "name=Mill"})
    (pickup,) = stands(town, tmp_path, town.at("e", -70, -6)).places.values()
    assert (pickup.lat, pickup.lon) == pytest.approx(town.at("e", -70), abs=2e-7)
    assert (pickup.street, pickup.walk_metres) == ("Mill", 6.0)


@pytest.mark.parametrize(("north", "kerb"), [(6, "left"), (-6, "right")])
def test_one_way_street_serves_both_kerbs(tmp_path, north, kerb):
    """Either kerb of a one-way street is served, with the traffic."""
    town = Drawing(GRID, STREETS | {"def": "oneway=yes"})
    (pickup,) = stands(town, tmp_path, town.at("e", -100, north)).places.values()
    assert (pickup.bearing, pickup.kerb) == (EAST, kerb)


@pytest.mark.parametrize(
    ("letter", "east", "north", "expected"),
    [("b", 0, 6, [WEST]), ("b", 3, 6, [WEST]), ("a", -5, 8, [WEST]), ("a", 8, -8, [NORTH, EAST])],
)
def test_tees_and_bends(tmp_path, letter, east, north, expected):
    """A box opposite a side street or outside a bend is no corner box; one inside a bend is."""
    town = Drawing(GRID, STREETS)
    assert headings(stands(town, tmp_path, town.at(letter, east, north))) == expected


@pytest.mark.parametrize(
    ("tags", "reason"),
    [
        ("highway=motorway oneway=no", "cross a street"),
        ("highway=primary_link", "cross a street"),
        ("access=no", "is closed to vans"),
        ("tunnel=yes", ""),
        ("bridge=yes", ""),
        ("highway=footway", ""),
    ],
)
def test_nearer_road_with_no_stopping(tmp_path, tags, reason):
    """The van stops on the street behind such a road, if the driver need not walk across it."""
    town = Drawing("a---------b\nc---------d", {"cabd": "", "cd": tags})
    found = stands(town, tmp_path, town.at("c", 125, -6))
    assert reason in found.reason
    assert [pickup.walk_metres for pickup in found.places.values()] == ([] if reason else [56])


def test_street_behind_is_no_corner(tmp_path):
    """Mid-block, a parallel street 28 m away gives no second pickup."""
    town = Drawing("a---------b\nc---------d", "ab bd dc ca")
    assert headings(stands(town, tmp_path, town.at("a", 125, -22))) == [EAST]


def test_centre_line_flags_every_pickup(tmp_path):
    """A box on a centre line near a corner is flagged whichever of its pickups is chosen."""
    town = Drawing(GRID, STREETS)
    found = stands(town, tmp_path, town.at("e", 10, -1))
    assert headings(found) == [NORTH, EAST, WEST]
    assert all(pickup.side_unknown for pickup in found.places.values())


def test_box_on_a_long_bridge(tmp_path):
    """A bridge serves a box that stands on it, but not one that lies off to its side."""
    town = Drawing("a-b-----------c-d", {"ab": "", "bc": "bridge=yes", "cd": ""})
    assert headings(stands(town, tmp_path, town.at("b", 150, -5))) == [EAST]
    assert "no stopping" in stands(town, tmp_path, town.at("b", 150, -30)).reason


def test_lanes_without_a_way_there_and_back(tmp_path):
    """An island, a one-way trap and an empty field each leave a box unserved with a reason."""
    town = Drawing("a---b-----------c     d---e\n    f", {"abf": "", "bc": "oneway=yes", "de": ""})
    assert "no way back" in stands(town, tmp_path, town.at("c", -50, -5)).reason
    assert "cannot be reached" in stands(town, tmp_path, town.at("e", 0, -5)).reason
    assert "within 100 m" in stands(town, tmp_path, town.at("a", 50, 105)).reason
    assert headings(stands(town, tmp_path, town.at("a", 50, 95))) == [WEST]


def test_depot_skips_a_scrap_of_road(tmp_path):
    """A depot joins the town, in both directions, and not a nearer yard that leads nowhere."""
    town = Drawing(GRID + "\n   yz", STREETS | {"yz": ""})
    graph = Graph(town.network(tmp_path))
    halt = join_depot(graph, *town.at("y")).site
    assert [place.lat for place in halt.leaving] == [town.at("g")[0]] * 2
    assert join_depot(graph, *town.at("a", 0, 510)) is None


def test_figure_1(tmp_path):
    """Laporte, Mercure and Nobert's Figure 1: the way on from a corner box depends on its pickup.

    A van from the south goes on north to the second box. One from the west must round a block.
    """
    town = Drawing(GRID, STREETS)
    graph = Graph(town.network(tmp_path))
    finder = PickupFinder(graph, [join_depot(graph, *town.at("a")).part])
    first = {p.bearing: at for at, p in finder.find(*town.at("e", 8, -8)).places.items()}
    (second,) = finder.find(*town.at("e", 6, 100)).places
    halts = [Standing((place,), (place,)) for place in (first[NORTH], first[EAST], second)]
    matrix = drive_matrix(graph, halts)
    assert town.letters(drive(graph, halts[0], halts[2]).nodes) == "heb"
    assert town.letters(drive(graph, halts[1], halts[2]).nodes) == "efiheb"
    assert matrix.metres[:2, 2] == pytest.approx([108, 892], abs=0.5)
    assert matrix.seconds[1, 2] > matrix.seconds[0, 2] + 100


def test_boxes_along_one_lane(tmp_path):
    """Boxes on one spot or in sequence cost no detour; going back means rounding the block."""
    town = Drawing(GRID, STREETS)
    graph = Graph(town.network(tmp_path))
    finder = PickupFinder(graph, [join_depot(graph, *town.at("a")).part])
    places = [place for x in (60, 60, 100) for place in finder.find(*town.at("d", x, -6)).places]
    metres = drive_matrix(graph, [Standing((place,), (place,)) for place in places]).metres
    assert metres.round().tolist() == [[0, 0, 40], [0, 0, 40], [760, 760, 0]]
