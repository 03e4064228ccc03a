"""Bringing in many boxes or vans at once: all of them, or none."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, cast

from django import forms
from django.core.files.uploadedfile import UploadedFile

from routing_app import exchange, planning
from routing_app.forms.base import check_size
from routing_app.models import Area, Depot, PostBox, Van

_NOTES_SHOWN = 5
# The readers' fields that the models hold. A column for any other is reported as not used.
_POSITION = {"lat", "lon", "position"}
_BOX_FIELDS = _POSITION | {"id", "name", "service_seconds", "service_minutes", "vans"}
_VAN_FIELDS = _POSITION | {field.name for field in Van._meta.fields}


class ImportForm(forms.Form):
    """After `save`, `outcome` says what was done and `notes` what deserves a look."""

    def __init__(self, area: Area, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.area = area
        self.bounds = area.road_map.bounds if area.road_map else None
        self.outcome = ""
        self.notes: list[str] = []

    def accept(self, preview: exchange.Preview, stored: set[str]) -> list:
        self.notes = [preview.describe(remark) for remark in preview.warnings[:_NOTES_SHOWN]]
        if (more := len(preview.warnings) - _NOTES_SHOWN) > 0:
            self.notes.append(f"There are {more:,} more notes like these.")
        used = {column for field, column in preview.columns.items() if field in stored}
        unused = [name for at, name in enumerate(preview.table.headings) if name and at not in used]
        if unused:
            self.notes.append(f"Columns not used: {', '.join(unused[:20])}.")
        return preview.accept()


class BoxImportForm(ImportForm):
    file = forms.FileField(label="Box list", help_text="CSV, a workbook, GeoJSON, KML or GPX.")

    def clean_file(self) -> UploadedFile:
        upload = self.cleaned_data["file"]
        check_size(upload, exchange.MAX_FILE_BYTES)
        with _shown_on_the_form():
            preview = exchange.preview_boxes(upload.read(), upload.name, bounds=self.bounds)
            self.boxes: list[planning.Box] = self.accept(preview, _BOX_FIELDS)
        self.columns = preview.columns.keys()
        self.vans = {van.name: van for van in self.area.vans.all()}
        for row, box in preview.good.items():
            if unknown := sorted((box.vans or frozenset()) - self.vans.keys()):
                remark = exchange.Remark(row, f'this area has no van "{unknown[0]}"')
                raise forms.ValidationError(f"{upload.name}: {preview.describe(remark)}")
        return upload

    def save(self) -> None:
        """Where a box's id is known, change only what the file has a column for."""
        changing = ["lat", "lon"]
        if "name" in self.columns:
            changing.append("name")
        if self.columns & {"service_seconds", "service_minutes"}:
            changing.append("service_seconds")
        before = self.area.boxes.count()
        rows = PostBox.objects.bulk_create(
            _box_rows(self.area, self.boxes),
            update_conflicts=True,
            unique_fields=["area", "ref"],
            update_fields=changing,
        )
        if "vans" in self.columns:
            for row, box in zip(rows, self.boxes, strict=True):
                row.vans.set(self.vans[name] for name in box.vans or ())
        added = self.area.boxes.count() - before
        self.outcome = f"Boxes imported: {added:,} added, {len(rows) - added:,} updated."


class MappedBoxesForm(ImportForm):
    """Takes the map's own post boxes, and leaves alone those taken before."""

    def clean(self) -> None:
        if self.area.road_map is None:
            raise forms.ValidationError("The area's map has not been read yet.")
        with _shown_on_the_form():
            self.boxes = exchange.mapped_boxes(self.area.road_map.network())

    def save(self) -> None:
        before = self.area.boxes.count()
        PostBox.objects.bulk_create(_box_rows(self.area, self.boxes), ignore_conflicts=True)
        added = self.area.boxes.count() - before
        self.outcome = f"Boxes from the map: {added:,} added, {len(self.boxes) - added:,} known."


class FleetImportForm(ImportForm):
    depot = forms.ModelChoiceField(
        Depot.objects.none(),
        empty_label=None,
        help_text="For every van whose row gives no depot position.",
    )
    file = forms.FileField(label="Van list", help_text="CSV or a workbook.")

    def __init__(self, area: Area, **kwargs: Any) -> None:
        super().__init__(area, **kwargs)
        cast(forms.ModelChoiceField, self.fields["depot"]).queryset = area.depots.all()

    def clean_file(self) -> UploadedFile:
        upload = self.cleaned_data["file"]
        check_size(upload, exchange.MAX_FILE_BYTES)
        if "depot" not in self.cleaned_data:
            return upload
        home = self.cleaned_data["depot"].as_input()
        with _shown_on_the_form():
            preview = exchange.preview_fleet(upload.read(), upload.name, home, bounds=self.bounds)
            self.vans: list[planning.Van] = self.accept(preview, _VAN_FIELDS)
        self.columns = preview.columns.keys()
        depots = {depot.name: depot for depot in self.area.depots.all()}
        for row, van in preview.good.items():
            known = depots.get(van.depot.name, van.depot)
            if (known.lat, known.lon) != (van.depot.lat, van.depot.lon):
                cause = f'the depot "{van.depot.name}" has another position in this area'
                remark = exchange.Remark(row, cause)
                raise forms.ValidationError(f"{upload.name}: {preview.describe(remark)}")
        return upload

    def save(self) -> None:
        """Where a van's name is known, change its depot and what the file has a column for."""
        given = self.columns & (_VAN_FIELDS - _POSITION - {"depot"})
        added = 0
        for van in self.vans:
            place = {"lat": van.depot.lat, "lon": van.depot.lon}
            depot, _ = self.area.depots.get_or_create(name=van.depot.name, defaults=place)
            values = {name: getattr(van, name) for name in given} | {"depot": depot}
            added += self.area.vans.update_or_create(name=van.name, defaults=values)[1]
        self.outcome = f"Vans imported: {added:,} added, {len(self.vans) - added:,} updated."


def _box_rows(area: Area, boxes: Iterable[planning.Box]) -> list[PostBox]:
    return [
        PostBox(
            area=area,
            ref=box.id,
            name=box.name,
            lat=box.lat,
            lon=box.lon,
            service_seconds=box.service_seconds,
        )
        for box in boxes
    ]


@contextmanager
def _shown_on_the_form() -> Iterator[None]:
    try:
        yield
    except planning.InputError as error:
        raise forms.ValidationError(list(str(error).splitlines())) from None
