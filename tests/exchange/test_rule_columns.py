"""The columns for posted times, shifts, types and given rounds."""

from types import SimpleNamespace

import pytest

from routing_app.exchange import mapped_boxes, preview_rounds, read_boxes, read_fleet, rounds_of
from routing_app.planning import Depot, InputError
from routing_app.roads.network import MappedBox

DEPOT = Depot("Main", 45.5, -122.6)
WEEK = (*[(61200,)] * 5, (43200,), ())


@pytest.mark.parametrize(
    "table",
    [
        "lat,lon,collection_times\n1,2,Mo-Fr 17:00; Sa 12:00",
        "lat,lon,Mon-Fri,Saturday,Sunday\n1,2,5pm,12.00,",
        "lat,lon,Last collection,Sat,Sun\n1,2,17:00,noon,closed",
    ],
)
def test_posted_times_in_one_column_or_several(table):
    """Each layout gives the same week."""
    assert read_boxes(table.encode(), "f")[0].posted_times == WEEK


def test_the_maps_own_times():
    """OSM's collection_times are read, and one that cannot be is reported with its box kept."""
    texts = ["Mo-Fr 17:00; Sa 12:00", "teatime"]
    mapped = [MappedBox(n, 1, 2, {"collection_times": text}) for n, text in enumerate(texts)]
    warnings = []
    boxes = mapped_boxes(SimpleNamespace(post_boxes=mapped), warnings.append)
    assert [box.posted_times for box in boxes] == [WEEK, None]
    assert len(warnings) == 1 and "Box 1 " in warnings[0] and "teatime" in warnings[0]


def test_types_shifts_and_cutoffs_are_said_once():
    """A blank takes the figure of its type or depot from any row; a Markdown fence is no van."""
    table = """```csv
van,type,capacity,cost per km,shift,shift length,cut-off,end depot,end lat,end lon
A,Large,,,8am-4:30pm,7:30,,Hub,,
B,Large,120,0.4,,7.5,17:45,Hub,45.6,-122.5
C,Large,no limit,,,450 min,,,,
```"""
    vans = read_fleet(table.encode(), "f", DEPOT)
    assert [(van.name, van.capacity) for van in vans] == [("A", 120), ("B", 120), ("C", None)]
    assert {(v.cost_per_km, v.max_shift_seconds, v.depot.cutoff_seconds) for v in vans} == {
        (0.4, 27000, 63900)
    }
    assert (vans[0].shift_start_seconds, vans[0].shift_end_seconds) == (28800, 59400)
    assert [van.end_depot for van in vans] == [*[Depot("Hub", 45.6, -122.5)] * 2, None]


def test_given_rounds():
    """Stops sort by number, not as text, and a box with no van is in no round."""
    table = b"id;lat;Round;Seq\n007;1;A;10\nb;1;A;9\nc;1;;\nd;1;B;1"
    assert rounds_of(preview_rounds(table, "f").accept()) == {"A": ["b", "007"], "B": ["d"]}


def test_rounds_have_names_and_perhaps_vans():
    """A van on one row drives the whole round, and a row moved to another van goes with it."""
    table = b"route,van,box\n21224-A,,a\n21224-A,Red,b\nX,,c\nY,Blue,d\nY,Blue,e\nY,Red,f"
    preview = preview_rounds(table, "f", vans=["Red", "Blue"])
    rounds = rounds_of(preview.accept())
    assert rounds == {"Red": ["a", "b", "f"], "X": ["c"], "Blue": ["d", "e"]}
    assert rounds.names == {"Red": "21224-A", "X": "X", "Blue": "Y"}
    assert "Red has stops of Y too" in preview.warnings[0].cause


@pytest.mark.parametrize(
    ("items", "table", "message"),
    [
        ("boxes", "lat,lon,posted\n1,2,teatime", 'row 2: posted times: "teatime" is not a time'),
        ("boxes", "lat,lon,closed days\n1,2,Sunny", 'row 2: closed days: "Sunny" is not a list'),
        (
            "vans",
            "van,cutoff\nA,17:00\nB,18:00",
            'row 3: the depot "Main" differs from an earlier row',
        ),
        ("vans", "van,shift\nA,22:00", 'row 2: shift start and end: "22:00" is not a start'),
        ("rounds", "box,van,order\na,A,", "row 2: the box has a van, but no sequence"),
        ("rounds", "box,van,order\na,Z,1", 'row 2: there is no van "Z"'),
        ("rounds", "box,order\na,1", 'the header row names no "van"'),
    ],
)
def test_bad_cells_name_row_and_cause(items, table, message):
    """Nothing that cannot be read is guessed."""
    read = {
        "boxes": lambda data: read_boxes(data, "f"),
        "vans": lambda data: read_fleet(data, "f", DEPOT),
        "rounds": lambda data: preview_rounds(data, "f", vans=["A"]).accept(),
    }[items]
    with pytest.raises(InputError, match=f"f: {message}"):
        read(table.encode())
