"""Bringing in many boxes or vans at once. A valid form is a preview; saving stores all of it."""

import hashlib
import re
from typing import Any, NamedTuple

from django import forms
from django.db import transaction

from routing_app import exchange, planning
from routing_app.exchange.readers.time_columns import is_time_field
from routing_app.forms.base import check_size
from routing_app.models import Area, BoxChange, EditConflict
from routing_app.models.box_change import Values

# The stored fields that a column sets, where that is not the one of the same name.
_SET_BY_COLUMN = {
    "service_minutes": ["service_seconds"],
    "cost_per_mile": ["cost_per_km"],
    "shift": ["shift_start_seconds", "shift_end_seconds", "later_shifts"],
    "break_start": ["breaks"],
    "end_depot": ["end_depot", "ends_at_last_box"],
}


class Edit(NamedTuple):
    """What a row does to a box, a van or a depot. `before` is empty for a new one."""

    row: int
    title: str
    before: Values
    after: Values
    of: str = ""  # "box", "van" or "depot", if the values are of its declared fields.


class Column(NamedTuple):
    heading: str
    examples: list[str]
    field: str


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

    def clean(self) -> None:
        if self.errors:
            return
        upload = self.cleaned_data["file"]
        check_size(upload, exchange.MAX_FILE_BYTES)
        columns, repeated = self._chosen_columns()
        try:
            preview = self.preview = self.read(upload.read(), upload.name, columns)
        except planning.InputError as error:
            raise forms.ValidationError(list(str(error).splitlines())) from None
        for field in preview.fields:
            if field.name in repeated:
                preview.good.clear()
                cause = f"two columns are read as the {field.label}. Choose one"
                preview.problems = [exchange.Remark(None, cause)]
        self.edits = self.compare(preview)
        preview.problems.sort(key=lambda problem: problem.row or 0)
        if preview.problems and not (preview.good and self.cleaned_data["skip_bad_rows"]):
            faults = [f"{upload.name}: {preview.describe(one)}" for one in preview.problems[:20]]
            raise forms.ValidationError(list(faults))

    def _chosen_columns(self) -> tuple[dict[str, int] | None, set[str]]:
        keys = [key for key in self.data if re.fullmatch(r"column-\d{1,4}", key)]
        chosen = [(self.data[key], int(key.removeprefix("column-"))) for key in keys]
        columns = {field: column for field, column in chosen if field}
        repeated = {field for field, column in chosen if field and columns[field] != column}
        return (columns if keys else None), repeated

    def columns(self) -> list[Column]:
        assert self.preview
        table = self.preview.table
        guessed = {column: field for field, column in self.preview.columns.items()}
        return [
            Column(
                heading or f"Column {at + 1}",
                [row.cell(at) for row in table.rows[:20] if row.cell(at)][:2],
                self.data.get(f"column-{at}", guessed.get(at, "")),
            )
            for at, heading in enumerate(table.headings)
        ]

    def doubtful(self) -> list[tuple[int, Any, str]]:
        """The rows whose position was found from their address, but not surely."""
        assert self.preview
        good, placed = self.preview.good, self.preview.placed
        return [(row, good[row], doubt) for row, doubt in placed.items() if doubt and row in good]

    def other_warnings(self) -> list[exchange.Remark]:
        assert self.preview
        doubt = exchange.Remark.Kind.DOUBTFUL_POSITION
        return [one for one in self.preview.warnings if one.kind != doubt]

    def counts(self) -> dict[str, int]:
        """A fleet's row can change both a van and a depot, and two rows can be one van."""
        assert self.preview
        touched = {edit.row for edit in self.edits}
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

    def digest(self) -> str:
        return hashlib.sha256(repr(self.edits).encode()).hexdigest()

    def points(self) -> list[tuple[float, float, str, str]]:
        """Each good row's position, what happens to it, and its title."""
        assert self.preview
        fates = {edit.row: "changed" if edit.before else "added" for edit in self.edits}
        points = []
        for row, item in self.preview.good.items():
            place = getattr(item, "depot", item)
            title = f"{getattr(place, 'id', '')} {place.name}"
            points.append((place.lat, place.lon, fates.get(row, "unchanged"), title))
        return points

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
        counts = self.counts()
        self.outcome = (
            f"{self.items.title()} imported: {counts['added']:,} added, {counts['changed']:,} "
            f"changed, {counts['unchanged']:,} unchanged."
        )
        if counts["bad"]:
            self.outcome += f" Bad rows left out: {counts['bad']:,}."


def refuse(preview: exchange.Preview, row: int, cause: str) -> None:
    item = preview.good.pop(row)
    if isinstance(item, planning.Van):  # With the other rows of its split shift.
        preview.good = {at: other for at, other in preview.good.items() if other is not item}
    preview.problems.append(exchange.Remark(row, cause))


def fields_in(preview: exchange.Preview) -> set[str]:
    columns = {"posted_times" if is_time_field(name) else name for name in preview.columns}
    return {name for column in columns for name in _SET_BY_COLUMN.get(column, [column])}


def edit_of(row: int, title: str, stored: Values | None, values: Values, of: str) -> list[Edit]:
    """The edit, if the values differ from those stored."""
    if stored is None:
        return [Edit(row, title, {}, values, of)]
    after = {name: value for name, value in values.items() if stored[name] != value}
    return [Edit(row, title, {name: stored[name] for name in after}, after, of)] if after else []
