"""Lists as operators have them: with repeats, odd columns of times, and eastings and northings."""

import pytest

from routing_app.exchange import format_posted_times, preview_boxes, preview_fleet
from routing_app.planning import Depot, InputError
from routing_app.review.coverage.home_list import read_home_list
from routing_app.roads import Bounds

YARD = Depot("Yard", 45, 7)
# The Ordnance Survey's worked example, Caister water tower, which is at TG 51409 13177.
TOWER = (52.65798, 1.71605)


def boxes(text, **options):
    return preview_boxes(text.encode(), "f", **options)


def test_a_repeated_row_counts_once():
    """Rows that share an id and differ are still an error, and rows with no id are two boxes."""
    preview = boxes("id,lat,lon\nA,45.1,7.1\nB,45.2,7.1\nA,45.1,7.1\nA,45.10,7.1")
    assert [box.id for box in preview.accept()] == ["A", "B"]
    assert "left out (2 here)" in preview.warnings[0].cause
    assert boxes("id,lat,lon,Key\nA,45.1,7.1,1\nA,45.1,7.1,2").problems
    assert len(boxes("lat,lon\n45.1,7.1\n45.1,7.1").accept()) == 2
    fleet = b"name,shift\nA,08:00-12:00\nA,08:00-12:00"
    assert len(preview_fleet(fleet, "f", YARD).accept()) == 1


@pytest.mark.parametrize("heading", ["week", "Week", "collection_week", "Woche", "Working days"])
def test_the_week_beside_saturday(heading):
    """It means Monday to Friday."""
    found = boxes(f"lat,lon,{heading},sat\n45,7,10:00,\n45,8,17:00,11:00").accept()
    weeks = [format_posted_times(box.posted_times) for box in found]
    assert weeks == ["Mo-Fr 10:00", "Mo-Fr 17:00; Sa 11:00"]


def test_a_number_of_a_week_is_no_time():
    """Its column is only kept."""
    assert boxes("lat,lon,week,sat\n45,7,12,11:00").accept()[0].extra == (("week", "12"),)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("week", ("10:00", "17:00")), ("Plate", ("17.30", "9.00")), ("tijd", ("1730", "1700"))],
)
def test_unread_times_stop_the_list(heading, cells):
    """They are settled by another heading, by "unused", or by choosing the columns."""
    text = f"lat,lon,{heading}\n45,7,{cells[0]}\n45,8,{cells[1]}"
    with pytest.raises(InputError, match=f'"{heading}" looks like times'):
        boxes(text).accept()
    assert boxes(text, headings={heading: "Mon-Sat"}).accept()[0].posted_times[5]
    assert boxes(text, headings={heading: "unused"}).accept()[0].extra == ((heading, cells[0]),)
    assert boxes(text, columns={"lat": 0, "lon": 1}).accept()


@pytest.mark.parametrize(
    "text",
    [
        "Easting,Northing\n651409.903,313177.270",
        "y;x\n313177,27;651409,90",
        "Grid ref,id\nTG 51409 13177,1",
        "id,WKT\n1,POINT (651409.9 313177.3)",
        "lat,lon\n52.65798,1.71605",
    ],
)
@pytest.mark.parametrize("system", ["27700", "epsg:27700", "British National Grid"])
def test_eastings_and_northings(text, system):
    """A position that is in degrees already stays as it is."""
    [box] = boxes(text, system=system).accept()
    assert (box.lat, box.lon) == pytest.approx(TOWER, abs=5e-5)


def test_a_coordinate_system_for_depots_and_homes():
    """With none, or an unknown one, the message says what to do."""
    text = "name,easting,northing\nA,651409.9,313177.3"
    [van] = preview_fleet(text.encode(), "f", YARD, system="27700").accept()
    [home], _ = read_home_list(text.encode(), "f", Bounds(52, 1, 53, 2), system="27700")
    assert (van.depot.lat, van.depot.lon) == home[:2] == pytest.approx(TOWER, abs=5e-5)
    assert "could mean 651409" in boxes("x;y\n651.409;313.177", system="27700").problems[0].cause
    assert "Name its coordinate system" in boxes(text).problems[0].cause
    with pytest.raises(InputError, match="Give its code"):
        boxes(text, system="Narnia")


def test_a_few_bad_homes_are_left_out():
    """A note counts them. Many unreadable rows refuse the list."""
    bounds, good = Bounds(45, 7, 46, 8), "lat,lon\n" + "45.1,7.1\n" * 9
    for row, why in ((",7.1", "with no position"), ("north,7.1", "that could not be read")):
        homes, notes = read_home_list((good + row).encode(), "f", bounds)
        assert len(homes) == 9 and f"1 row {why} was left out (row 11" in notes[0]
    with pytest.raises(InputError, match="row 11"):
        read_home_list((good + "north,7.1\n" * 5).encode(), "f", bounds)
