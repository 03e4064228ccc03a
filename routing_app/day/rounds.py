"""A date as it stands: what is due, what is done, and which round has the rest.

The phone, the sheets, the board and the report all read this. What is stored is tied to it by
keys, and everything in it goes by the ids and names of today.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import NamedTuple, Self
from uuid import UUID

from django.utils import timezone

from routing_app import planning
from routing_app.day.calendar import Calendar
from routing_app.day.due import Due, DueCollections, nearest_pairs
from routing_app.day.labels import Labels, with_deleted
from routing_app.day.moved import Move, move_of
from routing_app.day.restating import passed_by, past_the_lost_hour, with_stops
from routing_app.day.stages import Stage, Stages
from routing_app.models import DayEvent, Logbook, Record, Route, Van, Verdict
from routing_app.models.plans.rounds import StopKey
from routing_app.planning.shares import by_collection
from routing_app.wording import sentences

_NEW = "It was added, or its times were changed, after the rounds were drawn up"
_REOPENED = "It was taken to be done, or was not due, when the rounds were shared out"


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


class Drawn(NamedTuple):
    """One of a van's rounds of the date. A plan's is older than any record, and has no `at`.

    `cut_short` has, for a stop, when the stops that came straight after it were taken out.
    """

    route: planning.Route
    at: datetime | None
    cut_short: dict[StopKey, int]


class Unplaced(NamedTuple):
    """A collection that is still to be made, and that no van has."""

    box: str
    collection: int
    place: str
    posted: int | None
    reason: str


def key_of(stop: planning.Stop | Unplaced) -> StopKey:
    return stop.box, stop.collection


class Day:
    """Each collection that is due is in one of `made`, `to_do` and `lapsed`.

    Each of `to_do` is in one of `routes`, or else `unplaced`. It reads the database once, so make
    a new one for each request. With `labels`, it has only those boxes. Times are in seconds after
    the date's midnight.
    """

    def __init__(self, stages: Stages, labels: Labels | None = None) -> None:
        self.stages, self.calendar, self.date = stages, stages.calendar, stages.date
        self.plan, self._moment = stages.plan, timezone.now()
        self.now = self.calendar.seconds(self.date, self._moment)
        self.labels = labels or Labels(self.calendar.area)
        self.box_keys = {name: key for key, name in self.labels.names.items()}

        self._fleet = dict(self.calendar.area.vans.values_list("key", "name"))
        named = {key: name for stage in stages.all for name, key in stage.keys.vans.items()}
        gone = {key: name for key, name in named.items() if key not in self._fleet}
        self.van_names = with_deleted(self._fleet, gone)
        self.van_keys = {name: key for key, name in self.van_names.items()}
        # When each van broke down, was back in service, or last lost its mail or its round.
        self.broken: dict[str, int] = {}
        self.repaired: dict[str, int] = {}
        self.fetched: dict[str, int] = {}
        self.relieved: dict[str, int] = {}
        self._read_events()

        self.visits = list(self._read_visits())
        # By the best record of each, as the report has it.
        ranked = sorted(self.visits, key=lambda one: -Verdict.values.index(one.verdict))
        self.made = {one.stop: one for one in ranked if one.stop[1]}
        self.to_do: dict[StopKey, Due] = {}
        self.lapsed: dict[StopKey, Due] = {}  # Taken off its box only after it had been missed.
        self._shown: dict[str, dict[int, Due]] = {}
        self.dues: dict[str, list[Due]] = {}
        self._read_dues()

        # Each van's rounds of the date in order, and the one that it was given last and still has.
        self.history: dict[str, list[Drawn]] = defaultdict(list)
        self.given: dict[str, planning.Route] = {}
        self.routes: dict[str, planning.Route] = {}  # Those of `given` that can be driven.
        self._last_vans: dict[StopKey, str] = {}
        self._read_rounds()

    @classmethod
    def on(cls, calendar: Calendar, when: date, labels: Labels | None = None) -> Self:
        return cls(Stages(calendar, when), labels)

    @classmethod
    def of_van(cls, calendar: Calendar, when: date, van: Van) -> Self:
        """With only the boxes that the van was ever given that date, which is quick."""
        stages = Stages(calendar, when)
        return cls(stages, Labels(calendar.area, stages.boxes_of(van.key)))

    @property
    def version(self) -> str:
        """It changes with each event, with the plan, and with the name of any van."""
        events = [(one.pk, one.created_at) for one in self.stages.events]
        plan = self.plan and (self.plan.pk, self.plan.created_at)
        facts = repr((self.date, plan, events, sorted(self.van_keys.items())))
        return hashlib.sha256(facts.encode()).hexdigest()[:16]

    def is_deleted(self, van: str) -> bool:
        return self.van_keys[van] not in self._fleet

    def left_of(self, route: planning.Route) -> list[planning.Stop]:
        return [stop for stop in route.stops if key_of(stop) in self.to_do]

    @cached_property
    def holders(self) -> dict[StopKey, str]:
        """The van of each collection that is still to be made, unless it is in no round."""
        return {key_of(s): van for van, route in self.routes.items() for s in self.left_of(route)}

    @cached_property
    def moved(self) -> dict[StopKey, Move]:
        """The collections still to be made whose rounds lead to where the box was before."""
        stops = (stop for route in self.routes.values() for stop in self.left_of(route))
        moves = {key_of(s): move_of(s, self.labels.latest(self.box_keys[s.box])) for s in stops}
        return {key: move for key, move in moves.items() if move}

    def last_van(self, box: UUID, collection: int) -> str:
        """The van that was last given a collection, even if it is made or the van is gone."""
        return self._last_vans.get((self.labels.names[box], collection), "")

    @cached_property
    def vanless(self) -> list[planning.Route]:
        """The rounds that ask for a van, because theirs has broken down or is deleted."""
        given = self.given.values()
        return [route for route in given if route.van not in self.routes and self.left_of(route)]

    @cached_property
    def stops(self) -> dict[StopKey, planning.Stop]:
        """All that any round of the date has had."""
        routes = [
            *(one.route for rounds in self.history.values() for one in rounds),
            *self.given.values(),
        ]
        return {key_of(stop): stop for route in routes for stop in route.stops}

    @cached_property
    def unplaced(self) -> list[Unplaced]:
        left_out = {
            self.labels.names.get(stage.keys.boxes[entry.box]): entry.reason
            for stage in self.stages.all
            for entry in stage.rounds.unserved
        }
        asking = {
            key_of(stop): f"Its round, {route.round}, asks for a van"
            for route in self.vanless
            for stop in route.stops
        }
        keys = self.to_do.keys() - self.holders.keys()
        return [
            Unplaced(
                *key,
                self.place(key),
                self.to_do[key].posted,
                asking.get(key) or left_out.get(key[0], _REOPENED if key in self.stops else _NEW),
            )
            for key in sorted(keys, key=lambda key: (self.to_do[key].posted or 0, key))
        ]

    def place(self, key: StopKey) -> str:
        stop = self.stops.get(key)
        return (stop and stop.address) or self.labels.latest(self.box_keys[key[0]]).place

    @cached_property
    def depots(self) -> dict[str, planning.Depot]:
        """A round that was shared out may start at a box instead, which is none of these."""
        depots = (
            self._depot(stage, depot)
            for stage in self.stages.all
            for depot in stage.rounds.depots
            if depot.name in stage.keys.depots
            or any(depot.name == one.mail_centre for one in stage.rounds.depots)
        )
        return {depot.name: depot for depot in depots}

    @cached_property
    def present(self) -> planning.Plan:
        """`routes` as a plan, with what is to be said of each, for maps and sheets."""
        breaches, warnings = [], []
        for van, route in self.routes.items():
            stage, name = self._origins[van]
            boxes = {self.box_keys[stop.box] for stop in route.stops}
            breaches += [
                replace(one, van=van)
                for one in stage.rounds.breaches
                if one.van == name and (not one.box or stage.keys.boxes.get(one.box) in boxes)
            ]
            warnings += [replace(one, vans=(van,)) for one in stage.rounds.warnings_for(name)]
        return replace(
            self.stages.all[0].rounds,
            depots=tuple(self.depots.values()),
            routes=tuple(self.routes.values()),
            unserved=(),
            changes=(),
            breaches=tuple(breaches),
            warning_details=tuple(warnings),
        )

    def restated(self, stage: Stage) -> list[planning.Route]:
        """A stage's rounds, with only the stops that are still due or were visited."""
        return [with_stops(route, stops) for route, stops in self._matched(stage)]

    def _read_events(self) -> None:
        for event in self.stages.events:
            seconds = self.calendar.seconds(self.date, event.created_at)
            for van in filter(None, map(self.van_names.get, event.van_keys)):
                if event.kind == DayEvent.Kind.BROKE_DOWN:
                    self.broken[van] = seconds
                elif event.kind == DayEvent.Kind.REPAIRED:
                    self.broken.pop(van, None)
                    self.repaired[van] = seconds
                elif event.kind == DayEvent.Kind.FETCHED:
                    self.fetched[van] = seconds
                else:
                    self.relieved[van] = seconds

    def _read_visits(self) -> Iterator[Visit]:
        calendar, when, names = self.calendar, self.date, self.labels.names
        records = Record.objects.filter(area=calendar.area, date=when).exclude(verdict="")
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
            self._shown[name] = {due.collection: due for due in dues if due.is_shown}
            for due in dues:
                is_owed = not due.on_delivery and (due.counts or (is_first and due.is_shown))
                if is_owed and (name, due.collection) not in self.made:
                    (self.to_do if due.is_shown else self.lapsed)[name, due.collection] = due

    def _read_rounds(self) -> None:
        """From the last stage back, as each replaces the rounds of the vans that it concerns."""
        self._origins: dict[str, tuple[Stage, str]] = {}
        replaced: set[UUID] = set()
        taken: set[StopKey] = set()
        for stage in reversed(self.stages.all):
            for stored, (route, stops) in zip(
                stage.rounds.routes, self._matched(stage), strict=True
            ):
                is_given = self.van_keys[route.van] not in replaced
                if is_given:
                    stops = [None if one and key_of(one) in taken else one for one in stops]
                    taken |= {key_of(one) for one in stops if one and key_of(one) in self.to_do}
                if not any(stops):
                    continue
                route = self._on_the_clock(with_stops(route, stops))
                drawn_at = stage.event.created_at if stage.event else None
                cut_short = {} if all(stops) else self._cut_short(stage, stored, stops)
                self.history[route.van].insert(0, Drawn(route, drawn_at, cut_short))
                if is_given:
                    self.given[route.van], self._origins[route.van] = route, (stage, stored.van)
            replaced.update(stage.event.van_keys if stage.event else ())
        self.routes = {
            van: self.given[van]
            for van in self._fleet.values()
            if van in self.given and van not in self.broken
        }

    def _cut_short(
        self, stage: Stage, stored: planning.Route, stops: list[planning.Stop | None]
    ) -> dict[StopKey, int]:
        moments: dict[StopKey, int] = {}
        for last, stop in passed_by(stored, stops):
            key, name = key_of(last), self.labels.names.get(stage.keys.boxes[stop.box], "")
            for moment in filter(None, (due.taken_off_at for due in self.dues.get(name, ()))):
                moments[key] = max(self.calendar.seconds(self.date, moment), moments.get(key, 0))
        return moments

    def _matched(self, stage: Stage) -> Iterator[tuple[planning.Route, list[planning.Stop | None]]]:
        """Each round under today's names, and what each of its stops is now, if anything.

        A box's stops go to its collections by the nearest posted time, as their numbers may differ.
        """
        by_box: dict[str, list[tuple[str, planning.Stop]]] = defaultdict(list)
        for route in stage.rounds.routes:
            for stop in route.stops:
                if name := self.labels.names.get(stage.keys.boxes[stop.box]):
                    by_box[name].append((self.van_names[stage.keys.vans[route.van]], stop))
        visits = {
            (share.box, share.collection): visit
            for shares in by_collection(stage.rounds.shares)
            for visit, share in enumerate(shares)
        }
        found = {}
        for name, stops in by_box.items():
            visited = self._visited.get(name, {})
            times = visited | {number: due.posted for number, due in self._shown[name].items()}
            further = {(d.part_of, d.visit): d.collection for d in self.dues[name] if d.visit}
            posted = {stop.part_of or stop.collection: stop.posted_seconds for _, stop in stops}
            times = {
                number: time
                for number, time in times.items()
                if number not in further.values()
                if time in posted.values() or not self._was_made_before(stage, (name, number))
            }
            firsts = nearest_pairs(posted, times)
            for van, stop in stops:
                number = firsts.get(stop.part_of or stop.collection)
                if visit := visits.get(key_of(stop)):
                    number = further.get((number, visit))
                if number is None:
                    continue
                self._last_vans.setdefault((name, number), van)
                if number in visited or (name, number) in self.to_do:
                    found[key_of(stop)] = self._stop(stop, name, number)
        for route in stage.rounds.routes:
            yield self._renamed(stage, route), [found.get(key_of(stop)) for stop in route.stops]

    def _was_made_before(self, stage: Stage, key: StopKey) -> bool:
        """If so, no stop of those rounds was meant for it."""
        if not (stage.event and key in self.made):
            return False
        return self.made[key].seconds <= self.calendar.seconds(self.date, stage.event.created_at)

    @cached_property
    def _visited(self) -> dict[str, dict[int, int | None]]:
        """By box, the posted times that have records. One that was not due may have given mail."""
        visited: dict[str, dict[int, int | None]] = defaultdict(dict)
        for visit in self.visits:
            if visit.stop[1] or visit.is_emptied:
                visited[visit.stop[0]][visit.stop[1]] = visit.posted
        return visited

    def _stop(self, stop: planning.Stop, name: str, number: int) -> planning.Stop:
        label, due = self.labels.latest(self.box_keys[name]), self._shown[name].get(number)
        posted, latest, is_own = stop.posted_seconds, stop.latest_seconds, stop.own_deadline
        if due:
            posted, is_own = due.posted, due.own_deadline
            latest = self.calendar.seconds(self.date, due.late_after) if due.late_after else None
        moved = ""
        if move := move_of(stop, label):
            way = move.in_words(self.calendar.area.units)
            moved = f"This box has moved {way}. The directions and the map show its old place"
        return replace(
            stop,
            box=name,
            collection=number,
            name=label.name,
            address=label.address or stop.address,
            notes=sentences(moved, stop.road_note, label.notes),
            posted_seconds=posted,
            latest_seconds=latest,
            own_deadline=is_own,
            kind=label.kind,
        )

    def _renamed(self, stage: Stage, route: planning.Route) -> planning.Route:
        calls = route.depot_calls
        return replace(
            route,
            van=self.van_names[stage.keys.vans[route.van]],
            round=self.round_names.get(stage.round_keys.get(route.round), route.round),
            depot=self._depot(stage, route.depot),
            end_depot=route.end_depot and self._depot(stage, route.end_depot),
            depot_calls=tuple(replace(c, depot=self._depot_name(stage, c.depot)) for c in calls),
        )

    @cached_property
    def round_names(self) -> dict[UUID | None, str]:
        plans = [self.stages.first, self.plan, *(one.plan_id for one in self.stages.events)]
        routes = Route.objects.filter(plan__in=list(filter(None, plans)))
        return dict(routes.values_list("round_key", "round"))

    def _depot(self, stage: Stage, depot: planning.Depot) -> planning.Depot:
        name = self._depot_name(stage, depot.name)
        return depot if name == depot.name else replace(depot, name=name)

    def _depot_name(self, stage: Stage, name: str) -> str:
        return self._depot_names.get(stage.keys.depots.get(name), name)

    @cached_property
    def _depot_names(self) -> dict[UUID | None, str]:
        return dict(self.calendar.area.depots.values_list("key", "name"))

    @cached_property
    def _loses_an_hour(self) -> bool:
        first, last = (self.calendar.moment(self.date + timedelta(days), 0) for days in (0, 2))
        return last - first < timedelta(days=2)

    def _on_the_clock(self, route: planning.Route) -> planning.Route:
        def shown(seconds: int) -> int:
            return self.calendar.seconds(self.date, self.calendar.moment(self.date, seconds))

        return past_the_lost_hour(route, shown) if self._loses_an_hour else route
