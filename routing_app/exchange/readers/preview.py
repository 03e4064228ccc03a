"""What a file would give if imported: its good rows, and what is wrong with each of the rest."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

from routing_app.exchange.cells.values import refuse_thousands
from routing_app.exchange.errors import FileError, quote
from routing_app.exchange.formats.detecting import read_table
from routing_app.exchange.formats.tables import Field, Row, Table, check_unambiguous, guess_columns
from routing_app.planning import InputError

Item = TypeVar("Item")


class Remark(NamedTuple):
    """Something to say of one row, or with no `row`, of the whole file."""

    row: int | None
    cause: str


@dataclass
class Preview(Generic[Item]):
    """A file as read with one choice of columns."""

    filename: str
    table: Table
    fields: Sequence[Field]
    columns: dict[str, int]  # From a field's name to its place in `table.headings`.
    good: dict[int, Item] = field(default_factory=dict)  # By row number.
    problems: list[Remark] = field(default_factory=list)  # These rows are not in `good`.
    warnings: list[Remark] = field(default_factory=list)  # These are, but deserve a look.

    @property
    def unused_headings(self) -> list[str]:
        used = self.columns.values()
        return [name for at, name in enumerate(self.table.headings) if name and at not in used]

    def describe(self, remark: Remark) -> str:
        """The remark with its place, such as "row 7: no latitude"."""
        place = "" if remark.row is None else f"{self.table.row_word} {remark.row}: "
        return place + remark.cause

    def accept(self) -> list[Item]:
        """Every row's item. Raises FileError if there is any problem, so that none is lost."""
        if self.problems:
            raise FileError(self.filename, *map(self.describe, self.problems))
        return list(self.good.values())


def start_preview(
    data: bytes,
    filename: str,
    fields: Sequence[Field],
    columns: Mapping[str, int] | None,
    encoding: str | None,
) -> Preview[Any]:
    """Read the table and settle its columns. Raises FileError if there is no table to show."""
    try:
        table = read_table(data, fields, encoding)
    except InputError as error:
        raise FileError(filename, str(error)) from None
    chosen = guess_columns(table.headings, fields) if columns is None else dict(columns)
    for name, column in chosen.items():
        if name not in (known.name for known in fields) or not 0 <= column < len(table.headings):
            raise FileError(filename, f"there is no field {quote(name)} or no column {column + 1}")
    preview: Preview[Any] = Preview(filename, table, fields, chosen)
    preview.warnings += [Remark(None, note) for note in table.notes]
    try:
        if columns is None:
            check_unambiguous(table, chosen)
    except InputError as error:
        preview.problems.append(Remark(None, str(error)))
    return preview


def require(preview: Preview[Any], items: str, wanted: str, *choices: set[str]) -> None:
    """Add a problem unless there are rows, and columns for all the fields of one of `choices`."""
    table = preview.table
    if table.headings and not any(choice <= preview.columns.keys() for choice in choices):
        found = ", ".join(map(quote, table.headings[:12]))
        cause = f"the header row names no {wanted}. The columns are {found}"
        preview.problems.append(Remark(None, cause))
    elif not table.rows:
        preview.problems.append(Remark(None, f"there are no {items} in the file"))


def convert_rows(preview: Preview[Item], convert: Callable[[int, dict[str, Any]], Item]) -> None:
    """Sort the rows into good and bad. `convert` gets a row's number and its filled fields."""
    if preview.problems:
        return
    for row in preview.table.rows:
        try:
            preview.good[row.number] = convert(row.number, _parse_row(row, preview))
        except InputError as error:
            preview.problems.append(Remark(row.number, str(error)))


def _parse_row(row: Row, preview: Preview[Any]) -> dict[str, Any]:
    if row.fault:
        raise InputError(row.fault)
    values = {}
    for known in preview.fields:
        column = preview.columns.get(known.name)
        if column is not None and row.cell(column):
            try:
                if known.amount and preview.table.decimal_commas:
                    refuse_thousands(row.cell(column), ".")
                values[known.name] = known.parse(row.cell(column))
            except InputError as error:
                raise InputError(f"{known.label}: {error}") from None
    return values
