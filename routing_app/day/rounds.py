"""A date as it stands: what is due, what is done, and which round has the rest.

The phone, the sheets, the board and the report all read this. What is stored is tied to it by
keys, and everything in it goes by the ids and names of today.
"""

import hashlib
from collections import defaultdict
from dataclasses import replace
from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple, Self
from uuid import UUID

from routing_app import planning
from routing_app.day.calendar import Calendar
from routing_app.day.labels import Labels
from routing_app.day.matching import Matcher
from routing_app.day.moved import Move, move_of, move_to
from routing_app.day.restating import with_stops
from routing_app.day.stages import Stage, Stages
from routing_app.day.tally import Tally, Unplaced, key_of
from routing_app.models import DayEvent, Van
from routing_app.models.plans.rounds import StopKey

_NEW = "It was added, or its times were changed, after the rounds were drawn up"
_REOPENED = "It was taken to be done, or was not due, when the rounds were shared out"


class Drawn(NamedTuple):
    """One of a van's rounds of the date. A plan's is older than any record, and has no `at`.

    `cut_short` has, for a stop, when the stops that came straight after it were taken out.
    """

    route: planning.Route
    at: datetime | None
    cut_short: dict[StopKey, int]


class Day(Tally):
    """Each of `to_do` is in one of `routes`, or else `unplaced`."""

    def __init__(self, stages: Stages, labels: Labels | None = None) -> None:
        super().__init__(stages, labels)
        # When each van broke down, was back in service, or last lost its mail or its round.
        self.broken: dict[str, int] = {}
        self.repaired: dict[str, int] = {}
        self.fetched: dict[str, int] = {}
        self.relieved: dict[str, int] = {}
        self._read_events()

        # Each van's rounds of the date in order, and the one that it was given last and still has.
        self.history: dict[str, list[Drawn]] = defaultdict(list)
        self.given: dict[str, planning.Route] = {}
        self.routes: dict[str, planning.Route] = {}  # Those of `given` that can be driven.
        self._matcher = Matcher(self)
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

    @property
    def round_names(self) -> dict[UUID | None, str]:
        return self._matcher.round_names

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

    def moved_depots(self, route: planning.Route) -> dict[str, Move]:
        """By name, the depots and mail centres that a round seeks where they were before."""
        ends = [] if route.ends_at_last_box else [route.end_depot or route.depot]
        if not any(visit.van == route.van for visit in self.visits):
            ends.append(route.depot)
        planned = [(one.name, one.lat, one.lon) for one in ends]
        planned += [(call.depot, call.lat, call.lon) for call in route.depot_calls]
        moves = {
            name: move_to(now.lat, now.lon, lat, lon)
            for name, lat, lon in planned
            if (now := self._matcher.places.get(name))
        }
        return {name: move for name, move in moves.items() if move}

    def last_van(self, box: UUID, collection: int) -> str:
        """The van that was last given a collection, even if it is made or the van is gone."""
        return self._matcher.last_vans.get((self.labels.names[box], collection), "")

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
            self._matcher.depot(stage, depot)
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
        return [with_stops(route, stops) for route, stops in self._matcher.matched(stage)]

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

    def _read_rounds(self) -> None:
        """From the last stage back, as each replaces the rounds of the vans that it concerns."""
        self._origins: dict[str, tuple[Stage, str]] = {}
        replaced: set[UUID] = set()
        taken: set[StopKey] = set()
        for stage in reversed(self.stages.all):
            for stored, (route, stops) in zip(
                stage.rounds.routes, self._matcher.matched(stage), strict=True
            ):
                is_given = self.van_keys[route.van] not in replaced
                if is_given:
                    stops = [None if one and key_of(one) in taken else one for one in stops]
                    taken |= {key_of(one) for one in stops if one and key_of(one) in self.to_do}
                if not any(stops):
                    continue
                route = self._matcher.on_the_clock(with_stops(route, stops))
                drawn_at = stage.event.created_at if stage.event else None
                cut_short = {} if all(stops) else self._matcher.cut_short(stage, stored, stops)
                self.history[route.van].insert(0, Drawn(route, drawn_at, cut_short))
                if is_given:
                    self.given[route.van], self._origins[route.van] = route, (stage, stored.van)
            replaced.update(stage.event.van_keys if stage.event else ())
        self.routes = {
            van: self.given[van]
            for van in self.fleet.values()
            if van in self.given and van not in self.broken
        }
