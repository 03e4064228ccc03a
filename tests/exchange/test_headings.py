"""A heading is understood whole, or its column is not used, and unread times are warned of."""

import pytest

from routing_app.exchange import format_posted_times, preview_boxes, preview_fleet
from routing_app.planning import Depot, InputError


def boxes(headings, cells, **options):
    return preview_boxes(f"id;lat;lon;{headings}\nA;45.1;7.1;{cells}".encode(), "f", **options)


def vans(headings, cells):
    return preview_fleet(f"name;{headings}\nA;{cells}".encode(), "f", Depot("Main", 45, 7))


def said(preview):
    return " | ".join(warning.cause for warning in preview.warnings)


@pytest.mark.parametrize(
    ("headings", "cells", "week"),
    [
        ("Last collection (Mon-Fri)", "17:30", "Mo-Fr 17:30"),
        ("Collection time [Monday to Saturday]", "17:30", "Mo-Sa 17:30"),
        (
            "Weekday last collection;Saturday last collection",
            "5.30pm;noon",
            "Mo-Fr 17:30; Sa 12:00",
        ),
        ("LAST_PICKUP_MF;LAST_PICKUP_SAT", "1700;1200", "Mo-Fr 17:00; Sa 12:00"),
        ("lastCollectionMonFri;satCollection", "17:00;12:00", "Mo-Fr 17:00; Sa 12:00"),
        ("HDL_SEMAINE_EXTRA;HDL_SAMEDI_EXTRA", "T15:00:00+00:00;NULL", "Mo-Fr 15:00"),
        ("Levée du lundi au vendredi;Samedi", "15h00;11h", "Mo-Fr 15:00; Sa 11:00"),
        ("Mo-Fr;Sa;Su", "17:00;12:00;10:00", "Mo-Fr 17:00; Sa 12:00; Su 10:00"),
        ("M;Tu;W;Th;F", "9am;9am;n/a;9am;9am", "Mo-Tu,Th-Fr 09:00"),
        ("Mon & Fri;Sat/Sun", "17:00;09:00", "Mo,Fr 17:00; Sa-Su 09:00"),
        ("Mon-Sat;Wed", "17:00;-", "Mo-Tu,Th-Sa 17:00"),
        ("Mon-Fri;Sat", "17:30;–", "Mo-Fr 17:30"),
        ("Last collection;Saturday", "17:30;12:00", "Mo-Fr 17:30; Sa 12:00"),
        ("Last collection;Saturday", "17:30;", "Mo-Fr 17:30"),
        ("Last collection;Saturday", "daily 17:30;12:00", "Mo-Fr,Su 17:30; Sa 12:00"),
        ("Last collection;Sunday", "17:30;", "Mo-Sa 17:30"),
        ("First collection;Last collection", "9am;5pm", "Mo-Su 09:00,17:00"),
        ("Mon-Fri AM;Mon-Fri PM;Sat", "9:00;5:00;11:00", "Mo-Fr 09:00,17:00; Sa 11:00"),
    ],
)
def test_days_in_headings(headings, cells, week):
    """Times hold on the days that their heading names, and on no others."""
    preview = boxes(headings, cells)
    assert format_posted_times(preview.accept()[0].posted_times) == week
    assert preview.unused_headings == []
    assert boxes(headings, cells, columns=preview.columns).good == preview.good


def test_what_is_assumed_of_days_is_said():
    """Sunday is not invented, a row of dashes is not a closed box, and no time is dropped."""
    assert "no collection on Sunday" in said(boxes("Last collection;Sat", "17:30;12:00"))
    unknown = boxes("Mon-Fri;Sat", "n/a;-")
    assert unknown.accept()[0].posted_times is None and "at any time" in said(unknown)
    with pytest.raises(InputError, match='under "Mon-Fri" are for other days'):
        boxes("Mon-Fri", "Sa 12:00").accept()


@pytest.mark.parametrize(
    ("read", "heading", "cell", "name", "value"),
    [
        (boxes, "Service time (h)", "0.05", "service_seconds", 180),
        (boxes, "Service time in minutes", "3", "service_seconds", 180),
        (boxes, "service [mins]", "45 s", "service_seconds", 45),
        (boxes, "Service time", "n/a", "service_seconds", 120),
        (vans, "Height (cm)", "250", "height_metres", 2.5),
        (vans, "Van height in mm", "2500", "height_metres", 2.5),
        (vans, "Height (in)", "100", "height_metres", 2.54),
        (vans, "weight_kg", "3500", "weight_tonnes", 3.5),
        (vans, "Max shift (min)", "450", "max_shift_seconds", 27000),
        (vans, "Speed (%)", "80", "speed_factor", 0.8),
        (vans, "Cost (EUR/km)", "0,4", "cost_per_km", 0.4),
        (vans, "Cost (per mile)", "1,609344", "cost_per_km", 1),
        (vans, "Range (miles)", "100", "range_km", 160.9344),
        (vans, "Max capacity (sacks)", "40", "capacity", 40),
    ],
)
def test_units_in_headings(read, heading, cell, name, value):
    """A bare number is in its heading's unit."""
    assert getattr(read(heading, cell).accept()[0], name) == pytest.approx(value)


def test_a_column_chosen_by_hand_keeps_its_unit():
    """The preview's mapping does not turn minutes into seconds."""
    preview = boxes("Halt (min)", "3", columns={"lat": 1, "lon": 2, "service_seconds": 3})
    assert preview.accept()[0].service_seconds == 180


@pytest.mark.parametrize(
    ("read", "heading", "cell", "warning"),
    [
        (boxes, "Last collection (summer)", "17:30", "looks like times"),
        (boxes, "Collection (except Saturday)", "17.30", "looks like times"),
        (boxes, "tue_thu", "17:30", "looks like times"),
        (boxes, "old.collection_times", "Mo-Fr 9am", "looks like times"),
        (boxes, "Plate", "Mon-Fri 5.30pm", "looks like times"),
        (boxes, "Load (Mondays)", "4", "looks like a capacity"),
        (boxes, "Service time (days)", "1", ""),
        (boxes, "Updated", "2024-05-01 10:30", ""),
        (boxes, "M", "0.0", ""),
        (boxes, "SA", "Adelaide", ""),
        (boxes, "operator.name", "Post", ""),
        (vans, "Speed (km/h)", "3", ""),
        (vans, "Cost per km (pence)", "40", ""),
        (vans, "Shift (Sat)", "08:00-12:00", "looks like times"),
        (vans, "Carrying capacity when towing", "40", "looks like a capacity"),
    ],
)
def test_half_a_heading_is_not_enough(read, heading, cell, warning):
    """The column is not used, times must be settled, and capacities get a warning."""
    preview = read(heading, cell)
    assert preview.good and preview.unused_headings == [heading]
    assert bool(preview.problems) == (warning == "looks like times")
    preview.warnings += preview.problems
    assert warning in said(preview) and bool(warning) == (heading in said(preview))


@pytest.mark.parametrize(
    ("read", "heading", "cell", "message"),
    [
        (vans, "max_shift", "300", 'read as hours.*write "300 min"'),
        (vans, "Max shift (min)", "3000", '"3000 min" must be .* at most 24 hours'),
        (vans, "height", "250", 'read as metres.*write "250 cm"'),
        (vans, "weight", "3500", 'read as tonnes.*write "3500 kg"'),
        (vans, "capacity", "1,200", r"could mean 1200 or 1\.2\. "),
        (vans, "shift", "9:00-5:00", "could end at 17:00, or at 05:00"),
        (boxes, "service_minutes", "2000", '"2000" is not from 0 to 24 hours'),
    ],
)
def test_messages_speak_in_the_units_of_the_file(read, heading, cell, message):
    """A refusal shows what was typed, and how it was taken."""
    with pytest.raises(InputError, match=message):
        read(heading, cell).accept()
