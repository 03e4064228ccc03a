"""CSV and its kin, with whichever separator makes the best header."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import replace

from routing_app.exchange.formats.grids import Grid, likeness, table_of_grid
from routing_app.exchange.formats.tables import Field, Row, Table
from routing_app.exchange.limits import MAX_VALUES, check_limit
from routing_app.planning import InputError

# A comma comes last: on a tie it is more likely a decimal comma than a separator.
_SEPARATORS = "\t;|,"
_SAMPLE_LENGTH = 20_000
_DECIMAL_COMMA = re.compile(r"-?\d+,\d+")


def read_delimited(text: str, fields: Sequence[Field]) -> Table:
    # Counted first, because the csv module splits a whole line before anything can stop it.
    check_limit(sum(map(text.count, _SEPARATORS + "\n")), MAX_VALUES, "cells")
    sample = text[:_SAMPLE_LENGTH]
    present = [separator for separator in _SEPARATORS if separator in sample] or [","]
    separator = max(present, key=lambda separator: likeness(_split(sample, separator), fields))
    # Strict reading reports an open quote, but would also refuse a space after a closed one.
    text = re.sub(rf'" +(?={re.escape(separator)}|\r|\n|\Z)', '"', text)
    table = table_of_grid(_split(text, separator, strict=True), fields)
    rows = [_with_fault(row, len(table.headings)) for row in table.rows]
    commas = (_DECIMAL_COMMA.fullmatch(cell) for row in rows for cell in row.cells)
    # Spreadsheets write semicolons just where the comma is taken for decimals.
    return replace(table, rows=rows, decimal_commas=separator == ";" or any(commas))


def _split(text: str, separator: str, strict: bool = False) -> Grid:
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    number = 0
    try:
        for number, cells in enumerate(reader, start=1):
            yield number, cells
    except csv.Error:
        raise InputError(
            f"row {number + 1}: a quotation mark is not closed, or a cell is far too long"
        ) from None


def _with_fault(row: Row, width: int) -> Row:
    if not any(row.cells[width:]):
        return row
    fault = (
        f"{len(row.cells)} cells under {width} headings. "
        "Put quotation marks round any value that holds the separator"
    )
    return replace(row, fault=fault)
