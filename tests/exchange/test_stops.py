"""Windows, kinds, lateness and types of van, as people write them in a box list."""

import pytest

from routing_app.exchange import export_boxes, format_posted_times, parse_posted_times, read_boxes
from routing_app.planning import InputError


def read(headings, *cells):
    rows = [f"id,lat,lon,{headings}", *(f"B{at},45,7,{row}" for at, row in enumerate(cells))]
    return read_boxes("\n".join(rows).encode(), "boxes.csv")


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("Mo-Fr 17:15-17:30", "Mo-Fr 17:15-17:30"),
        ("Mon–Fri 17:15 – 17:30; Sat 12:00", "Mo-Fr 17:15-17:30; Sa 12:00"),
        ("weekdays 5:15-5:30pm", "Mo-Fr 17:15-17:30"),
        ("Mon-Fri from 11am to 1pm", "Mo-Fr 11:00-13:00"),
        ("5:15pm-5:30pm Mon-Fri", "Mo-Fr 17:15-17:30"),
        ("Mo-Fr 17:00-17:30,09:00", "Mo-Fr 09:00,17:00-17:30"),
        ("Mo 2:00, 4:00-5:00 pm", "Mo 14:00,16:00-17:00"),
        ("Mo 17.15 bis 17.30", "Mo 17:15-17:30"),
        ("Mo 1715-1730", "Mo 17:15-17:30"),
        ("Mo 09:00-midnight", "Mo 09:00-24:00"),
        ("Mo 23:30-00:30", "Mo 23:30-00:30"),
        ("Mo mid-day", "Mo 12:00"),
        ('{"Mon": "17:15-17:30"}', "Mo 17:15-17:30"),
    ],
)
def test_a_window_is_read_however_it_is_written(text, label):
    """What is written back reads the same."""
    assert format_posted_times(parse_posted_times(text)) == label
    assert parse_posted_times(label) == parse_posted_times(text)


@pytest.mark.parametrize(
    ("heading", "cell", "cause"),
    [
        ("collection_times", "17:30-17:15", "closes before it opens"),
        ("collection_times", "9:00-5:00", "closes before it opens"),
        ("collection_times", "17:15-17:15", "closes when it opens"),
        ("collection_times", '"17:00-17:30,17:20"', "overlap"),
        ("collection_times", "17:00-17:15-17:30", "not a time"),
        ("late_minutes", "-5", "from 0 to 1440"),
        ("late_minutes", "soon", "not a duration"),
        ("late_minutes", "90 s", "whole number of minutes"),
        ("seconds_per_load", "5 kg", "not a time"),
    ],
)
def test_a_slip_is_refused_with_its_cause(heading, cell, cause):
    with pytest.raises(InputError, match=cause):
        read(heading, cell)


@pytest.mark.parametrize(
    ("heading", "cell", "name", "value"),
    [
        ("Kind", "Post Office", "kind", "counter"),
        ("Stop type", "CUSTOMER", "kind", "customer"),
        ("late_minutes", "0", "late_minutes", 0),
        ("late_minutes", "", "late_minutes", None),
        ("late_minutes", "Any time", "late_minutes", 1440),
        ("Lateness (hours)", "1.5", "late_minutes", 90),
        ("Minutes late", "1:30", "late_minutes", 90),
        ("Emptied on delivery (Y/N)", "Y", "on_delivery", True),
        ("seconds_per_load", "0.5", "seconds_per_load", 0.5),
        ("Time per unit (min)", "0.5", "seconds_per_load", 30),
        ("allowed_van_types", "Lorry; Big", "van_types", ("Big", "Lorry")),
    ],
)
def test_each_column_is_read_and_written_back(heading, cell, name, value):
    boxes = read(heading, cell)
    assert getattr(boxes[0], name) == value
    for kind in ("csv", "xlsx", "geojson"):
        assert read_boxes(export_boxes(boxes, kind), f"boxes.{kind}") == boxes


def test_windows_add_up_over_columns():
    """Under "PM", a window is in the afternoon."""
    (box,) = read("Mon-Fri AM,Mon-Fri PM,Sat", "9:00,4:30-5:00,11:00-12:30")
    assert format_posted_times(box.posted_times) == "Mo-Fr 09:00,16:30-17:00; Sa 11:00-12:30"


def test_a_lists_own_kinds_are_kept_but_a_misspelt_kind_is_refused():
    (box,) = read("kind", "Type K")
    assert (box.kind, box.extra) == ("box", (("kind", "Type K"),))
    assert read_boxes(export_boxes([box], "csv"), "boxes.csv") == [box]
    with pytest.raises(InputError, match="is not box, counter or customer"):
        read("kind", "counter", "custmer")
