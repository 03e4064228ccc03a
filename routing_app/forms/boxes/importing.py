"""Importing boxes, from a file or from the area's map."""

from collections.abc import Collection
from typing import Any

from django import forms
from django.db import transaction

from routing_app import exchange, planning
from routing_app.exchange.cells.kinds import stored_values
from routing_app.exchange.readers.boxes import kept_columns
from routing_app.forms.preview import Edit, ImportForm, edit_of, fields_in, refuse
from routing_app.models import Area, PostBox
from routing_app.models.box import claim_boxes, store_boxes
from routing_app.models.gazetteer import locator
from routing_app.planning.inputs import BOX_FIELDS


def _with_columns(
    stored: list[list[str]], headings: Collection[str], cells: dict[str, str]
) -> list[list[str]]:
    """A box's other columns, of which those under the file's `headings` are now `cells`."""
    merged = {name: text for name, text in stored if name not in headings or name in cells} | cells
    return [[name, text] for name, text in merged.items()]


class BoxImportForm(ImportForm):
    """Where a box's id is known, only what the file has a column for changes."""

    items = "boxes"
    unused_label = "Not used, but kept"
    file = forms.FileField(
        label="Box list",
        help_text="CSV, Excel (xlsx), OpenDocument (ods), GeoJSON or other JSON, KML, GPX, "
        "GeoPackage or a zipped shapefile.",
    )

    def read(self, data: bytes, filename: str, columns: dict[str, int] | None) -> exchange.Preview:
        return exchange.preview_boxes(
            data, filename, columns=columns, bounds=self.bounds, locate=locator(self.area)
        )

    def compare(self, preview: exchange.Preview) -> list[Edit]:
        self.known = {box.ref: box for box in self.area.boxes.prefetch_related("vans")}
        vans = set(self.area.vans.values_list("name", flat=True))
        given = fields_in(preview) | {"lat", "lon"}
        kept = kept_columns(preview)
        edits = []
        for row, box in list(preview.good.items()):
            values = stored_values(BOX_FIELDS, box)
            if unknown := set(values["vans"]) - vans:
                refuse(preview, row, f'this area has no van "{min(unknown)}"')
            elif len(values["posted_times"]) > (BOX_FIELDS["posted_times"].longest or 0):
                refuse(preview, row, "there are too many posted times")
            elif stored := self.known.get(box.id):
                values = {name: value for name, value in values.items() if name in given}
                values["extra"] = _with_columns(stored.extra, kept, dict(box.extra))
                if row in preview.placed and box.address == stored.address:
                    # Someone may have corrected what the address gave.
                    del values["lat"], values["lon"]
                edits += edit_of(row, box.id, stored.values(), values, "box")
            else:
                edits += edit_of(row, box.id, None, values, "box")
        return edits

    def store(self, filename: str) -> None:
        known = [self.known[edit.title] for edit in self.edits if edit.before]
        claimed = claim_boxes(self.area, {box.pk: box.version for box in known})
        boxes = {box.ref: box for box in claimed}
        edits = [(boxes.get(one.title) or PostBox(area=self.area), one.after) for one in self.edits]
        self.changes = store_boxes(self.area, edits, self.user, filename)


class MappedBoxesForm(forms.Form):
    """Takes the map's own post boxes, and leaves alone those taken before."""

    def __init__(self, area: Area, user: Any = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.area, self.user = area, user
        self.notes: list[str] = []

    def clean(self) -> None:
        if self.area.road_map is None:
            raise forms.ValidationError("The area's map has not been read yet.")
        try:
            self.boxes = exchange.mapped_boxes(self.area.road_map.network(), self.notes.append)
        except planning.InputError as error:
            raise forms.ValidationError(str(error)) from None

    @transaction.atomic
    def save(self) -> None:
        area = self.area
        area.lock()
        known = set(area.boxes.values_list("ref", flat=True))
        new = [
            (PostBox(area=area), stored_values(BOX_FIELDS, box))
            for box in self.boxes
            if box.id not in known
        ]
        self.changes = store_boxes(area, new, self.user, "the map")
        others = len(self.boxes) - len(new)
        self.outcome = f"Boxes from the map: {len(new):,} added, {others:,} already here."
