"""Finds the table in a grid of cells: below any title, and without blank rows."""

import re
from collections.abc import Iterable, Sequence

from routing_app.exchange.limits import MAX_COLUMNS, MAX_ROWS, MAX_VALUES, check_limit
from routing_app.exchange.tables import Field, Row, Table, guess_columns
from routing_app.exchange.values import tidy

HEADER_WITHIN_ROWS = 30
_DECIMAL = re.compile(r"[+-]?\d+[.,]\d+")


def filled_rows(grid: Iterable[tuple[int, Sequence[str]]]) -> list[Row]:
    """The numbered rows that hold something, with their cells tidied."""
    rows = []
    cell_count = 0
    for number, raw_cells in grid:
        cell_count += len(raw_cells)
        check_limit(cell_count, MAX_VALUES, "cells")
        cells = [tidy(cell) for cell in raw_cells]
        if any(cells):
            check_limit(_width(cells), MAX_COLUMNS, "columns")
            rows.append(Row(number, cells[:MAX_COLUMNS]))
            check_limit(len(rows), MAX_ROWS + HEADER_WITHIN_ROWS, "rows with title and header")
    return rows


def likeness(rows: Sequence[Row], fields: Sequence[Field]) -> tuple[int, int]:
    """How much a grid looks like a table of `fields`, to choose among sheets or separators."""
    return max((_header_score(row, fields) for row in rows[:HEADER_WITHIN_ROWS]), default=(0, 0))


def table_of_grid(rows: Sequence[Row], fields: Sequence[Field]) -> Table:
    """The header is the row that names most fields. A grid may have none."""
    if not rows:
        return Table([], [])
    header = max(rows[:HEADER_WITHIN_ROWS], key=lambda row: _header_score(row, fields))
    if not guess_columns(header.cells, fields) and any(map(_DECIMAL.fullmatch, header.cells)):
        width = max(len(row.cells) for row in rows)
        return Table([f"column {column + 1}" for column in range(width)], rows)
    body = [
        row
        for row in rows
        if row.number > header.number and row.cells != header.cells and not _is_comment(row, header)
    ]
    check_limit(len(body), MAX_ROWS, "rows")
    return Table(header.cells, body)


def _header_score(row: Row, fields: Sequence[Field]) -> tuple[int, int]:
    known = len(guess_columns(row.cells, fields))
    # Failing known names, a header is at least a row of several cells, unlike a title.
    return known, min(sum(map(bool, row.cells)), 3)


def _is_comment(row: Row, header: Row) -> bool:
    return _width(header.cells) > 1 and _width(row.cells) == 1 and row.cells[0].startswith("# ")


def _width(cells: Sequence[str]) -> int:
    return next((len(cells) - blanks for blanks, cell in enumerate(reversed(cells)) if cell), 0)
