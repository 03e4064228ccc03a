"""Coordinates, numbers and durations as they are typed into a cell or a form."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routing_app.exchange import (
    parse_duration,
    parse_latitude,
    parse_longitude,
    parse_number,
    parse_position,
)
from routing_app.planning import InputError


@pytest.mark.parametrize(
    "text",
    [
        "-33.51,151.2",
        " (−33.51, +151.2) ",
        "-33.51\t151.2",
        "-33,51; 151,2",
        "-33,51 151,2",
        "-33,51, 151,2",
        "33.51S 151.2E",
        "S 33.51° E 151.2°",
        "151.2 e, 33.51 s",
        "33°30'36\"S 151°12'00\"E",
        "33° 30′ 36″ S, 151° 12′ E",
        "33°30'36''S151°12'E",
        "S33 30.6 E151 12",
        "-33:30:36 151:12:00",
        "POINT(151.2 -33.51)",
    ],
)
def test_positions(text):
    """Each usual way to write one position gives that position."""
    assert parse_position(text) == pytest.approx((-33.51, 151.2))


@settings(derandomize=True, database=None, deadline=None)
@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 599), st.booleans())
def test_degrees_minutes_seconds(degrees, minutes, tenths, west):
    """The sign applies to the whole angle, also at zero degrees."""
    text = f"{degrees}°{minutes}'{tenths / 10}\""
    expected = (degrees * 36000 + minutes * 600 + tenths) / 36000 * (-1 if west else 1)
    assert parse_longitude(text + "EW"[west]) == pytest.approx(expected)
    assert parse_longitude("+-"[west] + text) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("parse", "text", "expected"),
    [
        (parse_position, "-45,7", (-45, 7)),
        (parse_latitude, "45,123", 45.123),
        (parse_longitude, "-5e-05", -0.00005),
        (parse_number, "0,125", 0.125),
        (parse_number, "1.609", 1.609),
        (parse_number, "$1,234.50", 1234.5),
        (parse_number, "1.234.567", 1234567),
        (parse_number, "1\u202f234,5", 1234.5),
        (parse_number, "１２", 12),
        (parse_duration, "90", 90),
        (parse_duration, "1,5 min", 90),
        (parse_duration, "0:01:30", 90),
    ],
)
def test_single_values(parse, text, expected):
    """Decimal commas, grouped thousands and units are understood."""
    assert parse(text) == expected


@pytest.mark.parametrize(
    ("parse", "text", "cause"),
    [
        (parse_position, "45,5105", "not a latitude and a longitude"),
        (parse_position, "45 30 12", "not a latitude and a longitude"),
        (parse_position, "45N 46N", "not a latitude and a longitude"),
        (parse_position, "151.2,-33.5", "look swapped"),
        (parse_position, "5040000, 525000", "projected"),
        (parse_latitude, "91", "not from -90 to 90"),
        (parse_latitude, "12 W", "look swapped"),
        (parse_latitude, "-45 N", "not a number of degrees"),
        (parse_latitude, "45°61'", "not a number of degrees"),
        (parse_number, "1,234", "could mean"),
        (parse_number, "inf", "not a number"),
        (parse_duration, "2:30", "not a duration"),
    ],
)
def test_doubtful_values_are_refused(parse, text, cause):
    """What could mean two things, or nothing, is never guessed."""
    with pytest.raises(InputError, match=cause):
        parse(text)
