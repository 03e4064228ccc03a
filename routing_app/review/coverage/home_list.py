"""Reads a list of homes: a position on each row, and perhaps how many homes are there."""

import re
from typing import Any

from routing_app.exchange import parse_number
from routing_app.exchange.cells.coordinates import check_position
from routing_app.exchange.cells.values import refuse_thousands
from routing_app.exchange.errors import quote
from routing_app.exchange.formats.headings import guess_columns
from routing_app.exchange.formats.tables import Field
from routing_app.exchange.readers.box_columns import (
    BOX_COLUMNS,
    guess_box_columns,
    guess_without_header,
)
from routing_app.exchange.readers.common_fields import words
from routing_app.exchange.readers.preview import convert_rows, load_table, preview_of, require
from routing_app.exchange.readers.projected import in_degrees_from
from routing_app.exchange.readers.time_columns import TimeColumns
from routing_app.planning import InputError
from routing_app.roads import Bounds
from routing_app.wording import counted

MOST_AT_ONE_PLACE = 100_000
_POSITION = ("lat", "lon", "position")
_HEADINGS_SHOWN, _BAD_SHOWN = 8, 5
# With a greater share of unreadable rows, the file as a whole is likely to be misread.
_MOST_BAD = 0.2

HomeRow = tuple[float, float, int]


def _count(text: str) -> int:
    # Homes are whole, so "1,200" has a mark for thousands. "1.000" may be one.
    if re.fullmatch(r"[1-9]\d?[,.](?!000)\d{3}", text):
        text = re.sub(r"\D", "", text)
    refuse_thousands(text, ".")
    count = parse_number(text)
    if count % 1 or not 0 <= count <= MOST_AT_ONE_PLACE:
        raise InputError(f"{quote(text)} is not a whole number from 0 to {MOST_AT_ONE_PLACE:,}")
    return int(count)


_COUNT = Field(
    "homes",
    "number of homes",
    _count,
    "homes households dwellings housingunits deliverypoints addresses flats haushalte wohnungen "
    "logements menages count",
    asides=words("number no num total count"),
)
_FIELDS = (*(field for field in BOX_COLUMNS if field.name in _POSITION), _COUNT)


def read_home_list(
    data: bytes, filename: str, bounds: Bounds, encoding: str | None = None, system: str = ""
) -> tuple[list[HomeRow], list[str]]:
    """Its rows, and what was assumed or left out. Raises InputError if many rows are bad."""
    table = load_table(data, filename, _FIELDS, encoding)
    if table.has_header:
        found = guess_box_columns(table, TimeColumns(table))
    else:
        found = guess_without_header(table, bounds)
    names = _POSITION[:2] if {"lat", "lon"} <= found.keys() else _POSITION
    guess = {name: found[name] for name in names if name in found}
    guess |= guess_columns(table.headings, [_COUNT])
    preview = preview_of(filename, table, _FIELDS, None, guess)
    in_degrees_from(system, preview)
    require(preview, "homes", "latitude and longitude", {"lat", "lon"}, {"position"})
    blanks, unplaced = [], []

    def convert(row: int, values: dict[str, Any]) -> HomeRow:
        lat, lon = values.get("position", (values.get("lat"), values.get("lon")))
        if lat is None or lon is None:
            unplaced.append(row)
            raise InputError(f"no {'latitude' if lat is None else 'longitude'}")
        check_position(lat, lon, bounds)
        if "homes" not in values:
            blanks.append(row)
        return lat, lon, values.get("homes", 1)

    convert_rows(preview, convert)
    notes = [f"{note.rstrip('.')}." for note in table.notes]
    bad = preview.problems
    if preview.good and len(bad) - len(unplaced) <= _MOST_BAD * len(table.rows):
        preview.problems = []
    rows: list[HomeRow] = preview.accept()
    if bad:
        why = "with no position" if len(bad) == len(unplaced) else "that could not be read"
        causes = "; ".join(map(preview.describe, bad[:_BAD_SHOWN]))
        were = "was" if len(bad) == 1 else "were"
        more = "; and more" * (len(bad) > _BAD_SHOWN)
        notes.append(f"{counted(len(bad), 'row')} {why} {were} left out ({causes}{more}).")
    if "homes" not in guess:
        unused = ", ".join(map(quote, preview.unused_headings[:_HEADINGS_SHOWN]))
        note = 'Each row counts as one home, as no column is headed "homes".'
        notes.append(f"{note} These were not read: {unused}." if unused else note)
    else:
        notes.append(f"The homes of each row are in {quote(table.headings[guess['homes']])}.")
        if blanks:
            notes.append(f"A row with no number counts as one home ({len(blanks):,} here).")
    return rows, notes
