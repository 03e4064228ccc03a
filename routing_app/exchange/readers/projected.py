"""Eastings and northings in a table, turned into degrees from the system that the user names."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from routing_app.exchange.cells.values import is_placeholder, parse_number, refuse_thousands
from routing_app.exchange.errors import quote
from routing_app.exchange.formats.projections import ToDegrees, projection_named
from routing_app.exchange.formats.tables import Row
from routing_app.exchange.readers.preview import Preview
from routing_app.planning import InputError

_BRITISH_GRID = "EPSG:27700"
_BRITISH_NAMES = re.compile(r"(british|os|uk)( national)?( grid)?|bng|osgb ?(19)?(36)?", re.I)
_GRID_LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXYZ"  # Five rows of five squares, from the north-west.
_GRID_REFERENCE = re.compile(r"([HNOST])([A-HJ-Z])((?:\d\d){3,5})")
_SQUARE_METRES = 100_000


def in_degrees_from(system: str, preview: Preview[Any], prefixes: Iterable[str] = ("",)) -> None:
    """Convert the cells of each position. Its columns' names begin with one of the `prefixes`."""
    if not (system := system.strip()):
        return
    code = _BRITISH_GRID if _BRITISH_NAMES.fullmatch(system) else system
    code = f"EPSG:{code}" if code.isdecimal() else code
    try:
        to_degrees = projection_named(code)
    except InputError:
        raise InputError(
            f"The coordinate system {quote(system)} is unknown. "
            f"Give its code, such as {_BRITISH_GRID} for the British National Grid"
        ) from None
    if to_degrees is None:
        return
    columns, rows = preview.columns, preview.table.rows
    for prefix in prefixes:
        pair = [columns[name] for name in (f"{prefix}lon", f"{prefix}lat") if name in columns]
        if len(pair) < 2:
            pair = [columns[name] for name in (f"{prefix}position",) if name in columns]
        rows = [_converted(row, pair, to_degrees, code) for row in rows]
    preview.table = replace(preview.table, rows=rows)


def _converted(row: Row, columns: list[int], to_degrees: ToDegrees, code: str) -> Row:
    """`columns` are the easting's and the northing's, or one that holds both."""
    texts = [row.cell(column) for column in columns]
    if not texts or not all(texts) or any(map(is_placeholder, texts)):
        return row
    try:
        x, y = map(parse_number, texts) if texts[1:] else _read_both(texts[0], code)
        if abs(x) <= 180 and abs(y) <= 90:
            return row  # It is in degrees already.
        for text in texts:
            refuse_thousands(text, ".")
        lon, lat = to_degrees(x, y)
        if not math.isfinite(lon + lat):
            raise InputError(f"{x:.10g}, {y:.10g} is no place in {quote(code)}")
    except InputError as error:
        return replace(row, fault=row.fault or f"easting and northing: {error}")
    cells = list(row.cells)
    degrees = [f"{lon:.7f}", f"{lat:.7f}"] if texts[1:] else [f"{lat:.7f}, {lon:.7f}"]
    for column, text in zip(columns, degrees, strict=True):
        cells[column] = text
    return replace(row, cells=cells)


def _read_both(text: str, code: str) -> tuple[float, float]:
    """Read "331050, 188120", "POINT (331050 188120)" or "ST 3105 8812"."""
    reference = _GRID_REFERENCE.fullmatch("".join(text.upper().split()))
    if reference and code.upper() == _BRITISH_GRID:
        return _middle_of_square(*reference.groups())
    inside = text[:200].upper().removeprefix("POINT").strip("()[] ")
    for divider in (r" ?[;/|] ?", r", ", r" +", r","):
        with suppress(InputError, ValueError):
            x, y = map(parse_number, re.split(divider, inside))
            return x, y
    raise InputError(f'{quote(text)} is not a pair such as "331050, 188120"')


def _middle_of_square(large: str, small: str, figures: str) -> tuple[float, float]:
    """The grid's origin is the south-west corner of SV."""
    (large_row, large_column), (row, column) = (
        divmod(_GRID_LETTERS.index(letter), 5) for letter in (large, small)
    )
    half = len(figures) // 2
    east = 5 * (large_column - 2) + column + (int(figures[:half]) + 0.5) / 10**half
    north = 5 * (3 - large_row) + 4 - row + (int(figures[half:]) + 0.5) / 10**half
    return east * _SQUARE_METRES, north * _SQUARE_METRES
