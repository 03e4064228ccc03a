"""The mail in vans that have broken down or are deleted, until someone has fetched it."""

from datetime import date, timedelta
from typing import NamedTuple
from uuid import UUID

from routing_app import planning
from routing_app.day.progress import DayProgress
from routing_app.day.rounds import Day
from routing_app.models import Area, DayEvent

# How long a breakdown is looked back on. More outlasts a longer holiday, and slows the board.
_REMEMBERED = timedelta(days=7)


class Stranded(NamedTuple):
    date: date
    van: str
    van_key: UUID
    is_deleted: bool
    boxes: int
    last_stop: planning.Stop | None

    @property
    def key(self) -> str:
        return f"{self.date} {self.van_key}"


def stranded_mail(shown: Day) -> list[Stranded]:
    """Of that date, and of the breakdowns before it, as midnight does not bring mail in."""
    calendar, recent = shown.calendar, (shown.date - _REMEMBERED, shown.date - timedelta(1))
    events = DayEvent.objects.filter(area=calendar.area, date__range=recent)
    dates = set(events.filter(kind=DayEvent.Kind.BROKE_DOWN).values_list("date", flat=True))
    days = [*(Day.on(calendar, when, shown.labels) for when in sorted(dates)), shown]
    return [
        Stranded(
            day.date,
            van.van,
            day.van_keys[van.van],
            day.is_deleted(van.van),
            len(van.carried),
            van.last_stop,
        )
        for day in days
        if day.broken or any(map(day.is_deleted, day.van_keys))
        for van in DayProgress(day).vans
        if van.is_out and van.carried
    ]


def note_fetched(area: Area, mail: Stranded, author: str) -> None:
    kind, vans = DayEvent.Kind.FETCHED, [str(mail.van_key)]
    DayEvent.objects.create(area=area, date=mail.date, kind=kind, vans=vans, author=author)
