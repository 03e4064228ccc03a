"""Turn-by-turn directions."""

import pytest

from routing_app.roads import AreaRules, Graph, directions, drive
from routing_app.roads.graph import Standing
from tests.drawing import Drawing
from tests.roads.driving import everywhere, on_lane
from tests.roads.test_rules import CROSSING

RING = """
        n

        b
w-----a   c-----e
        d

        s
"""
FORK = """
                c
a-------b
                d
"""


def steps(town, folder, start, end, side="right", **rules):
    graph = Graph(town.network(folder, side), **rules)
    return directions(graph, drive(graph, on_lane(graph, town, start), on_lane(graph, town, end)))


def between(*arguments, **rules):
    return [step.text for step in steps(*arguments, **rules)[1:-1]]


@pytest.mark.parametrize(
    ("end", "expected"),
    [("xn", ["Turn left onto Mill"]), ("xs", ["Turn right onto Mill"]), ("xe", [])],
)
def test_crossing(tmp_path, end, expected):
    """A turn names its side and street; straight on along the same street says nothing."""
    town = Drawing(CROSSING, {"wxe": "name=High", "nxs": "name=Mill"})
    assert between(town, tmp_path, "wx", end) == expected


@pytest.mark.parametrize(
    ("ways", "expected"),
    [
        ({"ab": "name=High", "bd": "name=Mill"}, []),
        ({"abd": "name=High", "bc": "highway=service"}, []),
        ({"abd": "name=High", "bc": "name=Mill"}, ["Turn right to stay on High"]),
        ({"abd": "name=High", "bc": "width=1.5"}, ["Turn right to stay on High"]),
        ({"ab": "name=High", "dbe": "name=Mill"}, ["Turn right onto Mill"]),
        ({"ab": "name=High", "ebd": "name=Mill oneway=yes"}, ["Turn right onto Mill"]),
    ],
)
def test_bends(tmp_path, ways, expected):
    """A bend is no turn, unless another street goes straighter or the street ends there."""
    town = Drawing("    e\na---b---c\n    d", ways)
    assert between(town, tmp_path, "ab", "bd") == expected


def test_new_name_at_a_junction(tmp_path):
    """Straight over a junction into another street is worth a line."""
    town = Drawing(CROSSING, {"wx": "name=High", "xe": "name=Low", "nxs": ""})
    assert between(town, tmp_path, "wx", "xe") == ["Continue onto Low"]


def test_forks(tmp_path):
    """At an even fork both arms are told; past a slip road only the slip road is."""
    even = Drawing(FORK, {"ab": "name=High", "bc": "name=Hill", "bd": "name=Dale"})
    assert between(even, tmp_path, "ab", "bc") == ["Keep left onto Hill"]
    assert between(even, tmp_path, "ab", "bd") == ["Keep right onto Dale"]
    slip = Drawing("a-------b-------c\n                d", {"abc": "name=High", "bd": ""})
    assert between(slip, tmp_path, "ab", "bc") == []
    assert between(slip, tmp_path, "ab", "bd") == ["Keep right"]


@pytest.mark.parametrize(
    ("ring", "south", "end", "text"),
    [
        ("adcba", "", "ds", "1st exit"),
        ("adcba", "", "ce", "2nd exit onto East"),
        ("adcba", "", "bn", "3rd exit"),
        ("adcba", "", "aw", "4th exit"),
        ("adcba", "oneway=-1", "ce", "1st exit onto East"),
        ("abcda", "", "bn", "1st exit"),
    ],
)
def test_roundabout(tmp_path, ring, south, end, text):
    """One step counts the exits in the ring's direction, and a road that only enters is none."""
    ways = {ring: "junction=roundabout", "wa": "", "ds": south, "ce": "name=East", "bn": ""}
    _, step, _ = steps(Drawing(RING, ways), tmp_path, "wa", end)
    assert (step.text, step.exit) == (f"At the roundabout, take the {text}", int(text[0]))


def test_mini_roundabout_dead_end_and_ferry(tmp_path):
    """Each has words of its own."""
    mini = Drawing(CROSSING, "wxe nxs", nodes={"x": "highway=mini_roundabout"})
    assert between(mini, tmp_path, "wx", "xn") == ["At the mini-roundabout, turn left"]
    assert between(Drawing("a---b", "ab"), tmp_path, "ab", "ba") == [
        "Turn round at the end of the road"
    ]
    ways = {"ab": "", "bc": "route=ferry motorcar=yes", "cd": "name=Quay"}
    crossing = between(Drawing("a-b-c-d", ways), tmp_path, "ab", "cd", area=AreaRules(ferries=True))
    assert crossing == ["Take the ferry", "Leave the ferry onto Quay"]


@pytest.mark.parametrize(("east", "side"), [(5, "right"), (-5, "left")])
def test_whole_leg(tmp_path, east, side):
    """A leg starts with a heading, measures each step, and ends with the box's side."""
    town = Drawing(CROSSING, {"wxe": "name=High", "sxn": "name=Mill oneway=yes"})
    graph = Graph(town.network(tmp_path))
    ((place, pickup),) = everywhere(graph).find(*town.at("x", east, 40)).places.items()
    leg = drive(graph, on_lane(graph, town, "wx"), Standing((place,), (place,)))
    found = directions(graph, leg, pickup)
    assert [(step.kind, step.text, step.metres, step.side) for step in found] == [
        ("depart", "Head east on High", 50, ""),
        ("turn", "Turn left onto Mill", 40, "left"),
        ("arrive", f"Stop: the box is on the {side}", 0, side),
    ]
    assert (found[1].lat, found[1].lon) == town.at("x")
