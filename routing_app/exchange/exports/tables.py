"""Tables out as CSV, xlsx and GeoJSON. Text stays text, and the readers get back what went in."""

import csv
import io
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from routing_app.exchange.cells.values import FORMULA_START, printable, tidy
from routing_app.exchange.exports.workbook import workbook
from routing_app.planning import InputError

Cell = str | float | None

_LIKE_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "geojson": "application/geo+json",
    "gpx": "application/gpx+xml",
}


class Sheet(NamedTuple):
    """A row holds its filled cells by heading."""

    headings: Sequence[str]
    rows: Sequence[Mapping[str, Cell]]


def check_format(kind: str, kinds: Sequence[str]) -> None:
    if kind not in kinds:
        raise InputError(f"The format must be one of {', '.join(kinds)}, not {kind!r}")


def write_csv(sheet: Sheet) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_csv_cell, sheet.headings))
    writer.writerows([_csv_cell(row.get(name)) for name in sheet.headings] for row in sheet.rows)
    return text.getvalue().encode("utf-8-sig")  # Without the mark, Excel assumes a code page.


def write_xlsx(sheets: Mapping[str, Sheet]) -> bytes:
    def cells(values: Iterable[Cell]) -> list[Cell]:
        return [_literal(value) if isinstance(value, str) else value for value in values]

    return workbook(
        {
            title: [cells(headings), *(cells(map(row.get, headings)) for row in rows)]
            for title, (headings, rows) in sheets.items()
        }
    )


def write_geojson(features: Iterable[Mapping[str, Any]], **members: str) -> bytes:
    collection = {"type": "FeatureCollection", **members, "features": list(features)}
    return (json.dumps(collection, ensure_ascii=False, check_circular=False) + "\n").encode()


def feature(
    kind: str, coordinates: Sequence[Any], properties: Mapping[str, Cell]
) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": {
            name: _literal(value) if isinstance(value, str) else value
            for name, value in properties.items()
        },
    }


def _csv_cell(value: Cell) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        text = printable(value).strip()
        return f"'{text}" if FORMULA_START.match(text) else text
    number = repr(value).removesuffix(".0")
    # Three decimals could be taken for thousands.
    return f"{number}0" if number[-4:-3] == "." and _LIKE_THOUSANDS.fullmatch(number) else number


def _literal(text: str) -> str:
    """For formats that can mark text as text: an apostrophe only where a reader would cut one."""
    text = printable(text).strip()
    return f"'{text}" if FORMULA_START.match(text) and tidy(text) != text else text
