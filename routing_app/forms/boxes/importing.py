"""Importing boxes, from a file or from the area's map, and the planner's choices in that."""

from typing import Any
from uuid import UUID

from django import forms

from routing_app import exchange, planning
from routing_app.exchange.formats.tables import Table
from routing_app.forms.boxes.updating import Match, Update
from routing_app.forms.conflicts import KEEP, TAKE, ConflictChoices
from routing_app.forms.preview import Edit, ImportForm, ListField, ListImportForm, edit_of
from routing_app.models import BoxChange, BoxList, PostBox
from routing_app.models.box import claim_boxes, store_boxes
from routing_app.models.box_change import Values
from routing_app.models.changing.comparing import Difference
from routing_app.models.gazetteer import locator

_MAP_FIELDS = ("id", "lat", "lon", "name", "address", "posted_times")


class BoxUpdateForm(ConflictChoices, ImportForm):
    items = "boxes"
    origin = BoxChange.Origin.FILE
    overrule = forms.BooleanField(label="Replace them with the list's values", required=False)
    deactivate = ListField()  # The ids of boxes that have left the list.
    deactivate_all = forms.BooleanField(label="Deactivate all of them", required=False)
    restore = ListField()  # The ids of rows whose boxes were deleted here.
    restore_all = forms.BooleanField(label="Add all of them again", required=False)

    def compare(self, preview: exchange.Preview) -> list[Edit]:
        self.update = Update(self.area, preview, self.origin)
        data = self.cleaned_data
        self._stored: list[tuple[PostBox, Values]] = []
        self._results: list[tuple[int, Values]] = []  # Each row's box, as it will be stored.
        edits = []
        for match in self.update.matches:
            if box := match.box:
                chosen = [one for one in match.conflicts if self.choice_in(one) == TAKE]
                stored, values = box.values(), match.changes(chosen + match.kept * data["overrule"])
            elif (
                not match.is_deleted or data["restore_all"] or match.said["ref"] in data["restore"]
            ):
                box, stored, values = PostBox(area=self.area, key=UUID(match.key)), {}, match.whole
            else:
                continue
            self._results.append((match.row, stored | values))
            for edit in edit_of(match.row, box.ref or values["ref"], stored or None, values, "box"):
                edits.append(edit)
                self._stored.append((box, values))
        self.deactivated = [
            box for box in self.gone() if data["deactivate_all"] or box.ref in data["deactivate"]
        ]
        for box in self.deactivated:
            edits.append(Edit(0, box.ref, {"active": True}, {"active": False}, "box"))
            self._stored.append((box, {"active": False}))
        return edits

    def clean(self) -> None:
        super().clean()
        if self.preview:
            self.check_settled()

    def found_conflicts(self) -> list[Difference]:
        return [one for match in self.update.matches for one in match.conflicts]

    def corrections(self) -> list[Difference]:
        return [one for match in self.update.matches for one in match.kept]

    def gone(self) -> list[PostBox]:
        assert self.preview
        return self.update.gone if self.preview.good else []

    def deleted(self) -> list[Match]:
        return [match for match in self.update.matches if match.is_deleted]

    def has_work(self) -> bool:
        """Keeping a correction changes no box, but must be remembered."""
        return bool(self.edits or self.all_conflicts())

    def findings(self) -> Any:
        """They do not depend on the choices."""
        rows = [
            (one.row, one.said, one.is_deleted, one.box and one.box.version, one.taken)
            for one in self.update.matches
        ]
        return rows, self.corrections(), [(box.ref, box.version) for box in self.gone()]

    def counts(self) -> dict[str, int]:
        counts = super().counts()
        left_out = len(self.update.matches) - len(self._results)
        return counts | {"unchanged": counts["unchanged"] - left_out}

    def other_warnings(self) -> list[exchange.Remark]:
        notes = [exchange.Remark(None, note) for note in self.update.notes]
        return notes + super().other_warnings()

    def doubtful(self) -> list[tuple[int, Values]]:
        """The rows whose boxes will be marked as placed by a guess."""
        assert self.preview
        placed = self.preview.placed
        return [(row, box) for row, box in self._results if box["doubt"] and row in placed]

    def points(self) -> list[tuple[float, float, str, str]]:
        fates = self._fates()
        return [
            (box["lat"], box["lon"], fates.get(row, "unchanged"), f"{box['ref']} {box['name']}")
            for row, box in self._results
        ]

    def store(self, filename: str) -> None:
        versions = {box.pk: box.version for box, _ in self._stored if box.pk}
        claimed = {box.pk: box for box in claim_boxes(self.area, versions)}
        edits = [(claimed.get(box.pk, box), values) for box, values in self._stored]
        self.changes = store_boxes(self.area, edits, self.user, filename, origin=self.origin)
        batch = self.changes[0].batch if self.changes else None
        said = self.update.said(self.deactivated)
        BoxList.add(self.area, self.origin, self.update.headings, said, batch)

    def summary(self) -> str:
        kept = 0 if self.cleaned_data["overrule"] else len(self.corrections())
        counts = {
            "Corrections kept": kept
            + sum(self.choice_in(c) == KEEP for c, _ in self.all_conflicts()),
            "Deactivated": len(self.deactivated),
            "Not in the list, but still active": len(self.gone()) - len(self.deactivated),
            "Deleted here, and left out": len(self.update.matches) - len(self._results),
        }
        return super().summary() + "".join(f" {what}: {n:,}." for what, n in counts.items() if n)


class BoxImportForm(BoxUpdateForm, ListImportForm):
    unused_label = "Not used, but kept"
    file = forms.FileField(
        label="Box list",
        help_text="CSV, Excel (xlsx), OpenDocument (ods), GeoJSON or other JSON, KML, GPX, "
        "GeoPackage or a zipped shapefile.",
    )

    def read(self, data: bytes, filename: str, columns: dict[str, int] | None) -> exchange.Preview:
        locate = locator(self.area)
        return exchange.preview_boxes(
            data, filename, columns=columns, locate=locate, **self.reading()
        )


class MappedBoxesForm(BoxUpdateForm):
    """The map's own post boxes are a list like any other, with no rows or columns to show."""

    origin = BoxChange.Origin.MAP
    from_map = True

    def load(self) -> exchange.Preview:
        if self.area.road_map is None:
            raise planning.InputError("The area's map has not been read yet.")
        columns = {name: at for at, name in enumerate(_MAP_FIELDS)}
        preview: exchange.Preview = exchange.Preview("the map", Table(_MAP_FIELDS, []), (), columns)
        notes: list[str] = []
        boxes = exchange.mapped_boxes(self.area.road_map.network(), notes.append)
        preview.good = dict(enumerate(boxes, start=1))
        preview.note(notes)
        return preview

    def only_adds(self) -> bool:
        """If so, there is nothing to look at first."""
        changes = any(edit.before for edit in self.edits)
        return not (changes or self.all_conflicts() or self.gone() or self.deleted())
