"""How far each van has got on a date, and when it will reach what is left of its round."""

import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

from django.utils import timezone

from routing_app import planning
from routing_app.day.calendar import Calendar
from routing_app.day.rounds import DayRounds, key_of, route_of, stops_of
from routing_app.models import Record
from routing_app.models.plans.rounds import StopKey
from routing_app.planning.route import DepotCall
from routing_app.wording import DAY_SECONDS


class Made(NamedTuple):
    """A collection that has a record. `seconds` is by the server's clock."""

    van: str
    seconds: int
    verdict: str
    is_emptied: bool
    note: str


class Expected(NamedTuple):
    """When a van will begin at a stop, or reach a depot. A halt of None is the end of the round."""

    halt: planning.Stop | DepotCall | None
    seconds: int


class DrivenPart(NamedTuple):
    """The part of a stage's round that a van drove: up to the stop that it made last."""

    route: planning.Route
    last_stop: planning.Stop


class Dispatch(NamedTuple):
    """Mail that must be at a depot by `due`. With no `expected`, no van is bringing it."""

    van: str
    due: int
    expected: int | None
    boxes: int


@dataclass(frozen=True)
class VanProgress:
    """`carried` are the stops whose mail is on board, and `depot` is where it has unloaded them.

    Calls are not recorded, so one is taken to be made once the van should have reached it.
    """

    van: str
    route: planning.Route | None
    is_out: bool
    made: int
    legs: tuple[DrivenPart, ...]
    last_seconds: int | None
    carried: tuple[planning.Stop, ...]
    depot: planning.Depot | None
    ahead: tuple[Expected, ...]

    @property
    def last_stop(self) -> planning.Stop | None:
        return self.legs[-1].last_stop if self.legs else None

    @property
    def stops_ahead(self) -> list[tuple[planning.Stop, int]]:
        return [(halt, at) for halt, at in self.ahead if isinstance(halt, planning.Stop)]

    @property
    def delay(self) -> int:
        """At its next stop."""
        return next((at - stop.seconds for stop, at in self.stops_ahead), 0)

    @property
    def end_seconds(self) -> int | None:
        return self.ahead[-1].seconds if self.ahead else None

    def late_stops(self) -> list[tuple[planning.Stop, int]]:
        return [
            (stop, at)
            for stop, at in self.stops_ahead
            if stop.latest_seconds is not None and at > stop.latest_seconds
        ]

    def late_dispatches(self) -> list[Dispatch]:
        """Each trip's mail arrives with the call that ends it. A depot's cut-off is one too."""
        late, trip = [], list(self.carried)
        if self.is_out:
            return self._missed(trip, None)
        for halt, at in self.ahead:
            if isinstance(halt, planning.Stop):
                trip.append(halt)
            elif halt or not (self.route and self.route.ends_at_last_box):
                late += self._missed(trip, at)
                trip = []
        return late

    def _missed(self, trip: list[planning.Stop], arrival: int | None) -> list[Dispatch]:
        route = self.route or (self.legs[-1].route if self.legs else None)
        cutoff = route and _cutoff(route)
        boxes: dict[int, int] = defaultdict(int)
        for stop in trip:
            due = min((one for one in (stop.dispatch_seconds, cutoff) if one), default=None)
            if due is not None and (arrival is None or arrival > due):
                boxes[due] += 1
        return [Dispatch(self.van, due, arrival, count) for due, count in sorted(boxes.items())]


class DayProgress:
    """A date's rounds against its records, at this moment. Times are seconds after its midnight."""

    def __init__(self, calendar: Calendar, day: DayRounds) -> None:
        self.day, self.now = day, calendar.seconds(day.date, timezone.now())
        self.made = _made(calendar, day, self.now)
        self._depots = {depot.name: depot for depot in day.stages[0].depots}
        names = dict.fromkeys(route.van for stage in day.stages for route in stage.routes)
        self.vans = [self._of(name) for name in names | dict.fromkeys(day.stages[0].unused_vans)]

    def in_no_round(self) -> list[planning.Unserved]:
        """What the plan left out, and what was taken back after a handover had counted it done."""
        day = self.day
        reason = "Its record was taken back after the rounds were shared out"
        entries = {
            key: planning.Unserved(
                stop.box, stop.name, stop.lat, stop.lon, reason, collection=key[1]
            )
            for key, stop in day.stops().items()
        }
        entries |= {
            key_of(entry): entry for entry in (*day.stages[0].unserved, *day.present.unserved)
        }
        settled = self.made.keys() | set(map(key_of, stops_of(day.present)))
        return [entry for key, entry in entries.items() if key not in settled]

    def called_out_early(self) -> list[planning.Route]:
        """The rounds not yet begun that a handover starts sooner than their drivers expect."""
        return [
            route
            for van in self.vans
            if (route := van.route) and route.depot.name in self._depots
            if not (van.legs and van.legs[-1].route is route)
            if van.legs or route.start_seconds < self._planned_start(van.van)
        ]

    def _planned_start(self, van: str) -> float:
        route = route_of(self.day.stages[0], van)
        return route.start_seconds if route else math.inf

    def _of(self, van: str) -> VanProgress:
        own = {key: made for key, made in self.made.items() if made.van == van}
        legs, carried = self._driven(van, own)
        route = self.day.route(van)
        last_seconds = own[key_of(legs[-1].last_stop)].seconds if legs else None
        ahead: list[Expected] = []
        if route:
            last = legs[-1].last_stop if legs and legs[-1].route is route else None
            left_at = last_seconds if last and last_seconds is not None else route.start_seconds
            ahead = self._project(route, last, left_at)
        elif legs and last_seconds is not None and van not in self.day.vans_out:
            before = legs[-1].route  # A handover left it nothing, and it is driving home.
            ahead = [Expected(None, last_seconds + before.end_seconds - _leaving(before.stops[-1]))]
        depot = self._depot_reached(route, legs[-1].route, ahead[0]) if legs and ahead else None
        return VanProgress(
            van=van,
            route=route,
            is_out=van in self.day.vans_out,
            made=len(own),
            legs=tuple(legs),
            last_seconds=last_seconds,
            carried=() if depot else tuple(carried),
            depot=depot,
            ahead=tuple(ahead),
        )

    def _depot_reached(
        self, route: planning.Route | None, driven: planning.Route, first: Expected
    ) -> planning.Depot | None:
        if route and route is not driven:
            return self._depots.get(route.depot.name)
        if isinstance(first.halt, planning.Stop) or first.seconds > self.now:
            return None
        if first.halt:
            return self._depots.get(first.halt.depot)
        return None if driven.ends_at_last_box else driven.end_depot or driven.depot

    def _driven(
        self, van: str, own: dict[StopKey, Made]
    ) -> tuple[list[DrivenPart], list[planning.Stop]]:
        """What the van drove of each stage, and the stops that it has emptied since a depot."""
        legs: list[DrivenPart] = []
        carried: list[planning.Stop] = []
        # A stop that was still in a later round was made there, or its record came in late.
        stage_of = {
            key_of(stop): route
            for stage in self.day.stages
            if (route := route_of(stage, van))
            for stop in route.stops
        }
        for route in filter(None, (route_of(stage, van) for stage in self.day.stages)):
            if route.depot.name in self._depots:
                carried = []
            keys = map(key_of, route.stops)
            made = {
                at: own[key] for at, key in enumerate(keys) if key in own and stage_of[key] is route
            }
            if not made:
                continue
            last = max(made, key=lambda at: (made[at].seconds, at))
            calls = [call.position for call in route.depot_calls if call.position <= last]
            if calls:
                carried = []
            trip_begins = max(calls, default=0)
            carried += [route.stops[at] for at in made if at >= trip_begins and made[at].is_emptied]
            legs.append(DrivenPart(route, route.stops[last]))
        return legs, carried

    def _project(
        self, route: planning.Route, last: planning.Stop | None, clock: int
    ) -> list[Expected]:
        """Each drive takes as long as planned, and no halt is left before its planned time.

        So a wait absorbs a delay. A stop that has no record yet cannot be reached before now.
        """
        halts = [halt for halt, _ in route.legs()]
        left = [route.start_seconds, *(_leaving(halt) for halt in halts if halt)]
        ahead = []
        for at in self._order(halts, last):
            halt = halts[at]
            if isinstance(halt, planning.Stop):
                clock = max(clock + halt.arrival_seconds - left[at], halt.seconds, self.now)
                ahead.append(Expected(halt, clock))
                clock += halt.service_seconds
            elif halt:
                clock += halt.seconds - left[at]
                ahead.append(Expected(halt, clock))
                unloading = 0 if halt.between_shifts else halt.end_seconds - halt.seconds
                clock = max(clock + unloading, halt.end_seconds)
            else:
                ahead.append(Expected(None, clock + route.end_seconds - left[at]))
        return ahead

    def _order(
        self, halts: list[planning.Stop | DepotCall | None], last: planning.Stop | None
    ) -> list[int]:
        """As the phone leads a driver: back over the stops just jumped, and on to the end.

        Stops that were skipped earlier come before the way home.
        """
        stops = [at for at, halt in enumerate(halts) if isinstance(halt, planning.Stop)]
        is_open = {
            at: key_of(halt) not in self.made
            for at, halt in enumerate(halts)
            if isinstance(halt, planning.Stop)
        }
        since = next((at for at in stops if halts[at] is last), -1)
        for before, after in reversed(list(pairwise([-1, *stops]))):
            if after == since and is_open.get(before, False):
                since = before
        begins = since if is_open.get(since) else since + 1
        onward = [at for at in range(begins, len(halts) - 1) if is_open.get(at, True)]
        return [*onward, *(at for at in stops if at < begins and is_open[at]), len(halts) - 1]


def _leaving(halt: planning.Stop | DepotCall) -> int:
    if isinstance(halt, planning.Stop):
        return halt.seconds + halt.service_seconds
    return halt.end_seconds


def _cutoff(route: planning.Route) -> int | None:
    cutoff = (route.end_depot or route.depot).cutoff_seconds
    if cutoff is None or route.ends_at_last_box:
        return None
    is_tomorrow = route.end_seconds - cutoff > DAY_SECONDS / 2  # Of a night round.
    return cutoff + DAY_SECONDS * is_tomorrow


def _made(calendar: Calendar, day: DayRounds, now: int) -> dict[StopKey, Made]:
    """The latest record that stands for each collection."""
    records = Record.objects.filter(area=calendar.area, date=day.date).exclude(verdict="")
    fields = ("box", "collection", "van", "at", "clock_error_seconds", "verdict", "outcome", "note")
    made = {}
    for box, number, van, at, error, verdict, outcome, note in records.standing().values_list(
        *fields
    ):
        seconds = min(calendar.seconds(day.date, at - timedelta(seconds=error or 0)), now)
        made[box, number] = Made(van, seconds, verdict, outcome == Record.Outcome.EMPTIED, note)
    return made
