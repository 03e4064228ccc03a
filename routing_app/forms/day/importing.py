"""Importing a scanner's export as records."""

from django import forms
from django.utils import timezone

from routing_app import exchange
from routing_app.day.calendar import Calendar
from routing_app.day.importing import entry_of, unrecorded
from routing_app.day.recording import FASTEST_CLOCK, LONGEST_NOTE, Judge
from routing_app.exchange.errors import quote
from routing_app.exchange.readers.scans import preview_scans
from routing_app.forms.preview import Edit, ImportForm, refuse
from routing_app.models import EditConflict, Record, ScanImport, Verdict
from routing_app.tasks.scans import start_import
from routing_app.wording import counted

_SHOWN = 200  # The preview lists no more, so no more are judged for it.


class ScanImportForm(ImportForm):
    """A box that has a record of that very second is left alone, so importing twice stores once."""

    items = "records"
    changes_plans = False
    job: ScanImport | None = None  # What `save` queued.
    map_hint = "The map shows the boxes that were scanned."
    file = forms.FileField(
        label="Scanner's export", help_text="CSV, TSV, Excel (xlsx) or OpenDocument (ods)."
    )

    def read(self, data: bytes, filename: str, columns: dict[str, int] | None) -> exchange.Preview:
        return preview_scans(data, filename, self.area.time_zone, columns)

    def compare(self, preview: exchange.Preview) -> list[Edit]:
        calendar, latest = Calendar(self.area), timezone.now() + FASTEST_CLOCK
        judge = Judge(calendar, {scan.box for scan in preview.good.values()})
        for row, scan in list(preview.good.items()):
            if not judge.labels.knows(scan.box):
                cause = f"this area has no box with the id {quote(scan.box)}"
            elif scan.at > latest:
                cause = f"{calendar.local(scan.at):%d %B %Y %H:%M} is still to come"
            elif len(scan.note) > LONGEST_NOTE:
                cause = f"a note has at most {LONGEST_NOTE:,} characters"
            else:
                continue
            refuse(preview, row, cause)
        new = unrecorded(self.area, preview.good.values())
        edits: list[Edit] = []
        for row, scan in preview.good.items():
            if scan in new:
                new.remove(scan)
                is_shown = len(edits) < _SHOWN
                shown = _shown(judge.record(entry_of(scan)), calendar) if is_shown else {}
                edits.append(Edit(row, scan.box, {}, shown))
        return edits

    def save(self) -> None:
        """Only queues the work. The job looks again for what is new, so nothing is locked here."""
        assert self.preview
        if self.cleaned_data["seen"] not in ("", self.digest()):
            raise EditConflict(
                "The records changed after the preview was made, so nothing was imported. "
                "Check this new preview."
            )
        if scans := [self.preview.good[edit.row] for edit in self.edits]:
            self.job = start_import(self.area, scans, self.preview.filename, self.user.username)
        self.outcome = f"Importing {counted(len(scans), 'new scan')}."
        if bad := len(self.preview.problems):
            self.outcome += f" Bad rows left out: {bad:,}."

    def points(self) -> list[tuple[float, float, str, str]]:
        assert self.preview
        scanned = {scan.box for scan in self.preview.good.values()}
        added = {edit.title for edit in self.edits}
        return [
            (lat, lon, "added" if ref in added else "unchanged", ref)
            for ref, lat, lon in self.area.boxes.values_list("ref", "lat", "lon")
            if ref in scanned
        ]


def _shown(record: Record, calendar: Calendar) -> dict[str, str]:
    shown = {
        "time": f"{calendar.local(record.at):%a %d %b %Y %H:%M:%S}",
        "verdict": str(Verdict(record.verdict).label) if record.collection else "None was due",
        "how full": "" if record.fill is None else f"{record.fill:.0%}",
        "van": record.van,
        "note": record.note,
    }
    return {name: text for name, text in shown.items() if text}
