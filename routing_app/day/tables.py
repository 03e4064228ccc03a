"""Records and reports as spreadsheets."""

from datetime import datetime

from django.db.models import QuerySet

from routing_app.day.calendar import Calendar
from routing_app.day.report import Line
from routing_app.exchange.exports.tables import Sheet, write_csv, write_xlsx
from routing_app.models import Record

TABLE_FORMATS = ("csv", "xlsx")

_COUNTS = ("due", "on_time", "late", "early", "missed", "unrecorded", "full", "nearly_empty")
_RECORDED = (
    *("key", "date", "box", "place", "collection", "van", "outcome", "verdict", "at", "posted_at"),
    *("late_after", "fill", "note", "author", "source", "received_at", "clock_error_seconds"),
    *("lat", "lon", "corrects__key"),
)


def write_table(table: Sheet, kind: str) -> bytes:
    return write_csv(table) if kind == "csv" else write_xlsx({"Collections": table})


def report_table(lines: list[Line], by: str) -> Sheet:
    rows = [
        {by: str(line.name)}
        | {name: getattr(line, name) for name in _COUNTS}
        | {"share_on_time": _rounded(line.share_on_time), "mean_fill": _rounded(line.mean_fill)}
        | ({"finding": _finding(line)} if by == "box" else {})
        for line in lines
    ]
    findings = ["finding"] if by == "box" else []
    return Sheet([by, *_COUNTS, "share_on_time", "mean_fill", *findings], rows)


def records_table(calendar: Calendar, records: QuerySet[Record]) -> Sheet:
    """All of them, the corrected ones too."""

    def cell(value: object) -> str | float | None:
        if isinstance(value, datetime):
            return calendar.local(value).isoformat(timespec="seconds")
        return value if value is None or isinstance(value, int | float) else str(value)

    headings = [name.removesuffix("__key") for name in _RECORDED]
    rows = records.values_list(*_RECORDED).iterator()
    return Sheet(headings, [dict(zip(headings, map(cell, row), strict=True)) for row in rows])


def _finding(line: Line) -> str:
    return "overflows" if line.overflows else "stays nearly empty" if line.stays_empty else ""


def _rounded(share: float | None) -> float | None:
    return None if share is None else round(share, 4)
