"""The collections that are due on a date, by the times that the boxes showed in its course."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from functools import cache, lru_cache, partial
from typing import NamedTuple
from uuid import UUID

from routing_app import exchange, planning
from routing_app.day.calendar import Calendar
from routing_app.day.labels import Label, Labels, Span
from routing_app.day.splits import Split, splits_on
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

    It keeps its number for the whole date, whatever becomes of the box's other times. Where its
    load is split, each visit is one.
    """

    date: date
    box: UUID
    collection: int
    posted: int | None = None  # In seconds after the date's midnight.
    posted_at: datetime | None = None
    late_after: datetime | None = None
    is_shown: bool = True  # The box is in service, and its label has this time.
    counts: bool = True  # It was shown while it could be made, and not taken off in that time.
    own_deadline: bool = False
    on_delivery: bool = False  # If so, it takes a record, but no van owes it one.
    part_of: int | None = None  # The number of the first visit, if the load is split.
    visit: int = 0  # Its place among those visits.
    takes: float | None = None
    # When it was taken off, if it counted. It then counts again if it is put back that date.
    taken_off_at: datetime | None = None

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
        self._splits = cache(partial(splits_on, calendar))

    def of(self, box: UUID, when: date, as_of: datetime) -> list[Due]:
        """Those of the date's start, as each change to the box until `as_of` has left them."""
        begins, ends = self._turns(when).of(self.labels.names[box])
        began, ended = self._moment(when, begins), self._moment(when, ends + DAY_SECONDS)
        as_of, spans = min(max(as_of, began), ended + GRACE), self.labels.spans(box)
        is_entered = self.labels.entered(box) <= as_of
        first = next(label for since, label in reversed(spans) if since <= began)
        first = first if is_entered else self._settled(box, when)
        dues = [
            self._timed(Due(when, box, number, counts=is_entered), posted, first)
            for number, posted in enumerate(self._times(box, when, first), start=1)
        ]
        # In the order of their coming, so that each new number is the same whenever it is asked.
        changes: list[Span | Split] = [one for one in spans if began < one.since <= as_of]
        changes += self._splits(when).get(box, ())
        split = None
        for change in sorted(changes, key=lambda one: one.since):
            if isinstance(change, Split):
                split = change
            else:
                dues = self._changed(box, when, dues, change, ended)
            dues = _with_visits(dues, split) if split else dues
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
        self, box: UUID, when: date, dues: list[Due], change: Span, ended: datetime
    ) -> list[Due]:
        """A time that is still to come moves to the nearest new one. Any other new one is added."""
        moment, label = change
        times = self._times(box, when, label)
        fresh = dict(enumerate(time for time in times if all(time != due.posted for due in dues)))
        movable = {
            due.collection: due.posted
            for due in dues
            if due.is_shown and due.posted not in times and moment < (due.posted_at or ended)
            if not due.visit
        }
        moves = {number: fresh.pop(at) for number, at in nearest_pairs(movable, fresh).items()}
        changed = []
        for due in dues:
            if (number := due.part_of or due.collection) in moves:
                due = self._timed(due._replace(counts=True), moves[number], label)
            elif due.posted in times:
                is_in_time = moment <= (due.late_after or ended)
                if not due.is_shown:
                    is_back = is_in_time or bool(due.taken_off_at and moment <= ended)
                    due = due._replace(is_shown=True, counts=due.counts or is_back)
                if is_in_time:  # What was late already stays so.
                    due = self._timed(due, due.posted, label)
            elif due.is_shown:
                was_missed = due.counts and moment > (due.late_after or ended)
                taken_off_at = moment if due.counts else None
                due = due._replace(is_shown=False, counts=was_missed, taken_off_at=taken_off_at)
            changed.append(due)
        for posted in fresh.values():
            due = self._timed(Due(when, box, len(changed) + 1), posted, label)
            changed.append(due._replace(counts=moment <= (due.late_after or ended)))
        return changed

    def _times(self, box: UUID, when: date, label: Label | None) -> tuple[int | None, ...]:
        day = self.calendar.day(when)
        if not (day and label and label.active):
            return ()
        turns = self._turns(when).of(self.labels.names[box])
        return posted_on(label.posted_times, label.closed_days, day, *turns)

    def _timed(self, due: Due, posted: int | None, label: Label | None) -> Due:
        """At that posted time of the label."""
        assert label
        opens, closes, is_own = None, None, False
        if posted is not None:
            plan, day = self.calendar.plan(due.date), self.calendar.day(due.date)
            lateness = plan.lateness_minutes * 60 if plan else planning.Options.lateness_seconds
            box = _box_of(label.posted_times, label.closed_days, label.late_minutes)
            opens, latest = self._moment(due.date, posted), box.on_time_until(day, posted, lateness)
            # A door shuts by the clock, even on the night when that changes.
            closes = opens + timedelta(seconds=latest - posted)
            closes = self._moment(due.date, latest) if box.window(day, posted) else closes
            is_own = box.has_own_deadline(day, posted)
        return due._replace(
            posted=posted,
            posted_at=opens,
            late_after=closes,
            own_deadline=is_own,
            on_delivery=label.on_delivery,
        )

    def _settled(self, box: UUID, when: date) -> Label:
        """What holds for the time before the box was entered."""
        entered, plan = self.labels.entered(box), self.calendar.plan(when)
        moment = entered + _SETTLING
        if plan and plan.created_at > entered:
            moment = min(moment, plan.created_at)
        return self.labels.at(box, moment)


def _with_visits(dues: list[Due], split: Split) -> list[Due]:
    """Each collection gets as many visits as the split gives it. None is ever taken away."""
    firsts = {due.collection: due.posted for due in dues if due.is_shown and not due.visit}
    by_number = {due.collection: due for due in dues}
    times = {at: shares[0].posted_seconds for at, shares in enumerate(split.collections)}
    for at, first in nearest_pairs(times, firsts).items():
        if len(shares := split.collections[at]) == 1:
            continue
        numbers = {due.visit: due.collection for due in dues if due.part_of == first} | {0: first}
        for visit, share in enumerate(shares):
            number = numbers.get(visit, len(by_number) + 1)
            by_number[number] = by_number.get(number, by_number[first])._replace(
                collection=number, part_of=first, visit=visit, takes=share.load
            )
    return list(by_number.values())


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
    return _box_of(posted_times, closed_days).collections(day, begins, ends)


@lru_cache(maxsize=1024)
def _box_of(posted_times: str, closed_days: str, late_minutes: int | None = None) -> planning.Box:
    week = exchange.parse_posted_times(posted_times) if posted_times else None
    closed = exchange.parse_days(closed_days or "none")
    return planning.Box("", 0, 0, posted_times=week, closed_days=closed, late_minutes=late_minutes)
