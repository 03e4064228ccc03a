"""The columns of a box list, and how they are told apart."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from routing_app.exchange.cells.coordinates import far_off, read_pair, read_pairs
from routing_app.exchange.cells.days import parse_days
from routing_app.exchange.cells.times import DAY_SECONDS, parse_time
from routing_app.exchange.cells.values import parse_duration, parse_number, parse_text, parse_yes_no
from routing_app.exchange.cells.working_day import parse_priority
from routing_app.exchange.errors import quote
from routing_app.exchange.formats.headings import guess_columns
from routing_app.exchange.formats.tables import Field, Table
from routing_app.exchange.limits import MAX_ID_LENGTH, MAX_NAME_LENGTH, MAX_NOTES_LENGTH
from routing_app.exchange.readers.common_fields import (
    AMOUNTS,
    DURATIONS,
    ON_A_CLOCK,
    about,
    position_fields,
    words,
)
from routing_app.exchange.readers.time_columns import TIME_FIELDS, TimeColumns, names_times
from routing_app.exchange.safe_json import load_json
from routing_app.planning import InputError
from routing_app.roads import Bounds

_DEGREES = re.compile(r"[+-]?(1[0-7]\d|\d?\d)[.,]\d{3,}")


def _text(name: str, label: str, longest: int, headings: str, asides: str = "") -> Field:
    parse = partial(parse_text, longest=longest)
    return Field(name, label, parse, headings, asides=words(asides), placeholders=True)


def _service(text: str, unit_seconds: int = 1) -> int:
    seconds = parse_duration(text, unit_seconds)
    if not 0 <= seconds <= DAY_SECONDS and text != str(seconds):
        raise InputError(f"{quote(text)} is not from 0 to 24 hours")
    return seconds


def _van_names(text: str) -> frozenset[str] | None:
    if text.startswith('["') or text == "[]":
        names = [str(name) for name in load_json(text)]
    else:
        names = text.replace("|", ";").split(";" if ";" in text or "|" in text else ",")
    return frozenset(filter(None, map(str.strip, names))) or None


ID_HEADINGS = (
    "id boxid postboxid mailboxid boxnumber boxno boxref box osmid ref reference identifier "
    "locationid outletid comup assetid identifiant number no nr nummer numero kennung code "
    "featureid objectid fid recordid rowid"
)
_NAME = "name boxname label title bezeichnung nom nome nombre naam nimi locationname description"
_ADDRESS = (
    "address streetaddress fulladdress addrfull address1 addressline1 addr1 addr adresse anschrift "
    "direccion indirizzo adres street streetname addrstreet addressstreet road roadname strasse "
    "rue voie lbvoie lbvoieext nomvoie libellevoie calle straat standort locationdescription"
)
_HOUSE_NUMBER = (
    "housenumber houseno addrhousenumber streetnumber streetno civicnumber vanovoie numerovoie "
    "hausnummer hausnr huisnummer"
)
_LAT = (
    "lat latitude breitengrad breite latitud latitudine breedtegraad latdd latdeg gpslat "
    "gpslatitude y ycoord ycoordinate pointy coordy vacoordadry northing"
)
_LON = (
    "lon lng long longitude langengrad laengengrad lange laenge longitud longitudine lengtegraad "
    "londd londeg gpslon gpslongitude x xcoord xcoordinate pointx coordx vacoordadrx easting"
)
_POSITION = (
    "latlon latlng latlong latitudelongitude geopoint2d coordinates coordinate coords koordinaten "
    "coordonnees coordonneesgps coordonneesgeo coordenadas gps wkt wktgeom geometry geom thegeom "
    "geopoint geolocation georeference geocodedcolumn geoshape shape point position location "
    "location1"
)
_SECONDS = (
    "serviceseconds servicetimes servicetimesec servicetimeseconds servicetime service "
    "serviceduration dwelltime"
)
_MINUTES = "serviceminutes servicemin servicetimemin servicetimemins servicetimeminutes"
_LOAD = "load demand volume weight sacks menge"
_NOTES = "notes note drivernotes instructions comments comment remarks bemerkung remarques cmt"
_DISPATCH = "dispatch dispatchtime despatch despatchtime fordispatch"
_LOCATION = "location site address"

# A field that is named after an argument of Box needs only its line here.
BOX_FIELDS = about(
    "box boxes post postbox mailbox letterbox",
    [
        _text("id", "id", MAX_ID_LENGTH, ID_HEADINGS, "site unique"),
        _text("name", "name", MAX_NAME_LENGTH, _NAME, "site location"),
        _text("address", "address", MAX_NAME_LENGTH, _ADDRESS, _LOCATION),
        _text("house_number", "house number", 20, _HOUSE_NUMBER, _LOCATION),
        _text("number_suffix", "house number's suffix", 20, "lbextension housenumbersuffix"),
        *position_fields("", "", _LAT, _LON, _POSITION),
        Field(
            "service_seconds",
            "service time in seconds",
            _service,
            _SECONDS,
            amount=True,
            units=DURATIONS,
        ),
        Field(
            "service_minutes",
            "service time in minutes",
            partial(_service, unit_seconds=60),
            _MINUTES,
        ),
        Field("vans", "allowed vans", _van_names, "allowedvans vans"),
        Field("load", "load", parse_number, _LOAD, amount=True, asides=AMOUNTS | {"mail"}),
        Field("closed_days", "closed days", parse_days, "closeddays closedon daysclosed"),
        Field(
            "may_cross",
            "driver may cross",
            parse_yes_no,
            "maycross drivermaycross crossingallowed",
            asides=words("y n yes no"),
        ),
        Field("sites", "candidate sites", read_pairs, "candidatesites othersites alternativesites"),
        Field("priority", "priority", parse_priority, "priority prioritat priorite"),
        Field("dispatch_seconds", "dispatch", parse_time, _DISPATCH, asides=ON_A_CLOCK),
        _text("notes", "notes", MAX_NOTES_LENGTH, _NOTES, "driver"),
        *TIME_FIELDS,
    ],
)


def guess_box_columns(table: Table, times: TimeColumns) -> dict[str, int]:
    """By their headings, and by their cells where a heading has two common meanings."""
    columns = guess_columns(table.headings, BOX_FIELDS) | times.guess
    position = columns.get("position")
    if position is not None and table.examples(position) and not _any(table, position, read_pair):
        # A "Location" may be in words, and another column may have the position.
        others = ["" if at == position else name for at, name in enumerate(table.headings)]
        second = guess_columns(others, BOX_FIELDS).get("position")
        if table.headings[position].lower().endswith("location") and "address" not in columns:
            columns["address"] = columns.pop("position")
        if second is not None:
            columns["position"] = second
    if (
        {"lat", "lon", "position"} <= columns.keys()
        and not in_degrees(table, columns["lat"])
        and _any(table, columns["position"], read_pair)
    ):
        del columns["lat"], columns["lon"]
    if "address" not in columns:
        columns.pop("house_number", None)
    return columns


def guess_without_header(table: Table, bounds: Bounds | None) -> dict[str, int]:
    """The position, if only one column or pair of columns can be it, and an id before it."""

    def all_match(column: int, test: Callable[[str], object]) -> bool:
        return bool(table.examples(column)) and all(map(test, table.examples(column)))

    def is_pair(text: str) -> bool:
        return bool(re.search(r"\d\.\d{3}.*\d\.\d{3}", text[:200])) and _reads(text, read_pair)

    every = range(len(table.headings))
    pairs = [column for column in every if all_match(column, is_pair)]
    angles = [column for column in every if all_match(column, _DEGREES.fullmatch)]
    if len(pairs) == 1:
        columns = {"position": pairs[0]}
    elif len(angles) == 2:
        lat, lon = min(angles, angles[::-1], key=lambda order: _misfits(table, order, bounds))
        columns = {"lat": lat, "lon": lon}
    else:
        return {}
    firsts = {row.cell(0) for row in table.rows}
    has_ids = len(firsts) == len(table.rows) and all_match(
        0, re.compile(r"\w{0,20}\d\w*").fullmatch
    )
    return {"id": 0} | columns if has_ids else columns


def could_be_read(heading: str) -> bool:
    """Whether the reader might take a column for more than text to keep."""
    return bool(guess_columns([heading], BOX_FIELDS)) or names_times(heading)


def in_degrees(table: Table, column: int) -> bool:
    """Whether a column of coordinates is filled, and not with metres or feet."""
    cells = table.examples(column)
    return bool(cells) and not any(re.match(r"-?\d{4}", cell) for cell in cells)


def _misfits(table: Table, order: list[int], bounds: Bounds | None) -> int:
    lats, lons = (
        [float(cell.replace(",", ".")) for cell in table.examples(column)] for column in order
    )
    return sum(
        abs(lat) > 90 or bool(bounds and far_off(lat, lon, bounds))
        for lat, lon in zip(lats, lons, strict=False)
    )


def _any(table: Table, column: int, parse: Callable[[str], object]) -> bool:
    return any(_reads(cell, parse) for cell in table.examples(column))


def _reads(text: str, parse: Callable[[str], object]) -> bool:
    with suppress(InputError):
        parse(text)
        return True
    return False
