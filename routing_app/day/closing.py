"""Closing a date: a collection that was due, and has no record, was missed."""

from datetime import date, timedelta

from django.db import transaction
from django.utils import timezone

from routing_app.day.calendar import Calendar
from routing_app.day.due import GRACE
from routing_app.day.rounds import Day
from routing_app.day.stages import Stages
from routing_app.models import Area, Logbook, Result, Verdict


def first_open_date(area: Area) -> date:
    """All dates before it are over."""
    return Calendar(area).local(timezone.now() - GRACE).date()


def close_dates(area: Area, before: date | None = None) -> None:
    """Close the dates that are over. Only a date with a plan in use has missed collections."""
    open_logbook = Logbook.objects.filter(area=area, open_from__lt=before or first_open_date(area))
    while open_logbook.exists():
        with transaction.atomic():  # A date at a time, so that nobody waits long for the lock.
            area.lock()
            if when := open_logbook.values_list("open_from", flat=True).first():
                _close(Stages(Calendar(area), when))
                open_logbook.update(open_from=when + timedelta(1))


def _close(stages: Stages) -> None:
    if not stages.plan:
        return
    day = Day(stages)
    missed = (
        Result(
            area=day.calendar.area,
            date=day.date,
            box=key[0],
            box_key=due.box,
            collection=due.collection,
            van=(van := day.holders.get(key, "")),
            van_key=day.van_keys.get(van),
            verdict=Verdict.MISSED,
        )
        for key, due in (day.to_do | day.lapsed).items()
    )
    Result.objects.bulk_create(missed, batch_size=2000, ignore_conflicts=True)
