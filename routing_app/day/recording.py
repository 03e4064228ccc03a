"""Storing records, each once, with its verdict."""

import sys
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from functools import cache
from typing import NamedTuple
from uuid import NAMESPACE_OID, UUID, uuid5

from django.db import transaction
from django.utils import timezone

from routing_app.day.calendar import Calendar
from routing_app.day.due import Due, DueCollections
from routing_app.day.labels import Labels
from routing_app.day.rounds import Day
from routing_app.models import Area, Logbook, Record, Result, Verdict

LONGEST_NOTE = 1000
FASTEST_CLOCK = timedelta(minutes=10)  # A time that is further ahead is still to come.
MOST_OF_A_STOP = 20  # Records. Past this, only the desk can still correct them.
_YEARS = range(2000, 2100)
_TOO_MANY = f"This stop has {MOST_OF_A_STOP} records on that date already, which is the most."
_AT_ONCE = 500  # Keys or boxes in one query, which SQLite limits.


@dataclass(frozen=True)
class Entry:
    """A record as it is sent. What is left out is worked out from the time and the plan in use."""

    key: UUID
    box: str
    at: datetime
    outcome: str = Record.Outcome.EMPTIED
    fill: float | None = None
    note: str = ""
    van: str = ""
    round_date: date | None = None
    collection: int | None = None
    lat: float | None = None
    lon: float | None = None
    corrects: UUID | None = None
    box_key: UUID | None = None  # Of several boxes that have had this id, the one that is meant.
    van_key: UUID | None = None  # The same, of vans.


class Receipt(NamedTuple):
    """What became of an entry: its record, new or stored before, or why it has none."""

    record: Record | None
    is_new: bool = False
    refusal: str = ""


def key_for(*facts: object) -> UUID:
    """The key of an entry that brings none. The same facts give the same key."""
    return uuid5(NAMESPACE_OID, repr([str(fact) for fact in facts]))


@transaction.atomic
def store_records(
    area: Area, entries: Sequence[Entry], author: str, source: str, sent_at: datetime | None = None
) -> list[Receipt]:
    """One bad entry does not hold up the rest. `sent_at` is now, by the sender's clock."""
    area.lock()
    now = timezone.now()
    keeps_positions = Logbook.of(area).keeps_positions
    known = _stored(area, {key for one in entries for key in (one.key, one.corrects) if key})
    replaced = _replaced(area, {one.corrects for one in entries if one.corrects})
    refs = {entry.box for entry in entries} | {record.box for record in known.values()}
    judge = Judge(Calendar(area), refs)
    counts = _StopCounts(area, set(judge.labels))
    receipts = []
    for entry in entries:
        if entry.key in known:
            receipts.append(Receipt(known[entry.key]))
        elif refusal := _refusal(entry, judge.labels, known, replaced) or _untimely(entry, now):
            receipts.append(Receipt(None, refusal=refusal))
        else:
            corrected = known[entry.corrects] if entry.corrects else None
            record = judge.record(entry, corrected)
            if not (corrected and source == Record.Source.DESK) and not counts.admit(record):
                receipts.append(Receipt(None, refusal=_TOO_MANY))
                continue
            replaced.add(entry.corrects)
            known[entry.key] = record
            record.author, record.source, record.received_at = author, source, now
            if sent_at and sent_at.year in _YEARS:
                error = round((sent_at - now).total_seconds())
                record.clock_error_seconds = max(-(2**31), min(error, 2**31 - 1))
            if keeps_positions:
                record.lat, record.lon = entry.lat, entry.lon
            receipts.append(Receipt(record, is_new=True))
    new = [receipt.record for receipt in receipts if receipt.record and receipt.is_new]
    Record.objects.bulk_create([one for one in new if one.corrects is None], batch_size=2000)
    for correction in (one for one in new if one.corrects is not None):
        correction.save()  # In order, as it may correct one that has only now got its id.
    _renew_results(area, new + [one.corrects for one in new if one.corrects])
    return receipts


class _StopCounts:
    """How many records each stop of these boxes has. A taking back is never one too many."""

    def __init__(self, area: Area, boxes: set[UUID]) -> None:
        self._records = Record.objects.filter(area=area).exclude(outcome=Record.Outcome.WITHDRAWN)
        self._boxes = _batches(boxes)
        self._by_date: dict[date, Counter[tuple[UUID, int]]] = {}

    def admit(self, record: Record) -> bool:
        if record.outcome == Record.Outcome.WITHDRAWN:
            return True
        if record.date not in self._by_date:
            stops = (
                self._records.filter(date=record.date)
                .order_by()
                .values_list("box_key", "collection")
            )
            found = (stop for some in self._boxes for stop in stops.filter(box_key__in=some))
            self._by_date[record.date] = Counter(found)
        counts, stop = self._by_date[record.date], (record.box_key, record.collection)
        counts[stop] += 1
        return counts[stop] <= MOST_OF_A_STOP


def is_of_round(at: datetime, round_date: date) -> bool:
    """Whether, in any time zone, a round of that date could be out at that moment."""
    return -1 <= (at.astimezone(UTC).date() - round_date).days <= 2


def _untimely(entry: Entry, now: datetime) -> str:
    if entry.outcome == Record.Outcome.WITHDRAWN:
        return ""  # It may keep the wrong time of the record that it takes back.
    if entry.at > now + FASTEST_CLOCK:
        return "Its time is still to come."
    if entry.round_date and not is_of_round(entry.at, entry.round_date):
        return f"Its time is not within its round of {entry.round_date}."
    return ""


def _stored(area: Area, keys: set[UUID]) -> dict[UUID, Record]:
    records = Record.objects.filter(area=area).order_by()
    return {one.key: one for some in _batches(keys) for one in records.filter(key__in=some)}


def _replaced(area: Area, keys: set[UUID]) -> set[UUID | None]:
    corrected = Record.objects.filter(area=area, corrections__isnull=False).order_by()
    keyed = corrected.values_list("key", flat=True)
    return {key for some in _batches(keys) for key in keyed.filter(key__in=some)}


def _refusal(
    entry: Entry, labels: Labels, known: dict[UUID, Record], replaced: set[UUID | None]
) -> str:
    if any("\0" in text for text in (entry.box, entry.note, entry.van)):
        return "It holds a null character."
    if not labels.knows(entry.box):
        return f"This area has no box with the id '{entry.box}'."
    if entry.at.year not in _YEARS or (entry.round_date or entry.at).year not in _YEARS:
        return f"Its date must lie in the years {_YEARS[0]} to {_YEARS[-1]}."
    if entry.outcome not in Record.Outcome.values:
        return f"The outcome must be one of {', '.join(Record.Outcome.values)}."
    if entry.fill is not None and not 0 <= entry.fill <= 1:
        return "How full the box was must be from 0 to 1."
    if len(entry.note) > LONGEST_NOTE:
        return f"A note has at most {LONGEST_NOTE:,} characters."
    if entry.corrects and entry.corrects not in known:
        return "The record that it corrects is not stored."
    if entry.corrects and known[entry.corrects].outcome == Record.Outcome.WITHDRAWN:
        return "What was taken back stays so. Send a new record."
    if entry.corrects and entry.corrects in replaced:
        return "That record has been corrected already. Correct the later one."
    if entry.outcome == Record.Outcome.WITHDRAWN and not entry.corrects:
        return "It does not say which record it takes back."
    return ""


class Judge:
    """Makes records of the entries for the boxes that have, or had, these ids."""

    def __init__(self, calendar: Calendar, refs: Collection[str]) -> None:
        self.calendar = calendar
        self.labels = Labels.of_refs(calendar.area, {ref for ref in refs if "\0" not in ref})
        self._timetable = DueCollections(calendar, self.labels)
        self._vans = dict(calendar.area.vans.values_list("name", "key"))
        self._day = cache(lambda when: Day.on(calendar, when, self.labels))
        self._recorded: set[tuple[object, ...]] = set()  # As each Due's date, box and number.

    def record(self, entry: Entry, corrected: Record | None = None) -> Record:
        """The entry's record with its verdict, not yet stored."""
        # Two times of one zone would be compared by their clock faces, across a change of clocks.
        entry = replace(entry, at=entry.at.astimezone(UTC))
        due = self._due(entry, corrected)
        plan_id = plan.pk if (plan := self.calendar.plan(due.date)) else None
        van, van_key = entry.van, entry.van_key or self._vans.get(entry.van)
        if corrected and due[:3] == (corrected.date, corrected.box_key, corrected.collection):
            # Another plan may be in use by now, which allows more lateness or less.
            plan_id = corrected.plan_id
            if due.posted_at == corrected.posted_at:
                due = due._replace(late_after=corrected.late_after)
            if not van:
                van, van_key = corrected.van, corrected.van_key
        elif plan and not van:
            day = self._day(due.date)
            van = day.last_van(due.box, due.collection)
            van_key = day.van_keys.get(van)
        verdicts = {
            Record.Outcome.EMPTIED.value: due.verdict(entry.at),
            Record.Outcome.NOT_EMPTIED.value: Verdict.MISSED,
        }
        label = self.labels.at(due.box, entry.at)
        return Record(
            area=self.calendar.area,
            key=entry.key,
            corrects=corrected,
            plan_id=plan_id,
            date=due.date,
            box=self.labels.latest(due.box).ref,
            box_key=due.box,
            place=label.place,
            collection=due.collection,
            van=van,
            van_key=van_key,
            outcome=entry.outcome,
            fill=entry.fill if entry.outcome == Record.Outcome.EMPTIED else None,
            note=entry.note,
            at=entry.at,
            posted_at=due.posted_at,
            late_after=due.late_after,
            verdict=verdicts.get(entry.outcome, ""),
        )

    def _due(self, entry: Entry, corrected: Record | None) -> Due:
        if corrected and entry.outcome == Record.Outcome.WITHDRAWN:
            return Due(corrected.date, corrected.box_key, corrected.collection)
        if entry.box_key and entry.box_key in self.labels.names:
            box = entry.box_key
        elif corrected and entry.box == corrected.box:
            box = corrected.box_key
        else:
            box = self.labels.find(entry.box, entry.at)
        due = self._timetable.meant(box, entry.at, entry.round_date, entry.collection)
        if due.part_of and due.collection != entry.collection:
            due = self._visit_meant(due, entry.van)
        if entry.outcome in Record.COLLECTIONS:
            self._recorded.add(due[:3])
        return due

    def _visit_meant(self, due: Due, van: str) -> Due:
        """Of the visits for a split load, the next of that van, or else of any van."""
        day, name = self._day(due.date), self.labels.names[due.box]

        def rank(one: Due) -> tuple[bool, bool, int]:
            stop = day.stops.get((name, one.collection))
            is_made = (name, one.collection) in day.made or one[:3] in self._recorded
            is_theirs = day.last_van(one.box, one.collection) == van
            return not is_theirs, is_made, stop.seconds if stop else sys.maxsize

        return min((one for one in day.dues[name] if one.part_of == due.part_of), key=rank)


def _renew_results(area: Area, touched: Iterable[Record]) -> None:
    by_date: dict[date, dict[tuple[UUID, int], Record]] = defaultdict(dict)
    for record in touched:
        if record.verdict and record.collection:
            by_date[record.date][record.box_key, record.collection] = record
    open_from = Logbook.of(area).open_from
    for when, collections in by_date.items():
        standing: dict[tuple[UUID, int], list[Record]] = defaultdict(list)
        of_date = Record.objects.filter(area=area, date=when).judged().order_by()
        for some in _batches({box for box, _ in collections}):
            for record in of_date.filter(box_key__in=some).standing():
                standing[record.box_key, record.collection].append(record)
        results = []
        for (box, number), last in collections.items():
            which = {"area": area, "date": when, "box_key": box, "collection": number}
            if records := standing[box, number]:
                results.append(Result(**which, box=last.box, **_best_of(records)))
            elif open_from and when < open_from:
                who = {"box": last.box, "van": last.van, "van_key": last.van_key}
                results.append(Result(**which, **who, verdict=Verdict.MISSED))
            else:  # It was taken back, and there is still time.
                Result.objects.filter(**which).delete()
        Result.objects.bulk_create(
            results,
            batch_size=2000,
            update_conflicts=True,
            unique_fields=["area", "date", "box_key", "collection"],
            update_fields=["van", "van_key", "verdict", "fill", "record"],
        )


def _best_of(records: Sequence[Record]) -> dict[str, object]:
    """A second visit on time makes good one that was too early, and both took some of the mail."""
    best = min(records, key=lambda record: (Verdict.values.index(record.verdict), record.at))
    fill = max((record.fill for record in records if record.fill is not None), default=None)
    van = {"van": best.van, "van_key": best.van_key}
    return van | {"verdict": best.verdict, "fill": fill, "record": best}


def _batches(items: Iterable[object]) -> list[list[object]]:
    listed = list(items)
    return [listed[first : first + _AT_ONCE] for first in range(0, len(listed), _AT_ONCE)]
