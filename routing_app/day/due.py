"""The collections that were due on a date, by the times that the boxes showed then."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date, datetime, timedelta
from functools import cache, lru_cache
from typing import NamedTuple

from routing_app import exchange, planning
from routing_app.day.calendar import Calendar
from routing_app.models import BoxChange, Plan, Stop, Verdict
from routing_app.models.box_change import Values
from routing_app.models.fields import DAY_SECONDS

_LABEL = ("ref", "name", "address", "active", "posted_times", "closed_days")
_MOST_NAMED = 500  # Past this many boxes, reading them all is quicker than naming each.
# An emptying belongs to the date before or after only if it is this near to that date's time.
_ACROSS_MIDNIGHT = timedelta(hours=3)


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


class Timetable:
    """The posted times of some boxes, or of all, on any date. Deleted boxes are known too."""

    def __init__(self, calendar: Calendar, refs: Collection[str] | None = None) -> None:
        self.calendar, area = calendar, calendar.area
        self._named = refs if refs is not None and len(refs) <= _MOST_NAMED else None
        chosen = {} if self._named is None else {"ref__in": self._named}
        self._present = {row["ref"]: row for row in area.boxes.filter(**chosen).values(*_LABEL)}
        self._changes: dict[str, list[BoxChange]] = defaultdict(list)  # The newest first.
        for change in area.box_changes.filter(**chosen):
            self._changes[change.ref].append(change)
        self._stops = cache(self._read_stops)

    def knows(self, ref: str) -> bool:
        return ref in self._present or ref in self._changes

    def place(self, ref: str, moment: datetime) -> str:
        label = self._label(ref, moment)[0]
        return label.get("address") or label.get("name", "")

    def all_due(self, when: date) -> list[Due]:
        """Of the boxes that were in service both when the date began and when it ended."""
        began, ended = (self.calendar.moment(when, seconds) for seconds in (0, DAY_SECONDS))
        return [
            due
            for ref in sorted({*self._present, *self._changes})
            if self._label(ref, began)[1] and self._label(ref, ended)[1]
            for due in self.due(ref, when, began)
        ]

    def due(self, ref: str, when: date, as_of: datetime) -> list[Due]:
        day, plan = self.calendar.day(when), self.calendar.plan(when)
        if day is None:
            return []
        label = self._label(ref, as_of)[0]
        times = _posted(label.get("posted_times", ""), label.get("closed_days", ""), day)
        lateness = plan.lateness_minutes * 60 if plan else planning.Options.lateness_seconds
        found = []
        for number, posted in enumerate(times, start=1):
            van, planned = self._stops(plan).get((ref, number), ("", None))
            if posted is None:
                found.append(Due(when, ref, number, van))
                continue
            if planned and planned > DAY_SECONDS:  # A night round makes it after midnight.
                posted += DAY_SECONDS
            begins = self.calendar.moment(when, posted)
            found.append(Due(when, ref, number, van, begins, begins + timedelta(seconds=lateness)))
        return found

    def meant(self, ref: str, at: datetime, when: date | None, collection: int | None) -> Due:
        """The collection that an emptying was for: the one named, or else the nearest in time."""
        local_date = self.calendar.local(at).date()
        choices = self.due(ref, when or local_date, at)
        if when is None:
            choices += [
                due
                for days in (-1, 1)
                for due in self.due(ref, local_date + timedelta(days), at)
                if due.posted_at and due.missed_by(at) <= _ACROSS_MIDNIGHT
            ]
        named = [due for due in choices if due.collection == collection]
        # Where two windows overlap, a box that was emptied after both times was for the later.
        ranked = sorted(named or choices, key=lambda due: (due.missed_by(at), -due.collection))
        return ranked[0] if ranked else Due(when or local_date, ref, 0)

    def _label(self, ref: str, moment: datetime) -> tuple[Values, bool]:
        """The box at that moment, and whether it was in service.

        Of a time before it was entered, all that is known is the first posted times that it had.
        """
        label, exists = dict(self._present.get(ref, {})), ref in self._present
        first_times = label.get("posted_times", "")
        for change in self._changes.get(ref, ()):
            if change.created_at <= moment:
                if not label and not change.after:
                    label = dict(change.before)
                return label, exists and label.get("active", True)
            label, exists = label | change.before, bool(change.before)
            first_times = label.get("posted_times") or first_times
        return label | {"posted_times": first_times}, exists and label.get("active", True)

    def _read_stops(self, plan: Plan | None) -> dict[tuple[str, int], tuple[str, int | None]]:
        stops = Stop.objects.filter(route__plan=plan) if plan else Stop.objects.none()
        if self._named is not None:
            stops = stops.filter(box__in=self._named)
        rows = stops.order_by().values_list("box", "collection", "route__van", "posted_seconds")
        return {(box, collection): (van, posted) for box, collection, van, posted in rows}


@lru_cache(maxsize=1024)
def _posted(posted_times: str, closed_days: str, day: str) -> tuple[int | None, ...]:
    week = exchange.parse_posted_times(posted_times) if posted_times else None
    closed = exchange.parse_days(closed_days or "none")
    return planning.Box("", 0, 0, posted_times=week, closed_days=closed).collections(day)
