"""Closing a date: a collection that was due, and has no record, was missed."""

from datetime import date, timedelta

from django.db import transaction
from django.utils import timezone

from routing_app.day.calendar import Calendar
from routing_app.day.due import DueCollections
from routing_app.models import Area, Logbook, Result, Verdict

# A date stays open until noon of the next, for night rounds. A later record still counts.
_GRACE = timedelta(hours=12)


def close_dates(area: Area, before: date | None = None) -> None:
    """Close the dates that are over. Only a date with a plan in use has missed collections."""
    calendar = Calendar(area)
    before = before or calendar.local(timezone.now() - _GRACE).date()
    open_logbook = Logbook.objects.filter(area=area, open_from__lt=before)
    while open_logbook.exists():
        with transaction.atomic():  # A date at a time, so that nobody waits long for the lock.
            area.lock()
            if when := open_logbook.values_list("open_from", flat=True).first():
                _close(Calendar(area), when)
                open_logbook.update(open_from=when + timedelta(1))


def _close(calendar: Calendar, when: date) -> None:
    if not calendar.plan(when):
        return
    timetable, of_date = DueCollections(calendar), {"area": calendar.area, "date": when}
    judged = set(Result.objects.filter(**of_date).values_list("box", "collection"))
    missed = (
        Result(**of_date, box=box, collection=number, van=van, verdict=Verdict.MISSED)
        for _, box, number, van, *_ in timetable.all_due(when)
        # Until it is made again, the plan gives the phones a renamed box's former id.
        if not any((ref, number) in judged for ref in (box, *timetable.labels.former_refs(box)))
    )
    Result.objects.bulk_create(missed, batch_size=2000, ignore_conflicts=True)
