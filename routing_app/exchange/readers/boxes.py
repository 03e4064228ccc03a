"""The box reader."""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from routing_app.exchange.cells.coordinates import (
    check_position,
    far_off,
    read_angle,
    read_pair,
    read_pairs,
)
from routing_app.exchange.cells.days import parse_days
from routing_app.exchange.cells.posted_times import parse_posted_times
from routing_app.exchange.cells.values import parse_duration, parse_number, parse_text, parse_yes_no
from routing_app.exchange.errors import quote
from routing_app.exchange.formats.tables import Field
from routing_app.exchange.limits import MAX_ID_LENGTH, MAX_NAME_LENGTH
from routing_app.exchange.readers.preview import (
    Preview,
    Remark,
    convert_rows,
    require,
    start_preview,
)
from routing_app.exchange.safe_json import load_json
from routing_app.planning import DAYS, Box, BoxRules, InputError, PostedTimes
from routing_app.roads import Bounds, Network

_id = partial(parse_text, longest=MAX_ID_LENGTH)
_name = partial(parse_text, longest=MAX_NAME_LENGTH)
_latitude = partial(read_angle, hemispheres="NS")
_longitude = partial(read_angle, hemispheres="EW")
_minutes = partial(parse_duration, unit_seconds=60)


def _van_names(text: str) -> frozenset[str] | None:
    if text.startswith('["') or text == "[]":
        names = [str(name) for name in load_json(text)]
    else:
        names = text.replace("|", ";").split(";" if ";" in text or "|" in text else ",")
    return frozenset(filter(None, map(str.strip, names))) or None


def _posted_times(text: str) -> PostedTimes | None:
    return None if text == "[]" else parse_posted_times(text)


ID_HEADINGS = (
    "id boxid postboxid mailboxid boxnumber boxno boxref box osmid ref reference identifier "
    "locationid number no nr nummer numero kennung code featureid objectid fid"
)
_NAME = (
    "name boxname label title bezeichnung nom nome nombre naam nimi locationname address "
    "streetaddress adresse street strasse standort description"
)
_LAT = (
    "lat latitude breitengrad breite latitud latitudine breedtegraad latdd latdeg gpslat "
    "gpslatitude y ycoord ycoordinate pointy northing"
)
_LON = (
    "lon lng long longitude langengrad laengengrad lange laenge longitud longitudine lengtegraad "
    "londd londeg gpslon gpslongitude x xcoord xcoordinate pointx easting"
)
_POSITION = (
    "latlon latlng latlong latitudelongitude coordinates coordinate coords koordinaten "
    "coordonnees coordenadas gps wkt geometry geom geopoint point position location"
)
_SECONDS = "serviceseconds servicetimes servicetimesec servicetimeseconds servicetime service"
_MINUTES = "serviceminutes servicemin servicetimemin servicetimemins servicetimeminutes"
_POSTED = (
    "collectiontimes collectiontime postedtimes postedtime lastcollection lastcollectiontime "
    "posted pickuptimes pickuptime leerungszeiten leerungszeit"
)
# Columns with the times of some days only: their label, headings and days. A later one overrules.
_DAY_COLUMNS = {
    "weekdays": ("Monday to Friday", "monfri mofr mondayfriday mondaytofriday weekdays", range(5)),
    **{
        key: (name, f"{name.lower()} {key} {name.lower()}collection {key}collection", [day])
        for day, (key, name) in enumerate(DAYS.items())
    },
}

# A field that is named after an argument of Box needs only its line here.
BOX_FIELDS = (
    Field("id", "id", _id, ID_HEADINGS),
    Field("name", "name", _name, _NAME),
    Field("lat", "latitude", _latitude, _LAT),
    Field("lon", "longitude", _longitude, _LON),
    Field("position", "latitude and longitude", read_pair, _POSITION),
    Field("service_seconds", "service time in seconds", parse_duration, _SECONDS, amount=True),
    Field("service_minutes", "service time in minutes", _minutes, _MINUTES),
    Field("vans", "allowed vans", _van_names, "allowedvans vans"),
    Field("load", "load", parse_number, "load demand volume weight sacks menge", amount=True),
    Field("posted_times", "posted times", _posted_times, _POSTED),
    Field("closed_days", "closed days", parse_days, "closeddays closedon daysclosed"),
    Field("may_cross", "driver may cross", parse_yes_no, "maycross drivermaycross crossingallowed"),
    Field("sites", "candidate sites", read_pairs, "candidatesites othersites alternativesites"),
    *(
        Field(key, f"posted times on {label}", _posted_times, headings)
        for key, (label, headings, _) in _DAY_COLUMNS.items()
    ),
)


def read_boxes(data: bytes, filename: str) -> list[Box]:
    """Every box in a file. Raises InputError naming the file, and each bad row with its cause."""
    return preview_boxes(data, filename).accept()


def preview_boxes(
    data: bytes,
    filename: str,
    *,
    columns: Mapping[str, int] | None = None,
    bounds: Bounds | None = None,
    encoding: str | None = None,
) -> Preview[Box]:
    """Read as much as can be read. `columns` replaces the guess; `bounds` are the map's.

    Raises InputError only if the file holds no table at all.
    """
    preview: Preview[Box] = start_preview(data, filename, BOX_FIELDS, columns, encoding)
    if {"lat", "lon"} <= preview.columns.keys():
        preview.columns.pop("position", None)
    require(preview, "boxes", "latitude and longitude", {"lat", "lon"}, {"position"})
    first_rows: dict[str, int] = {}
    unnamed: Counter[str] = Counter()

    def convert(row: int, values: dict[str, Any]) -> Box:
        lat, lon = _take_position(values)
        check_position(lat, lon, bounds)
        for site_lat, site_lon in values.get("sites", ()):
            check_position(site_lat, site_lon, bounds)
        values["rules"] = BoxRules(may_cross=values.pop("may_cross", False))
        if "service_minutes" in values:
            values.setdefault("service_seconds", values.pop("service_minutes"))
        _merge_day_columns(values)
        if "id" not in values:
            values["id"] = _id_from_position(lat, lon, unnamed)
        if (first := first_rows.setdefault(values["id"], row)) != row:
            place = f"{preview.table.row_word} {first}"
            raise InputError(f"the id {quote(values['id'])} is repeated: {place} has it too")
        box = Box(lat=lat, lon=lon, **values)
        if bounds and (warning := far_off(lat, lon, bounds)):
            preview.warnings.append(Remark(row, warning))
        return box

    convert_rows(preview, convert)
    if unnamed:
        note = f"Boxes with no id are known by their position ({unnamed.total():,} here)"
        preview.warnings.append(Remark(None, note))
    return preview


def mapped_boxes(network: Network, warn: Callable[[str], object] | None = None) -> list[Box]:
    """The map's own post boxes, with their OSM node ids as ids.

    A box whose `collection_times` cannot be read gets no posted times, and `warn` is told.
    """
    boxes = []
    for box in network.post_boxes:
        posted = None
        try:
            if text := box.tags.get("collection_times"):
                posted = parse_posted_times(text)
        except InputError as error:
            if warn:
                warn(f"Box {box.osm_id} is taken to have no posted times: {error}")
        name = box.tags.get("name") or box.tags.get("ref", "")
        boxes.append(Box(str(box.osm_id), box.lat, box.lon, name, posted_times=posted))
    return boxes


def _merge_day_columns(values: dict[str, Any]) -> None:
    """Once a row gives times for some days, the days that it leaves blank have no collection."""
    for key, (_, _, days) in _DAY_COLUMNS.items():
        if times := values.pop(key, None):
            week = values.get("posted_times") or ((),) * len(DAYS)
            values["posted_times"] = [times[at] if at in days else on for at, on in enumerate(week)]


def _take_position(values: dict[str, Any]) -> tuple[float, float]:
    lat, lon = values.pop("lat", None), values.pop("lon", None)
    lat, lon = values.pop("position", (lat, lon))
    missing = [name for name, value in (("latitude", lat), ("longitude", lon)) if value is None]
    if missing:
        raise InputError(f"no {' or '.join(missing)}")
    return lat, lon


def _id_from_position(lat: float, lon: float, seen: Counter[str]) -> str:
    """Unlike a row number, this survives sorting and cannot name a box from another file."""
    spot = f"{abs(lat):.5f}{'NS'[lat < 0]}{abs(lon):.5f}{'EW'[lon < 0]}"
    seen[spot] += 1
    return spot if seen[spot] == 1 else f"{spot}-{seen[spot]}"
