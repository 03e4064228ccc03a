"""The columns of a box list, and how they are told apart."""

import re
from collections.abc import Callable
from contextlib import suppress

from routing_app.exchange.cells.coordinates import far_off, read_pair
from routing_app.exchange.cells.stops import parse_kind
from routing_app.exchange.formats.headings import guess_columns
from routing_app.exchange.formats.tables import Table
from routing_app.exchange.readers.common_fields import about, column, column_of
from routing_app.exchange.readers.time_columns import TIME_FIELDS, TimeColumns, names_times
from routing_app.planning import InputError
from routing_app.planning.inputs import BOX_FIELDS
from routing_app.roads import Bounds

_DEGREES = re.compile(r"[+-]?(1[0-7]\d|\d?\d)[.,]\d{3,}")

ID_HEADINGS = BOX_FIELDS["ref"].headings
_HOUSE_NUMBER = (
    "housenumber houseno addrhousenumber streetnumber streetno civicnumber vanovoie numerovoie "
    "hausnummer hausnr huisnummer"
)
_SUFFIX = "lbextension housenumbersuffix"
_POSITION = (
    "latlon latlng latlong latitudelongitude geopoint2d coordinates coordinate coords koordinaten "
    "coordonnees coordonneesgps coordonneesgeo coordenadas gps wkt wktgeom geometry geom thegeom "
    "geopoint geolocation georeference geocodedcolumn geoshape shape point position location "
    "location1 gridreference gridref osgridreference osgridref ngr"
)
_MINUTES = "serviceminutes servicemin servicetimemin servicetimemins servicetimeminutes"
# Posted times may be spread over several columns, which TIME_FIELDS has.
_DECLARED = {
    name: column_of(field)
    for name, field in BOX_FIELDS.items()
    if field.headings and name != "posted_times"
}

# A heading that could mean two of these goes to the earlier.
BOX_COLUMNS = about(
    "box boxes post postbox mailbox letterbox",
    [
        *map(_DECLARED.pop, ("ref", "name", "address")),
        column("house_number", "text", "house number", _HOUSE_NUMBER, "location site address", 20),
        column("number_suffix", "text", "house number's suffix", _SUFFIX, longest=20),
        *map(_DECLARED.pop, ("lat", "lon")),
        column("position", "position", "latitude and longitude", _POSITION),
        *_DECLARED.values(),
        column("service_minutes", "minutes", BOX_FIELDS["service_seconds"].label, _MINUTES),
        *TIME_FIELDS,
    ],
)


def guess_box_columns(table: Table, times: TimeColumns) -> dict[str, int]:
    """By their headings, and by their cells where a heading has two common meanings."""
    columns = guess_columns(table.headings, BOX_COLUMNS) | times.guess
    position = columns.get("position")
    if position is not None and table.examples(position) and not _any(table, position, read_pair):
        # A "Location" may be in words, and another column may have the position.
        others = ["" if at == position else name for at, name in enumerate(table.headings)]
        second = guess_columns(others, BOX_COLUMNS).get("position")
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
    kind = columns.get("kind")
    if kind is not None and table.examples(kind) and not _any(table, kind, parse_kind):
        del columns["kind"]  # It has a list's own kinds, such as the makes of its boxes.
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
    return bool(guess_columns([heading], BOX_COLUMNS)) or names_times(heading)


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
