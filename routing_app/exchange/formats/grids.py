"""Finds the table in a grid of cells: below any title, and without blank rows."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice

from routing_app.exchange.cells.values import tidy
from routing_app.exchange.errors import quote
from routing_app.exchange.formats.headings import guess_columns
from routing_app.exchange.formats.tables import Field, Row, Table
from routing_app.exchange.limits import (
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    MAX_VALUES,
    check_limit,
)

# Rows of cells, each with the number that a spreadsheet shows beside it.
Grid = Iterator[tuple[int, Sequence[str]]]

_HEADER_WITHIN_ROWS = 30
_SHEETS_SEARCHED = 20
# No heading looks like a decimal number, a position or a shift.
_VALUE = re.compile(r"[+-]?\d+[.,]\d+|.{0,10}\d\.\d{3,20},? ?-?\d+\.\d{3,20}.?|\d\d?:\d\d[-\d: ]*")
_RULE = re.compile(r":?-{2,}:?")  # Under the header of a Markdown table.
_FENCE = re.compile(r"(`{3,}|~{3,}) ?\w*")  # Markdown's, round a table copied from a message.


def likeness(grid: Grid, fields: Sequence[Field]) -> tuple[int, int]:
    """How much a grid looks like a table of `fields`, to choose among sheets or separators."""
    top = islice(_filled_rows(grid), _HEADER_WITHIN_ROWS)
    return max((_header_score(row, fields) for row in top), default=(0, 0))


def table_of_sheets(sheets: Mapping[str, Callable[[], Grid]], fields: Sequence[Field]) -> Table:
    """The table on the sheet that looks most like one of `fields`."""
    scores = {name: likeness(sheets[name](), fields) for name in islice(sheets, _SHEETS_SEARCHED)}
    filled = [name for name, score in scores.items() if any(score)]
    if not filled:
        return Table([], [])
    best = max(filled, key=scores.__getitem__)
    table = table_of_grid(sheets[best](), fields)
    if len(filled) > 1 or len(sheets) > _SHEETS_SEARCHED:
        return replace(table, notes=[f"Only the sheet {quote(best)} was read"])
    return table


def table_of_grid(grid: Grid, fields: Sequence[Field]) -> Table:
    """The header is the row that names most fields. A grid may have none."""
    rows = list(_filled_rows(grid))
    if not rows:
        return Table([], [])
    header = max(rows[:_HEADER_WITHIN_ROWS], key=lambda row: _header_score(row, fields))
    has_header = _header_score(header, fields)[0] > 1 or not any(
        map(_VALUE.fullmatch, header.cells)
    )
    if not has_header:
        headings = [f"column {at + 1}" for at in range(max(_width(row.cells) for row in rows))]
    else:
        headings = list(header.cells)
        rows = [row for row in rows if row.number > header.number and not _is_aside(row, header)]
    check_limit(len(rows), MAX_ROWS, "rows")
    return Table(headings, rows, has_header=has_header)


def _filled_rows(grid: Grid) -> Iterator[Row]:
    row_count = cell_count = characters = 0
    for number, raw_cells in grid:
        cell_count += len(raw_cells)
        # A workbook can store a long text once and use it in every cell.
        characters += sum(map(len, raw_cells))
        check_limit(cell_count, MAX_VALUES, "cells")
        check_limit(characters, MAX_UNPACKED_BYTES, "characters")
        cells = [tidy(cell) for cell in raw_cells]
        if any(cells) and not (_width(cells) == 1 and _FENCE.fullmatch(cells[0])):
            row_count += 1
            check_limit(_width(cells), MAX_COLUMNS, "columns")
            check_limit(row_count - _HEADER_WITHIN_ROWS, MAX_ROWS, "rows")
            yield Row(number, cells[:MAX_COLUMNS])


def _header_score(row: Row, fields: Sequence[Field]) -> tuple[int, int]:
    known = len(guess_columns(row.cells, fields))
    # One word such as "Box" or "Van" among values is a value too.
    if known == 1 and any(map(_VALUE.fullmatch, row.cells)):
        known = 0
    # Failing known names, a header is at least a row of several cells, unlike a title.
    return known, min(sum(map(bool, row.cells)), 3)


def _is_aside(row: Row, header: Row) -> bool:
    """A comment, a rule, or the header again, as in files joined end to end."""
    comment = row.cells[0].startswith("# ") and _width(row.cells) == 1 < _width(header.cells)
    is_rule = row.number == header.number + 1 and all(map(_RULE.fullmatch, filter(None, row.cells)))
    return comment or is_rule or row.cells == header.cells


def _width(cells: Sequence[str]) -> int:
    return next((len(cells) - blanks for blanks, cell in enumerate(reversed(cells)) if cell), 0)
