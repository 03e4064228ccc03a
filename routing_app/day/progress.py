"""How far each van has got on a date, and when it will reach what is left of its round."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import dropwhile, pairwise, takewhile
from typing import NamedTuple

from routing_app import planning
from routing_app.day.rounds import Day, Drawn
from routing_app.day.tally import Visit, key_of
from routing_app.models.plans.rounds import StopKey
from routing_app.planning.route import DepotCall
from routing_app.wording import DAY_SECONDS

# Calls at a depot leave no record. A van that is reported broken down within this time of one may
# never have got there. Less forgets mail that is on board, and more sends someone for none.
_DOUBTFUL_SECONDS = 3600


class Expected(NamedTuple):
    """When a van will begin at a stop, or reach a depot. A halt of None is the end of the round."""

    halt: planning.Stop | DepotCall | None
    seconds: int


class DrivenPart(NamedTuple):
    """The part of a stage's round that a van drove: up to the stop that it made last."""

    route: planning.Route
    last_stop: planning.Stop


class Dispatch(NamedTuple):
    """Mail that must be at `place` by `due`. With no `expected`, no van is bringing it."""

    van: str
    due: int
    expected: int | None
    boxes: int
    place: str


@dataclass(frozen=True)
class VanProgress:
    """`carried` are the stops whose mail is on board, and `depot` is where it has unloaded them.

    Calls are not recorded, so one is taken to be made once the van should have reached it.
    A van `is_out` if it has broken down or is deleted.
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
        place = (route.end_depot or route.depot).mail_depot.name if route else ""
        return [Dispatch(self.van, due, arrival, boxes[due], place) for due in sorted(boxes)]


class DayProgress:
    """Each van of the fleet at this moment, and any deleted one that has work or mail."""

    def __init__(self, day: Day) -> None:
        self.day, self.now = day, day.now
        self._visits: dict[str, dict[StopKey, Visit]] = defaultdict(dict)
        for visit in sorted(day.visits, key=lambda one: one.is_emptied):
            self._visits[visit.van][visit.stop] = visit
        asking = {route.van for route in day.vanless}
        self.vans = [
            self._of(van)
            for van in day.van_keys
            if not day.is_deleted(van) or van in asking or van in self._visits
        ]

    def called_out_early(self) -> list[planning.Route]:
        """The rounds not yet begun that now start sooner than their drivers expect."""
        return [
            route
            for van in self.vans
            if (route := van.route) and route.depot.name in self.day.depots and van.stops_ahead
            if not (van.legs and van.legs[-1].route is route)
            if route.start_seconds < self._planned_start(van)
        ]

    def _planned_start(self, van: VanProgress) -> float:
        first, key = self.day.stages.all[0], self.day.van_keys[van.van]
        planned = [] if van.legs else first.routes_of(key)
        return planned[0].start_seconds if planned else math.inf

    def _of(self, van: str) -> VanProgress:
        day, own = self.day, self._visits.get(van, {})
        is_out = van in day.broken or day.is_deleted(van)
        by = day.broken.get(van, self.now) - _DOUBTFUL_SECONDS if is_out else self.now
        legs, carried = self._driven(van, own, by)
        route = day.given.get(van)
        last_seconds = own[key_of(legs[-1].last_stop)].seconds if legs else None
        left_at = max(self._freed_at(van, legs[-1]) if legs else 0, day.repaired.get(van, 0))
        ahead: list[Expected] = []
        if route:
            last = legs[-1].last_stop if legs and legs[-1].route is route else None
            ahead = self._project(
                route, last, left_at if last else max(left_at, route.start_seconds)
            )
        elif legs:
            ahead = self._way_home(van, legs[-1], left_at)
        passed = takewhile(lambda one: one.seconds <= by and not _is_stop(one), ahead)
        reached = [ahead[0], *passed][-1] if legs else None
        depot = reached and self._depot_reached(legs[-1].route, reached, by)
        if route and legs and route is not legs[-1].route:
            is_back = self._is_back_for(day.history[van][-1], legs[-1], by)
            depot = day.depots[route.depot.name] if is_back else depot
        return VanProgress(
            van=van,
            route=day.routes.get(van),
            is_out=is_out,
            made=len(own),
            legs=tuple(legs),
            last_seconds=last_seconds,
            carried=() if depot else tuple(carried),
            depot=depot,
            ahead=() if is_out else tuple(ahead),
        )

    def _freed_at(self, van: str, driven: DrivenPart) -> int:
        """When it left its last stop. If the rest of its trip went later, it turned only then."""
        day, (route, last) = self.day, driven
        left_at, rest = self._visits[van][key_of(last)].seconds, _rest_of_trip(driven)
        is_given = route is day.given.get(van)
        if is_given and any(key in day.to_do for key in rest):
            return left_at
        cut_short = next(one.cut_short for one in day.history[van] if one.route is route)
        moments = [cut_short.get(key, 0) for key in rest]
        turned_at = max(moments + [day.made[key].seconds for key in rest[1:] if key in day.made])
        return max(left_at, turned_at if is_given else min(turned_at, day.relieved.get(van, 0)))

    def _is_back_for(self, drawn: Drawn, driven: DrivenPart, by: int) -> bool:
        """Whether a van that had driven some of an earlier round begins this one at a depot.

        Taps that came in after it was drawn up may show that the van was still on the road.
        """
        van, depot = drawn.route.van, drawn.route.depot
        if depot.name not in self.day.depots:
            return False
        visit = self._visits[van][key_of(driven.last_stop)]
        if not drawn.at or visit.received_at <= drawn.at:
            return True
        is_bound = len(_rest_of_trip(driven)) == 1
        return is_bound and self._way_home(van, driven, visit.seconds)[-1].seconds <= by

    def _way_home(self, van: str, driven: DrivenPart, left_at: int) -> list[Expected]:
        """Of a van that was left with nothing. Unless it was bound for a depot, it turned then."""
        route, last = driven
        halts = [halt for halt, _ in route.legs()]
        following = halts[halts.index(last) + 1]
        if isinstance(following, planning.Stop):
            left_at, last = max(left_at, self.day.relieved.get(van, 0)), route.stops[-1]
            following = route.hand_in_after(last)
        arrival = left_at + (following.seconds if following else route.end_seconds) - _leaving(last)
        if not (following and following.mail_centre):
            return [Expected(None, arrival)]
        rest = route.end_seconds - (route.hand_in_after(route.stops[-1]) or following).seconds
        return [Expected(following, arrival), Expected(None, arrival + rest)]

    def _depot_reached(
        self, driven: planning.Route, first: Expected, by: int
    ) -> planning.Depot | None:
        if isinstance(first.halt, planning.Stop) or first.seconds > by:
            return None
        if first.halt:
            return self.day.depots.get(first.halt.depot)
        home = driven.end_depot or driven.depot
        if driven.ends_at_last_box:
            return home.mail_depot if home.mail_centre else None
        return home

    def _driven(
        self, van: str, own: dict[StopKey, Visit], by: int
    ) -> tuple[list[DrivenPart], list[planning.Stop]]:
        """What the van drove of each round, and the stops that it has emptied since a depot."""
        rounds = self.day.history.get(van, [])
        legs: list[DrivenPart] = []
        unloaded: set[StopKey] = set()
        passed: set[StopKey] = set()
        # A stop that was still in a later round was made there, or its record came in late.
        route_of = {key_of(stop): one.route for one in rounds for stop in one.route.stops}
        for drawn in rounds:
            route = drawn.route
            if legs and self._is_back_for(drawn, legs[-1], by):
                unloaded |= passed
            keys = enumerate(map(key_of, route.stops))
            made = {at: own[key] for at, key in keys if key in own and route_of[key] is route}
            if not made:
                continue
            last = max(made, key=lambda at: (made[at].seconds, at))
            if calls := [call.position for call in route.depot_calls if call.position <= last]:
                unloaded |= passed | {made[at].stop for at in made if at < max(calls)}
            passed |= {visit.stop for visit in made.values()}
            legs.append(DrivenPart(route, route.stops[last]))
        # A box of another round counts too, if it was emptied after all that is unloaded.
        since = max((own[key].seconds for key in unloaded), default=-math.inf)
        carried = [
            self.day.stops[key]
            for key, visit in own.items()
            if visit.is_emptied and key in self.day.stops and key not in unloaded
            if key in passed or visit.seconds > since
            if visit.seconds > self.day.fetched.get(van, -math.inf)
        ]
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
                not_before = max(halt.seconds, halt.posted_seconds or 0, self.now)
                clock = max(clock + halt.arrival_seconds - left[at], not_before)
                ahead.append(Expected(halt, clock))
                clock += halt.service_seconds
            elif halt:
                clock += halt.seconds - left[at]
                ahead.append(Expected(halt, clock))
                unloading = 0 if halt.between_shifts else halt.end_seconds - halt.seconds
                clock = max(clock + unloading - halt.wait_seconds, halt.end_seconds)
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
            at: key_of(halt) in self.day.to_do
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


def _is_stop(expected: Expected) -> bool:
    return isinstance(expected.halt, planning.Stop)


def _rest_of_trip(driven: DrivenPart) -> list[StopKey]:
    """The last stop, and those between it and the next call."""
    halts = dropwhile(
        lambda halt: halt is not driven.last_stop, (h for h, _ in driven.route.legs())
    )
    stops = takewhile(lambda halt: isinstance(halt, planning.Stop), halts)
    return [key_of(stop) for stop in stops if isinstance(stop, planning.Stop)]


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
