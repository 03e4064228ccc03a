"""Track files as devices and telematics systems write them."""

import gzip
from datetime import UTC, datetime

import pytest

from routing_app.exchange import FileError
from routing_app.exchange.tracks import read_tracks
from routing_app.roads import Bounds

MOMENT = datetime(2026, 7, 1, 13, 5, 9, tzinfo=UTC).timestamp()
GPX = """<?xml version="1.0" encoding="UTF-16"?><gpx xmlns="http://www.topografix.com/GPX/1/1">
<metadata><time>2020-01-01T00:00:00Z</time></metadata><trk><trkseg><trkpt lat="41.15" lon="-8.61">
<ele>3</ele><time>2026-07-01T13:05:09</time></trkpt></trkseg></trk></gpx>"""


def read(data, zone="Europe/Lisbon", **more):
    return read_tracks(data.encode() if isinstance(data, str) else data, "f", zone, **more)


def fixes(found):
    return [[(at, *point) for at, point in zip(*track, strict=True)] for track in found.tracks]


@pytest.mark.parametrize(
    "time",
    [
        "2026-07-01T13:05:09Z",
        "2026-07-01T13:05:09.000Z",
        "2026-07-01 14:05:09",
        "2026-07-01 08:05:09-05",
        "2026/7/1 15:05:09 +0200",
        "2026-07-01 14:05:09 WEST",
        "2026-07-01 15:05:09 Europe/Paris",
        "01.07.2026 14:05:09",
        "01/07/26 2:05:09 PM",
        "Wed, 01 Jul 2026 13:05:09 GMT",
        "Wed Jul 01 2026 14:05:09 GMT+0100 (Western European Summer Time)",
        "July 1, 2026, 2:05:09 p.m.",
        "Wed Jul 01 15:05:09 GMT+02:00 2026",
        "Wed Jul  1 14:05:09 2026",
        "2026-07-01 10:05:09 UTC-3",
        "2026/7/1 14:5:9",
        "01 07 2026 14:05:09",
        "01-JUL-26 14:05:09 PM",
        "Wednesday 1st July 2026 at 14:05:09",
        "20260701T130509Z",
        "20260701140509",
        f"{MOMENT:.0f}",
        f"{MOMENT * 1000:.0f}",
        "46204.58690972",
    ],
)
def test_times(time):
    """Each spelling is the same moment."""
    assert fixes(read(f'time,lat,lon\n"{time}",41.15,-8.61')) == [[(MOMENT, 41.15, -8.61)]]


@pytest.mark.parametrize(
    "data",
    [
        "Export\n\nKennzeichen;Datum;Uhrzeit;Breite;Länge\nB 1;01.07.2026;14:05:09;41,15;-8,61",
        "Unit\tGPS Time (UTC)\tLongitude\tLatitude\r\n7\t2026-07-01 13:05:09\t8.61 W\t41.15 N\r\n",
        "Date/Time (UTC+2)|Position\n2026-07-01 15:05:09|41.15, -8.61",
        "time,time zone,lat,lng\n2026-07-01 09:05:09,America/New_York,41.15,-8.61",
        "time,lat,lon\n2026-07-01 14:05,0,0\n2026-07-01 14:05:09,41.15,-8.61\n2026-07-01 15:00,,",
        "UTC date,UTC time,Latitude,N/S,Longitude,E/W\n2026/07/01,13:05:09,41.15,N,8.61,W",
        "time,lat,NS,lon,EW\n2026-07-01 14:05:09,41.15,N,-8.61,W",
        "time,lat,lon,ns\n2026-07-01 14:05:09,41.15,-8.61,12",
        "date,time,time zone,lat,lng\n2026/7/1,9:5:9,America/New_York,41.15,-8.61",
        "dt_server,dt_tracker,lat,lng\n2026-07-01 14:06:00,2026-07-01 14:05:09,41.15,-8.61",
        "server_dt,unit_dt,lat,lng\n2026-07-01 14:06:00,2026-07-01 14:05:09,41.15,-8.61",
        "time,lat,h1,lon,h2\n2026-07-01 14:05:09,41.15,N,8.61,W",
        "time,lat,lon,N/S Indicator,E/W Indicator\n2026-07-01 14:05:09,41.15,8.61,north,west",
        "time,lat,speed,lon,course\n2026-07-01 14:05:09,41.15,30,-8.61,E",
        "time,lat,lon,address\n2026-07-01 14:05:09,41.15,-8.61,Rua Nova, 12, Porto",
        "time;lat;lon;note\n2026-07-01 14:05:09;41,15;-8,61;idle; door open",
        "time,position\n2026-07-01 14:05:09,41.15,-8.61",
        GPX.encode("utf-16"),
        gzip.compress(GPX.encode()),
    ],
)
def test_layouts(data):
    """Each file holds the same one fix."""
    assert fixes(read(data)) == [[(MOMENT, 41.15, -8.61)]]


@pytest.mark.parametrize(
    "time",
    [
        "2026-07-01",
        "July 2026 14:05",
        "1 July 14:05",
        "Wednesday 14:05",
        "010726 14:05",
        "01/07-2026 14:05",
        "32/07/26 14:05",
        "2026-13-07 14:05",
        "2026-07-01 14:65",
    ],
)
def test_a_time_is_not_completed_or_reordered(time):
    """A part that is missing, or whose place is in doubt, is never made up."""
    with pytest.raises(FileError, match="not a date and a time"):
        read(f"time,lat,lon\n{time},41.15,-8.61")


def test_the_hour_that_is_shown_twice():
    """The area's own abbreviations tell the two apart, and 12 AM is the hour after midnight."""
    times = ("12:30 AM", "1:30 AM WEST", "1:30 AM WET")
    found = read("time,lat,lon\n" + "".join(f"25 Oct 2026 {time},41,-8\n" for time in times))
    first = datetime(2026, 10, 24, 23, 30, tzinfo=UTC).timestamp()
    assert found.tracks[0].seconds.tolist() == [first, first + 3600, first + 7200]


def test_vehicles_are_kept_apart():
    """But a column that only numbers the rows names no vehicle."""
    rows = "".join(f"{at},{at % 2},{MOMENT + at},41,-8\n" for at in range(6))
    assert len(read(f"id,device,time,lat,lon\n{rows}").tracks) == 2
    assert len(read(f"row,id,time,lat,lon\n{rows}").tracks) == 2
    found = read(f"id,speed,time,lat,lon\n{rows}")
    assert len(found.tracks) == 1
    assert "one van's" in found.notes[0]


def test_guesses_are_said():
    """The order of a date follows the file if it can, and else the area."""
    text = "van,time,lat,lon\n1,07/01/2026 09:05:09,41,-8\n"
    found = read(text, "America/New_York")
    assert found.tracks[0].seconds[0] == MOMENT
    assert "America/New_York time" in found.notes[0]
    assert "month first" in found.notes[1]
    found = read(f"{text}1,07/13/2026 09:00,41,-8", clock="-04:00")
    assert (found.tracks[0].seconds[0], found.notes) == (MOMENT, [])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "empty"),
        ("lat,lon\n41.15,-8.61", "needs columns"),
        ("time,lat,lon\n", "no row has"),
        ("time,lat,lon\n14:05:09,41.15,-8.61", "row 2: .* not a date and a time"),
        ("time,lat,lon\n2026-07-01 14:05 IST,41.15,-8.61", "not a time zone"),
        ("time,lat,lon\n2026-07-01 14:05,41,15,-8,61", "row 2"),
        ("time,lat,lon,note\n2026-07-01 14:05,41,15,-8,61,idle", "row 2"),
        ("time,street,lat,lon,speed\n2026-07-01 14:05,Rua Nova, 12,41.15,-8.61,0", "row 2"),
        ("time,lat,lon\n2026-07-01 14:05,-8.61,41.15", "look swapped"),
        ("time,lat,lon\n2026-07-01 14:05,41.15,8.61", "wrong sign"),
        ("time,lat,lon\n13/07/2026 14:05,41,-8\n07/13/2026 14:05,41,-8", "one way"),
        (GPX.replace("time>", "name>"), "no GPX track points with times"),
        (GPX[:-20], "damaged"),
        ('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx/>', "entities"),
        (gzip.compress(GPX.encode())[:-30], "cut short"),
    ],
)
def test_bad_files(data, cause):
    """The error names the file and the cause."""
    with pytest.raises(FileError, match=f"^f: .*{cause}"):
        read(data, bounds=Bounds(41, -9, 42, -8))
