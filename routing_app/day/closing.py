"""Closing a date: a collection that was due, and has no record, was missed."""

from datetime import date, timedelta

from django.db import transaction
from django.utils import timezone

from routing_app.day.calendar import Calendar
from routing_app.day.due import Timetable
from routing_app.models import Area, Logbook, Result, Verdict

# A date stays open until noon of the next, for night rounds. A record that comes later still counts.
_GRACE = timedelta(hours=12)


def close_all() -> None:
    for logbook in Logbook.objects.exclude(open_from=None).select_related("area__road_map"):
        close_dates(logbook.area)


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
    if calendar.plan(when):
        missed = (
            Result(
                area=calendar.area,
                date=when,
                box=due.box,
                collection=due.collection,
                van=due.van,
                verdict=Verdict.MISSED,
            )
            for due in Timetable(calendar).all_due(when)
        )
        Result.objects.bulk_create(missed, batch_size=2000, ignore_conflicts=True)
