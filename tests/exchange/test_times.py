"""Posted collection times."""

import json
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routing_app.exchange import (
    format_posted_times,
    parse_posted_times,
    parse_time,
    parse_times,
    preview_boxes,
)
from routing_app.planning import InputError
from tests.exchange.samples import shared


def week(*days):
    """Each day's times from hours."""
    return tuple(tuple(round(hour * 3600) for hour in day) for day in days)


@pytest.mark.parametrize(
    "text",
    ["17:15", "17:15:00", "5:15pm", "5.15 P.M.", "17.15", "17,15", "17h15", "1715", "0.71875"],
)
def test_ways_to_write_a_time(text):
    """All of these are a quarter past five, and with no days they hold all week."""
    assert parse_time(text) == 62100
    assert parse_posted_times(text) == ((62100,),) * 7


def test_every_minute_in_twelve_hour_and_spreadsheet_form():
    """The standard library's rendering and a rounded share of the day read back exactly."""
    for minute in range(1440):
        assert parse_time(f"{datetime(2000, 1, 1, *divmod(minute, 60)):%I:%M %p}") == minute * 60
        assert parse_time(f"{minute / 1440:.6f}") == minute * 60


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Mo-Fr 17:00; Sa 12:00", week(*[[17]] * 5, [12], [])),
        ("Mo-Fr 17:00, Sa 12:00; Su off; PH off", week(*[[17]] * 5, [12], [])),
        ("Monday to Friday: 5pm\nSat. noon\nSun closed", week(*[[17]] * 5, [12], [])),
        ("Mo-Fr 17:00,09:30; Su,PH 10:00", week(*[[9.5, 17]] * 5, [], [10])),
        ("Mo-Sa 17:00; We 12:00", week([17], [17], [12], [17], [17], [17], [])),
        ("Mo-Sa 17:00, We 12:00", week([17], [17], [12, 17], [17], [17], [17], [])),
        ("17:00; Sa-Mo off", week([], *[[17]] * 4, [], [])),
        ("Mo,We-Th 9am and 5pm", week([9, 17], [], [9, 17], [9, 17], [], [], [])),
        ("09:00; 17:00", week(*[[9, 17]] * 7)),
        ("Mon-Fri 2:00 & 5:00 pm", week(*[[14, 17]] * 5, [], [])),
        ("M-F 9, 12 and 4:30 p.m.", week(*[[9, 12, 16.5]] * 5, [], [])),
        ("Mon-Fri 11am & 5:00; Sat -; Sun n/a", week(*[[11, 17]] * 5, [], [])),
        ("Monday-Friday (last) - 10.45am\nSaturday & Sunday - none", week(*[[10.75]] * 5, [], [])),
        ("Mon - Fri : 14:15<br>Sat : 12:00", week(*[[14.25]] * 5, [12], [])),
        ("Weekdays (first) 9am\nMon-Sat (last) 5pm", week(*[[9, 17]] * 5, [17], [])),
        (
            "Last collection\nMonday thru Friday\n9am\n5pm\nSaturday:\n12 noon",
            week(*[[9, 17]] * 5, [12], []),
        ),
        ("5pm Monday to Friday, noon on Saturdays", week(*[[17]] * 5, [12], [])),
        ("Mon-Fri 5pm. No collections on Sundays", week(*[[17]] * 5, [], [])),
        ("Du lundi au vendredi à 15h00\nSamedi : 11h", week(*[[15]] * 5, [11], [])),
        ("Mon, Wed, and Fri at midnight", week([24], [], [24], [], [24], [], [])),
        ("9am\n5pm Mon-Fri", week(*[[9, 17]] * 5, [], [])),
        ("Closed", week(*[[]] * 7)),
        (
            '[{"days": "Mon-Fri", "time": "9am"}, {"days": "Fri", "time": "5:00pm"}]',
            week(*[[9]] * 4, [9, 17], [], []),
        ),
    ],
)
def test_weeks(text, expected):
    """A rule after a semicolon replaces, one after a comma adds, and unnamed days are closed."""
    assert parse_posted_times(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        *("", "5", "17.3", "0.25", "25:00", "17:60", "13pm", "17:15:30", "0.123456", "evening"),
        *("Mo-Fr", "Mo-Fr 12:00-09:00", "Mo-Fr 17:00; 18:00", "Mo-Fr 09:00; Mo-Fr 17:00"),
        *("Jun-Aug Mo-Fr 17:00", "Sa[1] 12:00", "17:00 Mo-Fr", "Mo-We-Fr 17:00", "PH 10:00"),
        *('[{"days": "Mon"}]', '[{"days": "", "time": "5pm"}]', "[1,", "[]"),
    ],
)
def test_doubtful_times_are_refused(text):
    """Nothing is guessed, and no part of a rule is passed over."""
    with pytest.raises(InputError):
        parse_posted_times(text)


def test_writing():
    """Days with the same times share a rule."""
    times = week([9, 17], [9, 17], [12.5], [9, 17], [], [12.5], [])
    assert format_posted_times(times) == "Mo-Tu,Th 09:00,17:00; We,Sa 12:30"
    assert format_posted_times(week(*[[]] * 7)) == "off"


@settings(derandomize=True, database=None, deadline=None)
@given(st.lists(st.sets(st.sampled_from([0, 15, 555, 1035, 1440])), min_size=7, max_size=7))
def test_writing_then_reading_changes_nothing(days):
    """Any week survives the notation."""
    times = tuple(tuple(sorted(minute * 60 for minute in day)) for day in days)
    assert parse_posted_times(format_posted_times(times)) == times


@pytest.mark.parametrize("name", ["portland.geojson", "columbus.geojson"])
def test_real_lists(name):
    """Every published list, taken from the reader's own table, agrees with strptime."""
    data = shared(f"boxes/{name}").read_bytes()
    table = preview_boxes(data, name).table
    column = table.headings.index("collection_times")
    days = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
    for row, feature in zip(table.rows, json.loads(data)["features"], strict=True):
        expected = [()] * 7
        for entry in feature["properties"]["collection_times"]:
            if entry["time"] != "Closed":
                time = datetime.strptime(entry["time"], "%I:%M%p")
                for day in range(days.index(entry["days"][:3]), days.index(entry["days"][-3:]) + 1):
                    expected[day] += (time.hour * 3600 + time.minute * 60,)
        assert parse_posted_times(row.cell(column)) == tuple(expected)


def test_a_list_out_of_order_does_not_wrap_past_midnight():
    """After 6:45pm, a bare 12:30 is not quietly taken for half past midnight."""
    with pytest.raises(InputError, match="could be am or pm"):
        parse_times("6:45pm, 12:30")
    assert parse_times("12:30, 6:45pm") == (45_000, 67_500)
