"""What a file would give if imported: its good rows, and what is wrong with each of the rest."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum, auto
from typing import Any, Generic, TypeVar

from routing_app.exchange.cells.values import is_bare_number, is_placeholder, refuse_thousands
from routing_app.exchange.errors import FileError, quote
from routing_app.exchange.formats.detecting import read_table
from routing_app.exchange.formats.headings import (
    check_unambiguous,
    guess_columns,
    simplify,
    unit_of,
)
from routing_app.exchange.formats.tables import NO_SAVED_VALUE, Field, Row, Table
from routing_app.planning import InputError

Item = TypeVar("Item")

KEPT_PREFIX = "kept: "  # Before a heading, this says that its column is not to be read.
UNUSED = "unused"

_TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt")


@dataclass(frozen=True)
class Remark:
    """Something to say of one row, or with no `row`, of the whole file.

    The `cause` is for people. Code goes by the `kind`, and the `keys` of what it concerns.
    """

    class Kind(StrEnum):
        OTHER = auto()
        DOUBTFUL_POSITION = auto()  # The key is the box's id.
        UNPLACED_DEPOT = auto()  # The key is the depot's name.
        UNREAD_TIMES = auto()  # The key is the column's number, from 1.

    row: int | None
    cause: str
    kind: Kind = Kind.OTHER
    keys: tuple[str, ...] = ()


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
    # The rows that were placed by their address, each with any doubt of its position.
    placed: dict[int, str] = field(default_factory=dict)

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
        # The rows of a split shift share one van.
        return list({id(item): item for item in self.good.values()}.values())

    def skip_bad_rows(self) -> None:
        """Make the problems of single rows into warnings, if any row is good."""
        if self.good:
            bad = [one for one in self.problems if one.row is not None]
            self.problems = [one for one in self.problems if one.row is None]
            self.warnings += [replace(one, cause=f"{one.cause}. It is left out") for one in bad]

    def note(self, causes: Iterable[str]) -> None:
        """Warn of the whole file, ahead of the warnings of single rows."""
        self.warnings += [Remark(None, cause) for cause in causes]
        self.warnings.sort(key=lambda warning: warning.row is not None)


def start_preview(
    data: bytes,
    filename: str,
    fields: Sequence[Field],
    columns: Mapping[str, int] | None,
    encoding: str | None,
    headings: Mapping[str, str] | None = None,
) -> Preview[Any]:
    """Read the table and settle its columns. Raises FileError if there is no table to show."""
    table = with_headings(load_table(data, filename, fields, encoding), headings)
    return preview_of(filename, table, fields, columns, guess_columns(table.headings, fields))


def load_table(data: bytes, filename: str, fields: Sequence[Field], encoding: str | None) -> Table:
    try:
        return read_table(data, fields, encoding)
    except InputError as error:
        raise FileError(filename, str(error)) from None


def parse_heading(text: str) -> tuple[str, str]:
    """Read "Plate=Mon-Fri": a file's heading, and the one to read it as, or else UNUSED."""
    written, _, meant = (part.strip() for part in text.rpartition("="))
    if not (written and meant):
        raise InputError(f'{quote(text)} is not like "Plate=Mon-Fri" or "Plate={UNUSED}"')
    return written, meant


def with_headings(table: Table, headings: Mapping[str, str] | None) -> Table:
    """The table with the headings that the user gave in place of the file's."""
    meanings = {written.casefold(): meant for written, meant in (headings or {}).items()}
    renamed = []
    for number, written in enumerate(table.headings, start=1):
        meant = meanings.get(written.casefold() or f"column {number}", written)
        is_unused = meant != written and meant.casefold() == UNUSED
        renamed.append(KEPT_PREFIX + written if is_unused else meant)
    return replace(table, headings=renamed)


def preview_of(
    filename: str,
    table: Table,
    fields: Sequence[Field],
    columns: Mapping[str, int] | None,
    guess: Mapping[str, int],
) -> Preview[Any]:
    """With no row read yet. The `columns` that someone chose replace the `guess`."""
    chosen = dict(guess if columns is None else columns)
    for name, column in chosen.items():
        if name not in (known.name for known in fields) or not 0 <= column < len(table.headings):
            raise FileError(filename, f"there is no field {quote(name)} or no column {column + 1}")
    headings = {name: table.headings[column] for name, column in chosen.items()}
    fields = [_in_unit_of(headings.get(known.name, ""), known) for known in fields]
    preview: Preview[Any] = Preview(filename, table, fields, chosen)
    preview.note(table.notes)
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
        if not table.has_header:
            cause = (
                f"the file has no header row, so it names no {wanted}. "
                "Add one, or say what each column holds in the preview of an import"
            )
        preview.problems.append(Remark(None, cause))
    elif not table.rows:
        preview.problems.append(Remark(None, f"there are no {items} in the file"))


def convert_rows(
    preview: Preview[Item], convert: Callable[[int, dict[str, Any]], Item | None]
) -> None:
    """Sort the rows into good and bad. `convert` gets a row's number and its filled fields.

    It returns None for a row that only repeats an earlier one.
    """
    if preview.problems:
        return
    repeats = 0
    for row in preview.table.rows:
        try:
            item = convert(row.number, _parse_row(row, preview))
        except InputError as error:
            preview.problems.append(Remark(row.number, str(error)))
            continue
        if item is None:
            repeats += 1
        else:
            preview.good[row.number] = item
    if repeats:
        preview.note([f"A row that only repeats an earlier one is left out ({repeats:,} here)"])


def refuse_totals(name: str, item: str) -> None:
    if simplify(name) in _TOTALS:
        raise InputError(f"this looks like a row of totals, not a {item}. Delete it")


def _in_unit_of(heading: str, known: Field) -> Field:
    """The field, with the unit of its heading for each number that has none of its own."""
    unit = unit_of(heading, known)
    if unit in ("", known.unit):
        return replace(known, label=f"{known.label} ({known.unit})") if known.unit else known
    return replace(
        known,
        label=f"{known.label} ({unit})",
        parse=lambda text: known.parse(f"{text} {unit}" if is_bare_number(text) else text),
    )


def _parse_row(row: Row, preview: Preview[Any]) -> dict[str, Any]:
    if row.fault:
        raise InputError(row.fault)
    values = {}
    for known in preview.fields:
        column = preview.columns.get(known.name)
        text = "" if column is None else row.cell(column)
        if not text or (not known.placeholders and is_placeholder(text)):
            continue
        try:
            if text == NO_SAVED_VALUE:
                raise InputError(
                    "the cell is a formula with no saved value. "
                    "Open the workbook in a spreadsheet, and save it again"
                )
            if known.amount and preview.table.decimal_commas:
                refuse_thousands(text, ".")
            values[known.name] = known.parse(text)
        except InputError as error:
            raise InputError(f"{known.label}: {error}") from None
    return values
