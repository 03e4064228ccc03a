"""The one shape that every file is read into: headings, and rows of text."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from routing_app.exchange.cells.values import tidy
from routing_app.exchange.errors import quote
from routing_app.exchange.limits import MAX_COLUMNS, MAX_ROWS, MAX_VALUES, check_limit
from routing_app.planning import InputError


@dataclass(frozen=True)
class Row:
    """One record. `fault` says why its cells cannot be trusted, if they cannot."""

    number: int  # As a spreadsheet numbers it, or the count of features so far.
    cells: Sequence[str]
    fault: str = ""

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """A file's content, with a note of anything that had to be assumed."""

    headings: Sequence[str]
    rows: Sequence[Row]
    row_word: str = "row"  # What the format calls a row, such as "feature".
    notes: Sequence[str] = ()
    decimal_commas: bool = False  # If so, a point may divide thousands.


@dataclass(frozen=True)
class Field:
    """Something that a column can hold. `headings` are the names that mean it, best first."""

    name: str
    label: str
    parse: Callable[[str], Any]
    headings: str  # Separated by spaces, and spelt as `simplify` spells them.
    amount: bool = False  # A number that may run into thousands.


# A feature's properties by name, and its fault.
Record = tuple[Mapping[str, str], str]


def simplify(heading: str) -> str:
    """Drop case, accents, spaces and punctuation: "Service time (s)" is "servicetimes"."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", heading[:100].casefold())))


def guess_columns(headings: Sequence[str], fields: Sequence[Field]) -> dict[str, int]:
    """The column of each field that has one. Whole headings match before parts of them."""
    whole = [simplify(heading) for heading in headings]
    # "Latitude (WGS 84)" and "address.street".
    parts = [simplify(re.sub(r"^.*\.(?=\w)| ?[(\[].*", "", heading[:100])) for heading in headings]
    columns: dict[str, int] = {}
    for spellings in (whole, parts):
        for field in fields:
            found = (spellings.index(name) for name in field.headings.split() if name in spellings)
            column = next((column for column in found if column not in columns.values()), None)
            if column is not None:
                columns.setdefault(field.name, column)
    return columns


def check_unambiguous(table: Table, columns: Mapping[str, int]) -> None:
    """Refuse a guess between two columns that have one heading and differ."""
    for column in columns.values():
        heading = table.headings[column]
        for other, twin in enumerate(table.headings):
            same_heading = other != column and twin.casefold() == heading.casefold()
            if same_heading and any(row.cell(other) != row.cell(column) for row in table.rows):
                raise InputError(f"two columns are headed {quote(heading)}. Rename one")


def table_of_records(records: Iterable[Record], row_word: str) -> Table:
    """A table with a column for each property that any record has."""
    columns: dict[str, int] = {}
    rows = []
    for number, (values, fault) in enumerate(records, start=1):
        for name in values:
            columns.setdefault(name, len(columns))
        check_limit(number, MAX_ROWS, f"{row_word}s")
        check_limit(len(columns), MAX_COLUMNS, "different properties")
        check_limit(number * len(columns), MAX_VALUES, "cells")
        rows.append(Row(number, [tidy(values.get(name, "")) for name in columns], fault))
    return Table([tidy(name) for name in columns], rows, row_word)
