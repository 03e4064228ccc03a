"""What the manual says of a depot's days, in plain terms. It imports nothing of the product."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

DATES = [date(2026, 6, 15), date(2026, 6, 16), date(2026, 6, 17)]
# Few enough that a new id or name is often one that another has had.
IDS = [f"B{number}" for number in range(1, 10)]
NAMES = ["Red", "Blue", "Green", "Grey", "Pink"]
LATENESS = timedelta(hours=1)
DISPATCHES = (12, 19)
VERDICTS = ("on time", "late", "missed")
GONE = "A deleted van"  # It may be shown under any name that it has had.
_DRIVE = timedelta(seconds=5)  # No box is nearer to the depot than this.
_SURELY_IN = timedelta(hours=1)


def on(when, hour):
    return datetime.combine(when, time(hour))


@dataclass(eq=False)
class Box:
    """It is known by its address, which never changes. `hours` are its posted times."""

    address: str
    id: str
    hours: tuple[int, ...]
    active: bool = True
    deleted: bool = False
    closed_on: set[str] = field(default_factory=set)

    def is_open(self, when):
        return self.active and not self.deleted and f"{when:%a}" not in self.closed_on


@dataclass(eq=False)
class Van:
    name: str = ""
    deleted: bool = False
    broken: bool = False
    left_overnight: int = 0  # How many boxes' mail it surely had when it was broken at midnight.
    bound_since: datetime | None = None  # From when its phone has led it to the depot.
    unloaded_by: datetime = datetime.min  # The last moment at which it may have been there.

    @property
    def label(self):
        return GONE if self.deleted else self.name

    @property
    def is_fit(self):
        return not (self.deleted or self.broken)


class Collection(NamedTuple):
    date: date
    hour: int
    address: str

    @property
    def late_after(self):
        return on(self.date, self.hour) + LATENESS

    def __repr__(self):
        return f"{self.address} at {self.hour}"


@dataclass(eq=False)
class Tap:
    """It `is_for` no collection if its box had been taken out by then."""

    key: str
    van: Van
    at: datetime
    is_for: Collection | None
    is_emptied: bool
    state: str = "unsent"  # Then "stored", or first "held" for the office.

    @property
    def verdict(self):
        if not self.is_emptied:
            return "missed"
        return "late" if self.at > self.is_for.late_after else "on time"


class Model:
    def __init__(self, now, boxes, vans):
        self.now, self.boxes, self.vans, self.taps = now, boxes, vans, []
        self.due = set()  # Of every date so far.
        self.once_due = set()

    @property
    def today(self):
        return self.now.date()

    def at(self, clock):
        return datetime.combine(self.today, time.fromisoformat(clock))

    def box(self, address):
        return next(box for box in self.boxes if box.address == address)

    def take_in_edits(self):
        """What was past its lateness stays as it was, unless it is put back on the same date."""
        for box in self.boxes:
            for one in (Collection(self.today, hour, box.address) for hour in box.hours):
                is_past = self.now > one.late_after
                if box.is_open(self.today) and (not is_past or one in self.once_due):
                    self.due.add(one)
                elif not is_past:
                    self.due.discard(one)
        self.once_due |= self.due

    def meant(self, shown):
        """What a tap at this moment counts for: that collection, or else the box's other one."""
        others = (one for one in self.due if (one.date, one.address) == (shown.date, shown.address))
        return shown if shown in self.due else next(others, None)

    def standing(self):
        return [tap for tap in self.taps if tap.state == "stored"]

    def made(self):
        """The best tap of each collection."""
        taps = [tap for tap in self.standing() if tap.is_for]
        taps.sort(key=lambda tap: (VERDICTS.index(tap.verdict), tap.at), reverse=True)
        return {tap.is_for: tap for tap in taps}

    def owed(self, when):
        return {one for one in self.due if one.date == when} - self.made().keys()

    def to_do(self):
        return {one for one in self.owed(self.today) if self.box(one.address).is_open(self.today)}

    def report_by_box(self, closed_before):
        verdicts = {one: "missed" for one in self.due if one.date < closed_before}
        verdicts |= {one: tap.verdict for one, tap in self.made().items()}
        counts = Counter((self.box(one.address), verdict) for one, verdict in verdicts.items())
        return _lines(counts, lambda box: box.id)

    def report_by_van(self):
        """Of today."""
        taps = (tap for one, tap in self.made().items() if one.date == self.today)
        return _lines(Counter((tap.van, tap.verdict) for tap in taps), lambda van: van.label)

    def follow(self, van, is_bound, is_redrawn):
        """A van that `is_bound` for the depot is there an hour later. New rounds may say sooner."""
        if van.broken:
            van.bound_since = None
            return
        van.bound_since = (van.bound_since or self.now) if is_bound or is_redrawn else None
        if van.bound_since and self.now - van.bound_since > (_DRIVE if is_redrawn else _SURELY_IN):
            van.unloaded_by = self.now
        if not is_bound:
            van.bound_since = None

    def emptied(self, van):
        return [tap for tap in self.standing() if tap.van is van and tap.is_emptied]

    def surely_on_board(self, van):
        """Calls at the depot leave no record, so there may be more."""
        since = max(van.unloaded_by, on(self.today, 0))
        return {tap.is_for for tap in self.emptied(van) if tap.is_for and tap.at > since}


def _lines(counts, name):
    owners = {owner for owner, _ in counts}
    return sorted((name(one), *(counts[one, verdict] for verdict in VERDICTS)) for one in owners)
