"""Bringing in many boxes or vans at once. A valid form is a preview; saving stores all of it."""

import hashlib
import re
from typing import Any, NamedTuple

from django import forms
from django.db import transaction

from routing_app import exchange, planning
from routing_app.exchange.cells.kinds import KINDS, to_stored
from routing_app.exchange.cells.times import format_times
from routing_app.exchange.readers.preview import parse_heading
from routing_app.exchange.readers.time_columns import is_time_field
from routing_app.exchange.readers.unread import times_remark, unread_times
from routing_app.forms.base import check_size
from routing_app.models import Area, BoxChange, EditConflict
from routing_app.models.box_change import Values
from routing_app.planning.inputs.declaring import Fields
from routing_app.wording import format_time

# The stored fields that a column sets, where that is not the one of the same name.
_SET_BY_COLUMN = {
    "service_minutes": ["service_seconds"],
    "vans": ["vans", "van_types"],
    "cost_per_mile": ["cost_per_km"],
    "shift": ["shift_start_seconds", "shift_end_seconds", "later_shifts"],
    "break_start": ["breaks"],
    "end_depot": ["end_depot", "ends_at_last_box"],
}
# What the page sends for a column of times until the user has said what it holds.
UNDECIDED = "?"


class Edit(NamedTuple):
    """What a row does to a box, a van or a depot. `before` is empty for a new one."""

    row: int  # 0 for a box that has left the list.
    title: str
    before: Values
    after: Values
    of: str = ""  # "box", "van" or "depot", if the values are of its declared fields.


class Column(NamedTuple):
    heading: str
    examples: list[str]
    field: str


class ListField(forms.Field):
    """Any texts, sent under one name."""

    widget = forms.MultipleHiddenInput

    def __init__(self) -> None:
        super().__init__(required=False)

    def to_python(self, value: Any) -> Any:
        return dict.fromkeys(value or ())


class ImportForm(forms.Form):
    """Data named "column-3" says which field the fourth column holds, in place of the guess.

    Once the file is read, `preview` holds its rows and `edits` what saving would change, even if
    bad rows make the form invalid. After `save`, `outcome` says what was done.
    """

    items = ""
    changes_plans = True  # Whether what it stores goes into plans.
    unused_label = "Not used"
    map_hint = ""
    skip_bad_rows = forms.BooleanField(required=False)
    seen = forms.CharField(required=False)  # The `digest` of the preview that was confirmed.

    def __init__(self, area: Area, user: Any = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.area, self.user = area, user
        self.bounds = area.road_map.bounds if area.road_map else None
        self.preview: exchange.Preview | None = None
        self.edits: list[Edit] = []
        self.changes: list[BoxChange] = []
        self.outcome = ""

    def read(self, data: bytes, filename: str, columns: dict[str, int] | None) -> exchange.Preview:
        raise NotImplementedError

    def compare(self, preview: exchange.Preview) -> list[Edit]:
        """What the good rows change. Rows that do not fit the area become problems."""
        raise NotImplementedError

    def store(self, filename: str) -> None:
        raise NotImplementedError

    def load(self) -> exchange.Preview:
        upload = self.cleaned_data["file"]
        check_size(upload, exchange.MAX_FILE_BYTES)
        columns, repeated = self._chosen_columns()
        preview = self.read(upload.read(), upload.name, columns)
        for field in preview.fields:
            if field.name in repeated:
                preview.good.clear()
                cause = f"two columns are read as the {field.label}. Choose one"
                preview.problems = [exchange.Remark(None, cause)]
        for column in unread_times(preview):
            if self.data.get(f"column-{column}") == UNDECIDED:
                preview.warnings.remove(times_remark(preview.table, column, is_settled=True))
                preview.problems.append(times_remark(preview.table, column, is_settled=False))
        return preview

    def clean(self) -> None:
        if self.errors:
            return
        try:
            preview = self.preview = self.load()
        except planning.InputError as error:
            raise forms.ValidationError(list(str(error).splitlines())) from None
        self.edits = self.compare(preview)
        preview.problems.sort(key=lambda problem: problem.row or 0)
        may_skip = preview.good and self.cleaned_data["skip_bad_rows"]
        if faults := [one for one in preview.problems if one.row is None or not may_skip]:
            causes = [f"{preview.filename}: {preview.describe(one)}" for one in faults[:20]]
            raise forms.ValidationError(list(causes))

    def _chosen_columns(self) -> tuple[dict[str, int] | None, set[str]]:
        keys = [key for key in self.data if re.fullmatch(r"column-\d{1,4}", key)]
        chosen = [(self.data[key], int(key.removeprefix("column-"))) for key in keys]
        chosen = [(field, column) for field, column in chosen if field not in ("", UNDECIDED)]
        columns = dict(chosen)
        repeated = {field for field, column in chosen if columns[field] != column}
        return (columns if keys else None), repeated

    def columns(self) -> list[Column]:
        assert self.preview
        table = self.preview.table
        guessed = {column: field for field, column in self.preview.columns.items()}
        guessed |= dict.fromkeys(unread_times(self.preview), UNDECIDED)
        return [
            Column(
                heading or f"Column {at + 1}",
                [row.cell(at) for row in table.rows[:20] if row.cell(at)][:2],
                self.data.get(f"column-{at}", guessed.get(at, "")),
            )
            for at, heading in enumerate(table.headings)
        ]

    def other_warnings(self) -> list[exchange.Remark]:
        assert self.preview
        doubt = exchange.Remark.Kind.DOUBTFUL_POSITION
        return [one for one in self.preview.warnings if one.kind != doubt]

    def counts(self) -> dict[str, int]:
        """A fleet's row can change both a van and a depot, and two rows can be one van."""
        assert self.preview
        touched = {edit.row for edit in self.edits if edit.row}
        items = {id(item) for item in self.preview.good.values()}
        added = {edit.row for edit in self.edits if not edit.before}
        return {
            "added": len(added),
            "changed": len(touched - added),
            "unchanged": len(items) - len(touched),
            "bad": sum(problem.row is not None for problem in self.preview.problems),
        }

    def changes_first(self) -> list[Edit]:
        """A change replaces something, so it deserves a look more than an addition does."""
        return sorted(self.edits, key=lambda edit: not edit.before)

    def has_work(self) -> bool:
        return bool(self.edits)

    def findings(self) -> Any:
        """What must be the same on saving as in the preview."""
        return self.edits

    def digest(self) -> str:
        return hashlib.sha256(repr(self.findings()).encode()).hexdigest()

    def _fates(self) -> dict[int, str]:
        return {edit.row: "changed" if edit.before else "added" for edit in self.edits}

    def points(self) -> list[tuple[float, float, str, str]]:
        """Each good row's position, what happens to it, and its title."""
        raise NotImplementedError

    @transaction.atomic
    def save(self) -> None:
        """Raises EditConflict if the file no longer does what its preview showed."""
        assert self.preview
        expected, problems = self.cleaned_data["seen"] or self.digest(), len(self.preview.problems)
        self.area.lock()
        self.edits = self.compare(self.preview)
        if self.digest() != expected or len(self.preview.problems) != problems:
            raise EditConflict(
                f"Someone changed the {self.items} after the preview was made, so nothing was "
                "imported. Check this new preview."
            )
        self.store(self.preview.filename)
        self.outcome = self.summary()

    def summary(self) -> str:
        counts = self.counts()
        bad = f" Bad rows left out: {counts['bad']:,}." if counts["bad"] else ""
        return (
            f"{self.items.title()} imported: {counts['added']:,} added, {counts['changed']:,} "
            f"changed, {counts['unchanged']:,} unchanged.{bad}"
        )


def coordinates_field() -> forms.CharField:
    return forms.CharField(
        label="Coordinate system",
        required=False,
        max_length=100,
        widget=forms.TextInput({"placeholder": "Latitude and longitude"}),
        help_text="For eastings and northings, give its code: 27700 is the British National Grid.",
    )


class ListImportForm(ImportForm):
    """For a file of things that have positions."""

    coordinates = coordinates_field()
    column = ListField()  # A program's way to say what columns hold, as "Plate=Mon-Fri".

    def reading(self) -> dict[str, Any]:
        """The arguments that the readers of boxes and vans share."""
        return {
            "bounds": self.bounds,
            "headings": dict(map(parse_heading, self.cleaned_data["column"])),
            "system": self.cleaned_data["coordinates"],
        }


def refuse(preview: exchange.Preview, row: int, cause: str) -> None:
    item = preview.good.pop(row)
    if isinstance(item, planning.Van):  # With the other rows of its split shift.
        preview.good = {at: other for at, other in preview.good.items() if other is not item}
    preview.problems.append(exchange.Remark(row, cause))


def fields_in(preview: exchange.Preview) -> set[str]:
    columns = {"posted_times" if is_time_field(name) else name for name in preview.columns}
    return {name for column in columns for name in _SET_BY_COLUMN.get(column, [column])}


def keeping_detail(fields: Fields, values: Values, stored: Values | None) -> Values:
    """An export drops the seconds of a time. A time that still reads the same has not changed."""
    kept = dict(values)
    for name, value in values.items():
        if stored and name in fields and None not in (value, stored[name]):
            field, kind = fields[name], KINDS[fields[name].kind]
            is_time = kind.show in (format_time, format_times) and stored[name] != []
            if is_time and to_stored(field, kind.read(kind.show(stored[name]))) == value:
                kept[name] = stored[name]
    return kept


def edit_of(row: int, title: str, stored: Values | None, values: Values, of: str) -> list[Edit]:
    """The edit, if the values differ from those stored."""
    if stored is None:
        return [Edit(row, title, {}, values, of)]
    after = {name: value for name, value in values.items() if stored[name] != value}
    return [Edit(row, title, {name: stored[name] for name in after}, after, of)] if after else []
