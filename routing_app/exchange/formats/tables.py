"""The one shape that every file is read into: headings, and rows of text."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any

from routing_app.exchange.cells.values import tidy
from routing_app.exchange.limits import MAX_COLUMNS, MAX_ROWS, MAX_VALUES, check_limit

NO_SAVED_VALUE = "#NO SAVED VALUE"  # Stands for a formula that was never calculated.

EXAMPLES = 50
_TAG_COLUMNS = ("other_tags", "all_tags", "tags")
_QUOTED = r'"((?:[^"\\]|\\.)*+)"'
_TAG = re.compile(rf"\{{? ?{_QUOTED} ?(?:=>|:) ?{_QUOTED} ?[,}}]? ?", re.DOTALL)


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
    has_header: bool = True  # If not, the headings are "column 1" and so on.

    def examples(self, column: int) -> list[str]:
        """The first filled cells of a column, enough to tell what it holds."""
        return list(islice(filter(None, (row.cell(column) for row in self.rows)), EXAMPLES))


@dataclass(frozen=True)
class Field:
    """Something that a column can hold. `headings` are the names that mean it, best first."""

    name: str
    label: str
    parse: Callable[[str], Any]
    headings: str  # Separated by spaces, and spelt as `simplify` spells them.
    amount: bool = False  # A number that may run into thousands.
    # The words by which a heading may give a unit, and how a cell would write that unit.
    units: Mapping[str, str] = field(default_factory=dict, hash=False)
    unit: str = ""  # What a bare number counts if the heading does not say, where it is not plain.
    asides: frozenset[str] = frozenset()  # Other words of a heading that change nothing.
    placeholders: bool = False  # Whether `parse` gets "-" and "n/a". If not, they are blanks.

    @cached_property
    def ranks(self) -> dict[str, int]:
        return {name: rank for rank, name in enumerate(self.headings.split())}


# A feature's properties by name, and its fault.
Record = tuple[Mapping[str, str], str]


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


def with_tags_spread(table: Table) -> Table:
    """GDAL and QGIS pack most of an OSM object's tags into one cell. Give each its own column."""
    packed = next((at for at, name in enumerate(table.headings) if name in _TAG_COLUMNS), None)
    if packed is None:
        return table
    tags = [_tags(row.cell(packed)) for row in table.rows]
    if not any(tags) and not any('"=>"' in row.cell(packed) for row in table.rows):
        return table
    names = (name for of_row in tags for name in of_row if name not in table.headings)
    headings = [*table.headings, *dict.fromkeys(names)]
    check_limit(len(headings), MAX_COLUMNS, "different properties")
    check_limit(len(headings) * len(tags), MAX_VALUES, "cells")
    rows = []
    for row, of_row in zip(table.rows, tags, strict=True):
        cells = [*row.cells[: len(table.headings)]]
        cells += [""] * (len(headings) - len(cells))
        cells[packed] = "" if of_row else cells[packed]
        spread = [cell or of_row.get(name, "") for name, cell in zip(headings, cells, strict=True)]
        # A shapefile keeps 254 characters of a text, and drops the rest.
        is_cut = cells[packed].startswith('"') and '"=>"' in cells[packed]
        fault = f"its {headings[packed]} are cut short. Export as GeoPackage or GeoJSON" * is_cut
        rows.append(Row(row.number, spread, row.fault or fault))
    if not any(row.cell(packed) for row in rows):
        headings[packed] = ""
    return replace(table, headings=headings, rows=rows)


def _tags(text: str) -> dict[str, str]:
    """From PostgreSQL's hstore notation, or a flat JSON object. None unless all can be read."""
    tags, at = {}, 0
    while tag := _TAG.match(text, at):
        key, value = (tidy(re.sub(r'\\(["\\])', r"\1", part)) for part in tag.groups())
        tags[key], at = value, tag.end()
    return tags if at == len(text) else {}
