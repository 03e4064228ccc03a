"""Importing a scanner's export as records."""

from datetime import timedelta

from django import forms
from django.utils import timezone

from routing_app import exchange
from routing_app.day.calendar import Calendar
from routing_app.day.due import DueCollections
from routing_app.day.recording import LONGEST_NOTE, Entry, judge, key_for, store_records
from routing_app.exchange.errors import quote
from routing_app.exchange.readers.scans import Scan, preview_scans
from routing_app.forms.preview import Edit, ImportForm, refuse
from routing_app.models import Record, Verdict

_FASTEST_CLOCK = timedelta(minutes=10)  # A scan from further in the future was misread.


class ScanImportForm(ImportForm):
    """A box that has a record of that very second is left alone, so importing twice stores once."""

    items = "records"
    changes_plans = False
    map_hint = "The map shows the boxes that were scanned."
    file = forms.FileField(
        label="Scanner's export", help_text="CSV, TSV, Excel (xlsx) or OpenDocument (ods)."
    )

    def read(self, data: bytes, filename: str, columns: dict[str, int] | None) -> exchange.Preview:
        return preview_scans(data, filename, self.area.time_zone, columns)

    def compare(self, preview: exchange.Preview) -> list[Edit]:
        calendar, scans = Calendar(self.area), dict(preview.good)
        timetable = DueCollections(calendar, {scan.box for scan in scans.values()})
        known, latest = self._recorded(list(scans.values())), timezone.now() + _FASTEST_CLOCK
        edits = []
        for row, scan in scans.items():
            if scan.box not in timetable.labels:
                refuse(preview, row, f"this area has no box with the id {quote(scan.box)}")
            elif scan.at > latest:
                refuse(preview, row, f"{calendar.local(scan.at):%d %B %Y %H:%M} is still to come")
            elif len(scan.note) > LONGEST_NOTE:
                refuse(preview, row, f"a note has at most {LONGEST_NOTE:,} characters")
            elif (second := (scan.box, int(scan.at.timestamp()))) not in known:
                known.add(second)
                edits.append(
                    Edit(row, scan.box, {}, _shown(judge(_entry(scan), timetable), calendar))
                )
        return edits

    def store(self, filename: str) -> None:
        assert self.preview
        entries = [_entry(self.preview.good[edit.row]) for edit in self.edits]
        store_records(self.area, entries, self.user.get_username(), Record.Source.SCANNER)

    def points(self) -> list[tuple[float, float, str, str]]:
        assert self.preview
        scanned = {scan.box for scan in self.preview.good.values()}
        added = {edit.title for edit in self.edits}
        return [
            (lat, lon, "added" if ref in added else "unchanged", ref)
            for ref, lat, lon in self.area.boxes.values_list("ref", "lat", "lon")
            if ref in scanned
        ]

    def _recorded(self, scans: list[Scan]) -> set[tuple[str, int]]:
        if not scans:
            return set()
        dates, slack = [scan.at.date() for scan in scans], timedelta(2)
        period = (min(dates) - slack, max(dates) + slack)
        records = Record.objects.filter(area=self.area, date__range=period).exclude(verdict="")
        return {
            (box, int(at.timestamp())) for box, at in records.order_by().values_list("box", "at")
        }


def _entry(scan: Scan) -> Entry:
    outcome = Record.Outcome.EMPTIED if scan.is_emptied else Record.Outcome.NOT_EMPTIED
    key = key_for("scanned", scan.box, scan.at)
    return Entry(key, scan.box, scan.at, outcome, scan.fill, scan.note, scan.van)


def _shown(record: Record, calendar: Calendar) -> dict[str, str]:
    shown = {
        "time": f"{calendar.local(record.at):%a %d %b %Y %H:%M:%S}",
        "verdict": str(Verdict(record.verdict).label) if record.collection else "None was due",
        "how full": "" if record.fill is None else f"{record.fill:.0%}",
        "van": record.van,
        "note": record.note,
    }
    return {name: text for name, text in shown.items() if text}
