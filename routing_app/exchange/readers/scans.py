"""The reader of a scanner's export: a table with a box and a time for each collection."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import partial
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from routing_app.exchange.cells.values import parse_number, parse_text
from routing_app.exchange.errors import FileError, quote
from routing_app.exchange.formats.headings import simplify
from routing_app.exchange.formats.tables import Field
from routing_app.exchange.readers.box_columns import ID_HEADINGS
from routing_app.exchange.readers.preview import (
    Preview,
    Remark,
    convert_rows,
    require,
    start_preview,
)
from routing_app.exchange.tracks.fixes import date_and_time, zone_in_headings
from routing_app.exchange.tracks.moments import MomentReader, parse_zone
from routing_app.planning import InputError
from routing_app.planning.inputs import MAX_ID_LENGTH, MAX_NOTES_LENGTH

_EMPTIED = "emptied collected cleared scanned done complete completed ok success yes y true geleert"
_NOT_EMPTIED = "notemptied couldnotempty notcollected missed failed skipped noaccess no n false"
_FILLS = {"empty": 0.0, "quarter": 0.25, "half": 0.5, "threequarters": 0.75, "full": 1.0}
_FILLS |= {"overflowing": 1.0}


class Scan(NamedTuple):
    box: str
    at: datetime
    is_emptied: bool = True
    fill: float | None = None
    van: str = ""
    note: str = ""


def _is_emptied(text: str) -> bool:
    if (word := simplify(text)) not in (*_EMPTIED.split(), *_NOT_EMPTIED.split()):
        raise InputError(f'{quote(text)} is neither "emptied" nor "not emptied"')
    return word in _EMPTIED.split()


def _fill(text: str) -> tuple[float, bool]:
    """The number, and whether it is bare, and so may be a share or a percentage."""
    if simplify(text) in _FILLS:
        return _FILLS[simplify(text)], False
    if fraction := re.fullmatch(r"(\d)/([1-9])", text):
        return int(fraction[1]) / int(fraction[2]), False
    if text.endswith("%"):
        return parse_number(text[:-1].strip()) / 100, False
    return parse_number(text), True


def _dated(text: str) -> str:
    """A workbook's cell that holds only a date reads as midnight, which would be a wrong time."""
    return text.removesuffix(" 00:00:00")


_name = partial(parse_text, longest=MAX_ID_LENGTH)
# In a scanner's export, a column headed "id" is most often the scan's own.
_BOX = f"box boxid barcode boxbarcode boxcode postbox mailbox {ID_HEADINGS.removeprefix('id ')} id"
_TIME = (
    "at scannedat scandatetime scantimestamp timestamp datetime dateandtime emptiedat collectedat "
    "recordedat eventdatetime scantime timescanned eventtime time scanned emptied zeitstempel "
    "zeitpunkt uhrzeit zeit horodatage heure hora ora tijd"
)
_DATE = "date scandate datescanned eventdate collectiondate datum fecha"
_OF_A_TIME = frozenset(("utc", "gmt", "local"))
_FILL = "fill filllevel fullness howfull percentfull full level volume fullstand"

SCAN_FIELDS = (
    Field("box", "box's id", _name, _BOX, asides=frozenset({"box"}), placeholders=True),
    Field("time", "time, or date and time", str, _TIME, asides=_OF_A_TIME),
    Field("date", "date", str, _DATE, asides=_OF_A_TIME),
    Field("zone", "time zone", str, "timezone tz utcoffset zeitzone"),
    Field("is_emptied", "outcome", _is_emptied, "outcome status result scanstatus"),
    Field("fill", "how full", _fill, _FILL, units={"%": "%", "percent": "%", "pct": "%"}),
    Field("van", "van", _name, "van vanname vanid vehicle vehiclename vehicleid fahrzeug"),
    Field(
        "note",
        "note",
        partial(parse_text, longest=MAX_NOTES_LENGTH),
        "note notes comment comments remark remarks reason bemerkung",
    ),
)


def preview_scans(
    data: bytes,
    filename: str,
    time_zone: str,
    columns: Mapping[str, int] | None = None,
    given_zone: str = "",
) -> Preview[Scan]:
    """Like `preview_boxes`. Times that name no zone are in `given_zone` or `time_zone`."""
    preview: Preview[Scan] = start_preview(data, filename, SCAN_FIELDS, columns, None)
    require(preview, "scans", '"box" and "time"', {"box", "time"}, {"box", "date"})
    table, chosen = preview.table, preview.columns
    of_time = {name: chosen[name] for name in ("date", "time", "zone") if name in chosen}
    times = {
        row.number: date_and_time({name: _dated(row.cell(at)) for name, at in of_time.items()})
        for row in table.rows
    }
    named = zone_in_headings([table.headings[at] for at in of_time.values()]) or given_zone
    try:
        zone = parse_zone(named) if named else ZoneInfo(time_zone)
        moments = MomentReader(times.values(), zone, time_zone)
    except InputError as error:
        raise FileError(filename, str(error)) from None
    bare_fills: dict[int, float] = {}

    def convert(row: int, values: dict[str, Any]) -> Scan:
        if "box" not in values:
            raise InputError("the scan names no box")
        if not times[row] or ("time" in chosen and "time" not in values):
            raise InputError("the scan has no time")
        assumed, moments.zone_assumed = moments.zone_assumed, False
        at = datetime.fromtimestamp(moments.seconds(times[row]), UTC)
        local = at.astimezone(zone)
        if moments.zone_assumed and local.utcoffset() != local.replace(fold=1).utcoffset():
            cause = "the clocks showed this time twice that night. It is taken as the first"
            preview.warnings.append(Remark(row, cause))
        moments.zone_assumed |= assumed
        fill, is_bare = values.get("fill", (None, False))
        if fill is not None and not 0 <= fill <= (100 if is_bare else 1):
            raise InputError("how full: it must be from 0 to 100%")
        if is_bare:
            bare_fills[row] = fill
        others = {name: values[name] for name in ("is_emptied", "van", "note") if name in values}
        return Scan(values["box"], at, fill=fill, **others)

    convert_rows(preview, convert)
    if max(bare_fills.values(), default=0) > 1:
        preview.good |= {
            row: preview.good[row]._replace(fill=fill / 100) for row, fill in bare_fills.items()
        }
        preview.note(["The numbers that say how full a box was were read as percentages"])
    if moments.zone_assumed and not named:
        preview.note([f"Times that name no zone were read as {time_zone} time"])
    preview.note(filter(None, [moments.order_note]))
    return preview
