"""A date's collections, whichever van has them: those that are due, and those that are made."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import NamedTuple

from django.utils import timezone

from routing_app import planning
from routing_app.day.due import Due, DueCollections
from routing_app.day.labels import Labels, with_deleted
from routing_app.day.stages import Stages
from routing_app.models import Logbook, Record, Verdict
from routing_app.models.plans.rounds import StopKey


class Visit(NamedTuple):
    """A record of a collection. `seconds` is by the server's clock."""

    stop: StopKey
    van: str
    seconds: int
    posted: int | None
    verdict: str
    is_emptied: bool
    note: str
    received_at: datetime


class Unplaced(NamedTuple):
    """A collection that is still to be made, and that no van has."""

    box: str
    collection: int
    place: str
    posted: int | None
    reason: str


def key_of(stop: planning.Stop | Unplaced) -> StopKey:
    return stop.box, stop.collection


class Tally:
    """Each collection that is due is in one of `made`, `to_do` and `lapsed`.

    It reads the database once, so make a new one for each request. With `labels`, it has only
    those boxes. Times are in seconds after the date's midnight.
    """

    def __init__(self, stages: Stages, labels: Labels | None = None) -> None:
        self.stages, self.calendar, self.date = stages, stages.calendar, stages.date
        self.plan, self._moment = stages.plan, timezone.now()
        self.now = self.calendar.seconds(self.date, self._moment)
        self.labels = labels or Labels(self.calendar.area)
        self.box_keys = {name: key for key, name in self.labels.names.items()}

        self.fleet = dict(self.calendar.area.vans.values_list("key", "name"))
        named = {key: name for stage in stages.all for name, key in stage.keys.vans.items()}
        gone = {key: name for key, name in named.items() if key not in self.fleet}
        self.van_names = with_deleted(self.fleet, gone)
        self.van_keys = {name: key for key, name in self.van_names.items()}

        self.visits = list(self._read_visits())
        # By the best record of each, as the report has it.
        ranked = sorted(self.visits, key=lambda one: -Verdict.values.index(one.verdict))
        self.made = {one.stop: one for one in ranked if one.stop[1]}
        self.to_do: dict[StopKey, Due] = {}
        self.lapsed: dict[StopKey, Due] = {}  # Taken off its box only after it had been missed.
        self.shown: dict[str, dict[int, Due]] = {}
        self.dues: dict[str, list[Due]] = {}
        self._read_dues()

    def is_deleted(self, van: str) -> bool:
        return self.van_keys[van] not in self.fleet

    def _read_visits(self) -> Iterator[Visit]:
        calendar, when, names = self.calendar, self.date, self.labels.names
        records = Record.objects.filter(area=calendar.area, date=when).judged()
        fields = "box_key collection van van_key at clock_error_seconds posted_at verdict outcome"
        fields += " note received_at"
        rows = self.labels.only(records.standing()).values_list(*fields.split(), named=True)
        for row in (row for row in rows if row.box_key in names):
            at = row.at - timedelta(seconds=row.clock_error_seconds or 0)
            yield Visit(
                (names[row.box_key], row.collection),
                self.van_names.get(row.van_key, row.van),
                min(calendar.seconds(when, at), self.now),
                row.posted_at and calendar.seconds(when, row.posted_at),
                row.verdict,
                row.outcome == Record.Outcome.EMPTIED,
                row.note,
                row.received_at,
            )

    def _read_dues(self) -> None:
        timetable = DueCollections(self.calendar, self.labels)
        # Nothing counts as missed on the first date, so a box entered after its time does no harm.
        is_first = (Logbook.of(self.calendar.area).open_from or date.max) > self.date
        for box, name in self.labels.names.items():
            dues = self.dues[name] = timetable.of(box, self.date, self._moment)
            self.shown[name] = {due.collection: due for due in dues if due.is_shown}
            for due in dues:
                is_owed = not due.on_delivery and (due.counts or (is_first and due.is_shown))
                if is_owed and (name, due.collection) not in self.made:
                    (self.to_do if due.is_shown else self.lapsed)[name, due.collection] = due
