"""The box reader."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from routing_app.exchange.cells.coordinates import check_position, far_off
from routing_app.exchange.cells.posted_times import parse_posted_times
from routing_app.exchange.cells.values import is_placeholder
from routing_app.exchange.errors import quote
from routing_app.exchange.formats.headings import guess_columns, simplify
from routing_app.exchange.formats.tables import NO_SAVED_VALUE, Table
from routing_app.exchange.readers.box_columns import (
    BOX_COLUMNS,
    guess_box_columns,
    guess_without_header,
    in_degrees,
)
from routing_app.exchange.readers.preview import (
    KEPT_PREFIX,
    Preview,
    Remark,
    convert_rows,
    load_table,
    preview_of,
    refuse_totals,
    require,
    with_headings,
)
from routing_app.exchange.readers.projected import in_degrees_from
from routing_app.exchange.readers.time_columns import TimeColumns
from routing_app.exchange.readers.unread import note_unread
from routing_app.planning import Box, BoxRules, InputError
from routing_app.planning.inputs import MAX_NAME_LENGTH
from routing_app.roads import Bounds, Network

# From an address, with any postcode after a comma, to its latitude, its longitude and any doubt
# of them. None if it is unknown.
Locate = Callable[[str], tuple[float, float, str] | None]

_POSTCODE = re.compile("(post(al)?code|zip(code|5)?|co(de)?postal|plz)$")
_NUMBER_AFTER_STREET = ("hausnummer", "hausnr", "huisnummer")


def read_boxes(data: bytes, filename: str, locate: Locate | None = None) -> list[Box]:
    """Every box in a file. Raises InputError naming the file, and each bad row with its cause."""
    return preview_boxes(data, filename, locate=locate).accept()


def preview_boxes(
    data: bytes,
    filename: str,
    *,
    columns: Mapping[str, int] | None = None,
    bounds: Bounds | None = None,
    encoding: str | None = None,
    locate: Locate | None = None,
    headings: Mapping[str, str] | None = None,
    system: str = "",
) -> Preview[Box]:
    """Read as much as can be read. `columns` replaces the guess; `bounds` are the map's.

    `headings` replace the file's own, and `system` is that of its eastings and northings.
    `locate` places each row that has an address and no position. Such rows are in `placed`, and
    the doubtful ones get a warning. Raises InputError only if the file holds no table at all.
    """
    table = with_headings(load_table(data, filename, BOX_COLUMNS, encoding), headings)
    preview, times = _start(filename, table, columns, bounds)
    in_degrees_from(system, preview)
    wanted = [{"lat", "lon"}, {"position"}, *([{"address"}] if locate else [])]
    if locate and any(_POSTCODE.search(simplify(heading)) for heading in table.headings):
        wanted.append(set())
    require(preview, "boxes", "latitude and longitude" + ", and no address" * bool(locate), *wanted)
    first_rows: dict[str, int] = {}
    unnamed: Counter[str] = Counter()
    rows = {row.number: row for row in preview.table.rows}
    kept = kept_columns(preview)

    def convert(row: int, values: dict[str, Any]) -> Box | None:
        refuse_totals(values.get("id", ""), "box")
        _join_address(values, preview)
        cells = ((heading, rows[row].cell(column)) for heading, column in kept.items())
        values["extra"] = tuple(cell for cell in cells if cell[1] not in ("", NO_SAVED_VALUE))
        lat, lon, doubt = _take_position(values, locate)
        for site_lat, site_lon in ((lat, lon), *values.get("sites", ())):
            check_position(site_lat, site_lon, bounds)
        values["rules"] = BoxRules(may_cross=values.pop("may_cross", False))
        if "service_minutes" in values:
            values.setdefault("service_seconds", values.pop("service_minutes"))
        values["posted_times"] = times.take_week(values, preview.columns)
        if "id" not in values:
            values["id"] = _id_from_position(lat, lon, unnamed)
        box = Box(lat=lat, lon=lon, **values)
        if (first := first_rows.setdefault(box.id, row)) != row:
            if box == preview.good[first]:
                return None
            place = f"{preview.table.row_word} {first}"
            raise InputError(f"the id {quote(box.id)} is repeated: {place} has it too")
        if doubt is not None:
            preview.placed[row] = doubt
        if doubt:
            cause = f"check where {quote(full_address(box.address, box.extra))} is: {doubt}"
            preview.warnings.append(Remark(row, cause, Remark.Kind.DOUBTFUL_POSITION, (box.id,)))
        if bounds and (warning := far_off(lat, lon, bounds)):
            preview.warnings.append(Remark(row, warning))
        return box

    convert_rows(preview, convert)
    note_unread(preview, "load", chosen=columns is not None)
    notes = list(times.notes(preview.columns))
    if "priority" in preview.columns:
        levels = set(preview.table.examples(preview.columns["priority"]))
        if {"1", "2"} <= levels and "0" not in levels:
            notes.append("A higher priority is served first, so 2 goes before 1")
    if preview.placed:
        notes.append(
            f"Boxes with no position were placed by address ({len(preview.placed):,} here)"
        )
    if unnamed:
        notes.append(f"Boxes with no id are known by their position ({unnamed.total():,} here)")
    preview.note(notes)
    return preview


def kept_columns(preview: Preview[Box]) -> dict[str, int]:
    """The columns that go into `Box.extra`, each under a heading of its own.

    A second copy of the position is left out, as it would be wrong once the box is moved.
    """
    table, kept = preview.table, {}
    for column, written in enumerate(table.headings):
        is_coordinate = guess_columns([written], BOX_COLUMNS).keys() & {"lat", "lon"}
        is_copy = written == "feature id" or (is_coordinate and in_degrees(table, column))
        if is_copy or column in preview.columns.values():
            continue
        heading = written.removeprefix(KEPT_PREFIX)[:MAX_NAME_LENGTH] or f"column {column + 1}"
        kept[f"{heading} ({column + 1})" if heading in kept else heading] = column
    return kept


def full_address(address: str, extra: Iterable[Sequence[str]]) -> str:
    """What a box with no position is placed by: its address, and a postcode among its columns."""
    postcodes = [text for name, text in extra if _POSTCODE.search(simplify(name))]
    return ", ".join(filter(None, [address, *postcodes[:1]]))


def mapped_boxes(network: Network, warn: Callable[[str], object] | None = None) -> list[Box]:
    """The map's own post boxes, with their OSM node ids as ids.

    A box whose `collection_times` cannot be read gets no posted times, and `warn` is told.
    """
    boxes = []
    for box in network.post_boxes:
        tags, posted = box.tags, None
        try:
            if text := tags.get("collection_times"):
                posted = parse_posted_times(text)
        except InputError as error:
            if warn:
                warn(f"Box {box.osm_id} is taken to have no posted times: {error}")
        name = (tags.get("name") or tags.get("ref", ""))[:MAX_NAME_LENGTH]
        street = tags.get("addr:street") or tags.get("addr:place")
        address = f"{tags.get('addr:housenumber', '')} {street}" if street else ""
        address = (address.strip() or tags.get("addr:full", ""))[:MAX_NAME_LENGTH]
        boxes.append(
            Box(str(box.osm_id), box.lat, box.lon, name, posted_times=posted, address=address)
        )
    return boxes


def _start(
    filename: str, table: Table, columns: Mapping[str, int] | None, bounds: Bounds | None
) -> tuple[Preview[Box], TimeColumns]:
    times = TimeColumns(table)
    guess = guess_box_columns(table, times)
    if not table.has_header:
        guess = guess_without_header(table, bounds) | guess
    preview = preview_of(filename, table, (*BOX_COLUMNS, *times.own_fields), columns, guess)
    if {"lat", "lon"} <= preview.columns.keys():
        preview.columns.pop("position", None)
    if columns is None and guess and not table.has_header:
        labels = {field.name: field.label for field in preview.fields}
        taken = ", ".join(f"column {at + 1} as the {labels[name]}" for name, at in guess.items())
        preview.note([f"The file has no header row. By their values, these were read: {taken}"])
    return preview, times


def _join_address(values: dict[str, Any], preview: Preview[Box]) -> None:
    """With no column for names, a box goes by its address."""
    parts = (values.pop(name, "") for name in ("house_number", "number_suffix"))
    number = " ".join(part for part in parts if part and not is_placeholder(part))
    street = values.get("address", "")
    if number and street and not f"{street} ".startswith(f"{number} "):
        column = preview.columns.get("house_number")
        heading = "" if column is None else simplify(preview.table.headings[column])
        is_after = heading in _NUMBER_AFTER_STREET
        values["address"] = (f"{street} {number}" if is_after else f"{number} {street}")[
            :MAX_NAME_LENGTH
        ]
    if street and "name" not in preview.columns:
        values["name"] = values["address"]


def _take_position(
    values: dict[str, Any], locate: Locate | None
) -> tuple[float, float, str | None]:
    """With the doubt that `locate` has of it, or None if the row gives it."""
    lat, lon = values.pop("lat", None), values.pop("lon", None)
    lat, lon = values.pop("position", (lat, lon))
    is_unplaced = lat is None and lon is None
    if (
        is_unplaced
        and locate
        and (text := full_address(values.get("address", ""), values["extra"]))
    ):
        if found := locate(text):
            return found
        raise InputError(f"no position, and the address {quote(text)} was not found")
    missing = [name for name, value in (("latitude", lat), ("longitude", lon)) if value is None]
    if missing:
        raise InputError(f"no {' or '.join(missing)}")
    return lat, lon, None


def _id_from_position(lat: float, lon: float, seen: Counter[str]) -> str:
    """Unlike a row number, this survives sorting and cannot name a box from another file."""
    spot = f"{abs(lat):.5f}{'NS'[lat < 0]}{abs(lon):.5f}{'EW'[lon < 0]}"
    seen[spot] += 1
    return spot if seen[spot] == 1 else f"{spot}-{seen[spot]}"
