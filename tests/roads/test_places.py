"""Positions in words, and the blocks between two points."""

import pytest

from routing_app.roads import AreaRules, Graph, InputError
from routing_app.roads.places import describe_place
from routing_app.roads.rules.closures import roads_between
from tests.drawing import Drawing

TOWN = Drawing(
    """
    a-------b-------c-------d---------------------------e
            |       |       |
            |       |       |
            f-------g-------h                                   y-z
    """,
    {"abcd": "name=Taylor", "de": "name=Taylor", "bf": "name=23rd", "cg": "", "dh": "name=25th"}
    | {"fgh": "name=Mill", "yz": ""},
)


@pytest.mark.parametrize(
    ("letter", "east", "north", "expected"),
    [
        ("b", 10, -5, "Taylor at 23rd"),
        ("b", 5, -10, "23rd at Taylor"),
        ("c", 10, -20, "Taylor near 25th"),
        ("e", -10, 5, "Taylor"),
        ("a", 0, 200, "Near Taylor"),
        ("a", 0, 1111.95, "45.01000, 7.00000"),
    ],
)
def test_describe_place(tmp_path, letter, east, north, expected):
    """A place is told by its street and a side street, as far as the map has names near it."""
    assert describe_place(TOWN.network(tmp_path), *TOWN.at(letter, east, north)) == expected


def test_map_without_names(tmp_path):
    """With no name anywhere, the position is the description."""
    assert describe_place(Drawing("a-b", "ab").network(tmp_path), 45, 7) == "45.00000, 7.00000"


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        (("a", 50), ("c", 50), "ab bc cd"),
        (("b", -3, 2), ("d", 1, -4), "bc cd"),
        (("b", 50), ("b", 90), "bc"),
        (("b", 3), ("b", -3), "bc"),
        (("b", 100), ("c", 0, -50), "bc cg"),
    ],
)
def test_roads_between(tmp_path, start, end, expected):
    """Two clicks close just the blocks between them; one at a junction closes nothing beyond."""
    network = TOWN.network(tmp_path)
    blocks = roads_between(network, TOWN.at(*start), TOWN.at(*end))
    lanes = Graph(network, area=AreaRules(closures=tuple(one.marker for one in blocks))).lanes
    closed = network.node_ids[network.stretch_ends[~lanes.open[::2]]]
    assert " ".join(map(TOWN.letters, closed)) == expected and len(blocks) == len(closed)


@pytest.mark.parametrize(("end", "complaint"), [(("y",), "joins"), (("a", 0, 99), "second point")])
def test_no_road_between(tmp_path, end, complaint):
    """A click off the roads, or on an island, is refused with the cause."""
    with pytest.raises(InputError, match=complaint):
        roads_between(TOWN.network(tmp_path), TOWN.at("a"), TOWN.at(*end))
