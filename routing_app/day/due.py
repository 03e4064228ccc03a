"""The collections that were due on a date, by the times that the boxes showed then."""

from collections.abc import Collection
from datetime import date, datetime, timedelta
from functools import cache, lru_cache
from typing import NamedTuple

from routing_app import exchange, planning
from routing_app.day.calendar import Calendar
from routing_app.day.labels import MOST_NAMED, Label, Labels
from routing_app.models import Plan, Stop, Verdict
from routing_app.wording import DAY_SECONDS

# An emptying belongs to the date before or after only if it is this near to that date's time.
_ACROSS_MIDNIGHT = timedelta(hours=3)
# A change this soon after a box was entered puts a slip right, and so holds for earlier dates too.
_SETTLING = timedelta(days=1)


class Due(NamedTuple):
    """One collection. With no posted time, any time is on time."""

    date: date
    box: str
    collection: int
    van: str = ""
    posted_at: datetime | None = None
    late_after: datetime | None = None

    def verdict(self, emptied_at: datetime) -> Verdict:
        if self.posted_at and emptied_at < self.posted_at:
            return Verdict.EARLY
        return Verdict.LATE if self.late_after and emptied_at > self.late_after else Verdict.ON_TIME

    def missed_by(self, moment: datetime) -> timedelta:
        if not (self.posted_at and self.late_after):
            return timedelta()
        return max(self.posted_at - moment, moment - self.late_after, timedelta())


class DueCollections:
    """The collections of some boxes, or of all, on any date."""

    def __init__(self, calendar: Calendar, refs: Collection[str] | None = None) -> None:
        self.calendar, self.labels = calendar, Labels(calendar.area, refs)
        self._vans = cache(self._read_vans)

    def place(self, ref: str, moment: datetime) -> str:
        label = self.labels.at(ref, moment)
        return label.address or label.name

    def all_due(self, when: date) -> list[Due]:
        """Each that was posted at its own time, on a box in service from the date's start."""
        begins = self.calendar.begins(when)
        began, ended = (self.calendar.moment(when, begins + day) for day in (0, DAY_SECONDS))
        return [
            due
            for ref in self.labels.refs()
            if self.labels.in_service(ref, began)
            for due in dict.fromkeys(self.due(ref, when, began) + self.due(ref, when, ended))
            if self.labels.in_service(ref, due.posted_at or ended)
            and due in self.due(ref, when, due.posted_at or ended)
        ]

    def due(self, ref: str, when: date, as_of: datetime) -> list[Due]:
        """A night round's are numbered as its plan has them: the evening's, then the night's."""
        calendar = self.calendar
        day, plan = calendar.day(when), calendar.plan(when)
        if day is None or ref not in self.labels:
            return []
        label, vans = self._label(ref, as_of, plan), self._vans(plan)
        times = posted_on(label.posted_times, label.closed_days, day, calendar.begins(when))
        allowed = plan.lateness_minutes * 60 if plan else planning.Options.lateness_seconds
        refs, found = (ref, *self.labels.former_refs(ref)), []
        for number, posted in enumerate(times, start=1):
            van = next((vans[one, number] for one in refs if (one, number) in vans), "")
            opens = None if posted is None else calendar.moment(when, posted)
            closes = opens and opens + timedelta(seconds=allowed)
            found.append(Due(when, ref, number, van, opens, closes))
        return found

    def meant(self, ref: str, at: datetime, when: date | None, collection: int | None) -> Due:
        """The collection that an emptying was for: the one named, or else the nearest in time."""
        its_date = when or self.calendar.round_date(at)
        choices = self.due(ref, its_date, at)
        if when is None:
            choices += [
                due
                for days in (-1, 1)
                for due in self.due(ref, its_date + timedelta(days), at)
                if due.posted_at and due.missed_by(at) <= _ACROSS_MIDNIGHT
            ]
        named = [due for due in choices if due.collection == collection]
        # Where two windows overlap, a box that was emptied after both times was for the later.
        return max(
            named or choices,
            key=lambda due: (-due.missed_by(at), due.posted_at or at, bool(due.van)),
            default=Due(its_date, ref, 0),
        )

    def _label(self, ref: str, moment: datetime, plan: Plan | None) -> Label:
        entered = self.labels.entered(ref)
        if moment < entered:
            moment = entered + _SETTLING
            if plan and plan.created_at > entered:
                moment = min(moment, plan.created_at)
        return self.labels.at(ref, moment)

    def _read_vans(self, plan: Plan | None) -> dict[tuple[str, int], str]:
        stops = Stop.objects.filter(route__plan=plan) if plan else Stop.objects.none()
        if len(refs := self.labels.refs()) <= MOST_NAMED:
            stops = stops.filter(box__in=refs)
        rows = stops.order_by().values_list("box", "collection", "route__van")
        return {(box, collection): van for box, collection, van in rows}


@lru_cache(maxsize=1024)
def posted_on(
    posted_times: str, closed_days: str, day: str, begins: int = 0
) -> tuple[int | None, ...]:
    """`Box.collections`, from the two texts that are stored."""
    week = exchange.parse_posted_times(posted_times) if posted_times else None
    closed = exchange.parse_days(closed_days or "none")
    return planning.Box("", 0, 0, posted_times=week, closed_days=closed).collections(day, begins)
