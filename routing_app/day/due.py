"""The collections that are due on a date, by the times that the boxes showed in its course."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from functools import cache, lru_cache
from typing import NamedTuple
from uuid import UUID

from routing_app import exchange, planning
from routing_app.day.calendar import Calendar
from routing_app.day.labels import Label, Labels
from routing_app.models import Verdict
from routing_app.wording import DAY_SECONDS

# An emptying belongs to the date before or after only if it is this near to that date's time.
_ACROSS_MIDNIGHT = timedelta(hours=3)
# A change this soon after a box was entered puts a slip right, and so holds for earlier dates too.
_SETTLING = timedelta(days=1)
# A date stays open until noon of the next, for night rounds. A later record still counts.
GRACE = timedelta(hours=12)


class Due(NamedTuple):
    """One collection. With no posted time, any time is on time.

    It keeps its number for the whole date, whatever becomes of the box's other times.
    """

    date: date
    box: UUID
    collection: int
    posted: int | None = None  # In seconds after the date's midnight.
    posted_at: datetime | None = None
    late_after: datetime | None = None
    is_shown: bool = True  # The box is in service, and its label has this time.
    counts: bool = True  # It was shown while it could be made, and not taken off in that time.

    def verdict(self, emptied_at: datetime) -> Verdict:
        if self.posted_at and emptied_at < self.posted_at:
            return Verdict.EARLY
        return Verdict.LATE if self.late_after and emptied_at > self.late_after else Verdict.ON_TIME

    def missed_by(self, moment: datetime) -> timedelta:
        if not (self.posted_at and self.late_after):
            return timedelta()
        return max(self.posted_at - moment, moment - self.late_after, timedelta())


class DueCollections:
    """The collections of the boxes in `labels`, on any date."""

    def __init__(self, calendar: Calendar, labels: Labels) -> None:
        self.calendar, self.labels = calendar, labels
        self._turns, self._moment = cache(calendar.turns), cache(calendar.moment)

    def of(self, box: UUID, when: date, as_of: datetime) -> list[Due]:
        """Those of the date's start, as each change to the box until `as_of` has left them."""
        begins, ends = self._turns(when).of(self.labels.names[box])
        began, ended = self._moment(when, begins), self._moment(when, ends + DAY_SECONDS)
        as_of, spans = min(max(as_of, began), ended + GRACE), self.labels.spans(box)
        is_entered = self.labels.entered(box) <= as_of
        first = next(label for since, label in reversed(spans) if since <= began)
        times = self._times(box, when, first if is_entered else self._settled(box, when))
        dues = [
            self._due(box, when, number, posted)._replace(counts=is_entered)
            for number, posted in enumerate(times, start=1)
        ]
        for since, label in spans:
            if began < since <= as_of:
                dues = self._changed(box, when, dues, self._times(box, when, label), since, ended)
        return dues

    def meant(self, box: UUID, at: datetime, when: date | None, collection: int | None) -> Due:
        """The collection that an emptying was for: the one named, or else the nearest in time."""
        its_date = when or self.calendar.round_date(at)
        choices = self.of(box, its_date, at)
        if when is None:
            choices += [
                due
                for days in (-1, 1)
                for due in self.of(box, its_date + timedelta(days), at)
                if due.posted_at and due.missed_by(at) <= _ACROSS_MIDNIGHT
            ]
        choices = [due for due in choices if due.is_shown or due.counts]
        named = [due for due in choices if due.collection == collection]
        # Where two windows overlap, a box that was emptied after both times was for the later.
        return max(
            named or choices,
            key=lambda due: (-due.missed_by(at), due.posted_at or at),
            default=Due(its_date, box, 0),
        )

    def _changed(
        self,
        box: UUID,
        when: date,
        dues: list[Due],
        times: tuple[int | None, ...],
        moment: datetime,
        ended: datetime,
    ) -> list[Due]:
        """A time that is still to come moves to the nearest new one. Any other new one is added."""
        fresh = dict(enumerate(time for time in times if all(time != due.posted for due in dues)))
        movable = {
            due.collection: due.posted
            for due in dues
            if due.is_shown and due.posted not in times and moment < (due.posted_at or ended)
        }
        moves, changed = nearest_pairs(movable, fresh), []
        for due in dues:
            if due.collection in moves:
                due = self._due(box, when, due.collection, fresh.pop(moves[due.collection]))
            elif due.posted in times and not due.is_shown:
                due = due._replace(is_shown=True, counts=True)
            elif due.posted not in times and due.is_shown:
                was_missed = due.counts and moment > (due.late_after or ended)
                due = due._replace(is_shown=False, counts=was_missed)
            changed.append(due)
        for posted in fresh.values():
            due = self._due(box, when, len(changed) + 1, posted)
            changed.append(due._replace(counts=moment <= (due.late_after or ended)))
        return changed

    def _times(self, box: UUID, when: date, label: Label | None) -> tuple[int | None, ...]:
        day = self.calendar.day(when)
        if not (day and label and label.active):
            return ()
        turns = self._turns(when).of(self.labels.names[box])
        return posted_on(label.posted_times, label.closed_days, day, *turns)

    def _due(self, box: UUID, when: date, number: int, posted: int | None) -> Due:
        if posted is None:
            return Due(when, box, number)
        plan, opens = self.calendar.plan(when), self._moment(when, posted)
        allowed = plan.lateness_minutes * 60 if plan else planning.Options.lateness_seconds
        return Due(when, box, number, posted, opens, opens + timedelta(seconds=allowed))

    def _settled(self, box: UUID, when: date) -> Label:
        """What holds for the time before the box was entered."""
        entered, plan = self.labels.entered(box), self.calendar.plan(when)
        moment = entered + _SETTLING
        if plan and plan.created_at > entered:
            moment = min(moment, plan.created_at)
        return self.labels.at(box, moment)


def nearest_pairs(old: Mapping[int, int | None], new: Mapping[int, int | None]) -> dict[int, int]:
    """Pairs the keys of two sets of posted times, the nearest times first."""

    def apart(first: int | None, second: int | None) -> int:
        if first is None or second is None:
            return 0 if first == second else 2 * DAY_SECONDS
        return abs(first - second)

    pairs: dict[int, int] = {}
    for _, one, other in sorted((apart(old[a], new[b]), a, b) for a in old for b in new):
        if one not in pairs and other not in pairs.values():
            pairs[one] = other
    return pairs


@lru_cache(maxsize=1024)
def posted_on(
    posted_times: str, closed_days: str, day: str, begins: int = 0, ends: int = 0
) -> tuple[int | None, ...]:
    """`Box.collections`, from the two texts that are stored."""
    week = exchange.parse_posted_times(posted_times) if posted_times else None
    closed = exchange.parse_days(closed_days or "none")
    box = planning.Box("", 0, 0, posted_times=week, closed_days=closed)
    return box.collections(day, begins, ends)
