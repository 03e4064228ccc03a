"""The cells and columns for shifts, breaks, dispatches and priorities."""

from types import SimpleNamespace

import pytest

from routing_app.exchange import (
    mapped_boxes,
    parse_breaks,
    parse_shifts,
    preview_fleet,
    read_boxes,
    read_fleet,
)
from routing_app.exchange.cells.working_day import format_breaks
from routing_app.planning import Break, Depot, InputError, Van
from routing_app.roads.network import MappedBox

DEPOT = Depot("Main", 45.5, -122.6)
H = 3600


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("16:00-00:00", [(16, 24)]),
        ("4pm to midnight", [(16, 24)]),
        ("22:00–02:00", [(22, 2)]),
        ("2-6pm", [(14, 18)]),
        ("9:00-5:00 pm", [(9, 17)]),
        ("8am-4:30", [(8, 16.5)]),
        ("8-16", [(8, 16)]),
        ("08:00-11:00,16:00-20:00", [(8, 11), (16, 20)]),
        ("8-11am and 4-8pm", [(8, 11), (16, 20)]),
    ],
)
def test_shifts(text, hours):
    """An am or pm is shared only as far as the order allows, and midnight ends the day."""
    assert parse_shifts(text) == tuple((start * H, end * H) for start, end in hours)


@pytest.mark.parametrize(
    ("text", "breaks"),
    [
        ("12:00-12:30", [Break(1800, 12 * H, 12 * H)]),
        ("23:45-00:15", [Break(1800, 85500, 85500)]),
        ("30 min at noon", [Break(1800, 12 * H, 12 * H)]),
        ("45 min after 4,5 h", [Break(2700, after_seconds=16200)]),
        ("1 h between 11:00 and 14:00", [Break(H, 11 * H, 13 * H)]),
        ("60 min 11:00-14:00", [Break(H, 11 * H, 13 * H)]),
        ("1 h starting 11:00-14:00", [Break(H, 11 * H, 14 * H)]),
        ("10:00-10:15, 30 after 6", [Break(900, 10 * H, 10 * H), Break(1800, after_seconds=6 * H)]),
        ("none", []),
    ],
)
def test_breaks(text, breaks):
    """Each is read as meant, and written so that it reads the same again."""
    assert parse_breaks(text) == parse_breaks(format_breaks(breaks)) == tuple(breaks)


@pytest.mark.parametrize(
    "text", ["12:00", "30 min", "lunch", "2 h between 12:00 and 13:00", "30 min after"]
)
def test_doubtful_breaks_are_refused(text):
    """A time is not taken for a length."""
    with pytest.raises(InputError):
        parse_breaks(text)


@pytest.mark.parametrize(
    "table",
    [
        "name,shift,capacity\nA,16:00-20:00,9\nA,08:00-11:00,",
        "name,start,end,capacity\nA,8am,11am,9\nA,4pm,8pm,9",
        "name,shift,capacity\nA,08:00-11:00; 16:00-20:00,9",
        "name,Shift 1,Shift 2,capacity\nA,08:00-11:00,16:00-20:00,9",
    ],
)
def test_split_shifts(table):
    """Two rows, two ranges or two columns give one van."""
    hours = {"shift_start_seconds": 8 * H, "shift_end_seconds": 11 * H}
    van = Van("A", DEPOT, capacity=9, later_shifts=((16 * H, 20 * H),), **hours)
    assert read_fleet(table.encode(), "f", DEPOT) == [van]


@pytest.mark.parametrize(
    ("second", "cause"),
    [("10:00-12:00,Mon", "shifts overlap"), ("16:00-20:00,Sat", "differ in the working days")],
)
def test_two_rows_that_are_not_one_day(second, cause):
    """Neither row is passed over."""
    with pytest.raises(InputError, match=f"row 3: .*{cause}"):
        read_fleet(f"name,shift,days\nA,08:00-11:00,Mon\nA,{second}".encode(), "f", DEPOT)


def test_the_other_columns_of_a_fleet():
    """Open ends, days, ranges, breaks in two columns, and what one row says of a depot."""
    table = """name;end depot;days;range;break start;break (min);dispatch;unloading (min);end
A;None;Mo-We;120;12:00;30;12:30, 18:45;10;00:00
B;-;;;;;;;"""
    preview = preview_fleet(table.encode(), "f", DEPOT)
    first, second = preview.accept()
    assert (first.ends_at_last_box, first.days, first.range_km) == (
        True,
        ("mon", "tue", "wed"),
        120,
    )
    assert (first.breaks, first.shift_end_seconds) == ((Break(1800, 12 * H, 12 * H),), 24 * H)
    assert second == Van("B", Depot("Main", 45.5, -122.6, 67500, (45000, 67500), 600))
    assert not preview.warnings


def test_a_break_with_no_time():
    """It is neither dropped nor placed in silence."""
    preview = preview_fleet(b"name,Break (min)\nA,45", "f", DEPOT)
    assert preview.accept()[0].breaks == (Break(2700, after_seconds=6 * H),)
    assert "due after 6 h" in preview.warnings[0].cause


def test_the_other_columns_of_a_box():
    """Priorities come as words or numbers, and the map's boxes bring their addresses."""
    table = b"lat,lon,priority,dispatch,notes\n1,2,High,6:45pm,Key 4\n1,3,-3,,\n1,4,,,"
    boxes = read_boxes(table, "f")
    assert [box.priority for box in boxes] == [1, -3, 0]
    assert (boxes[0].dispatch_seconds, boxes[0].notes) == (67500, "Key 4")
    mapped = MappedBox(1, 1, 2, {"addr:street": "Mill Lane", "addr:housenumber": "4"})
    assert mapped_boxes(SimpleNamespace(post_boxes=[mapped]))[0].address == "4 Mill Lane"
