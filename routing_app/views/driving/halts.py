"""A van's round as its phone shows it: each halt in turn, already put into words."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Any

from routing_app import planning
from routing_app.day.rounds import Day
from routing_app.day.tally import key_of
from routing_app.day.taps.seals import Seals
from routing_app.maps import StreetMap, stop_picture
from routing_app.models import Van
from routing_app.models.plans.rounds import StopKey
from routing_app.models.scenery import street_map_of
from routing_app.planning.route import DepotCall, PlannedBreak
from routing_app.roads import InputError, Step
from routing_app.wording import UNITS, amount, duration, sentences

Halt = dict[str, Any]

_SHORTEST_STATED_METRES = 10


def milliseconds(moment: datetime) -> int:
    """A moment as a script counts it."""
    return round(moment.timestamp() * 1000)


class Halts:
    def __init__(self, van: Van, day: Day) -> None:
        self._van, self._calendar, self._day = van, day.calendar, day
        self._seal = partial(Seals().of, day.calendar.area.pk, van.pk)
        self._street_map: StreetMap | None = None
        with suppress(InputError):  # The map's files are lost. The round must still go out.
            self._street_map = street_map_of(day.plan.road_map) if day.plan else None

    def all(self, earlier: Sequence[StopKey]) -> list[Halt]:
        day, van = self._day, self._van.name
        past: Halt = {"steps": [], "is_earlier": True}
        halts = [self._stop(day.stops[key]) | past for key in earlier]
        if route := day.routes.get(van):
            return halts + list(self._along(route))
        if earlier and (before := day.history.get(van)) and van not in day.broken:
            driven = before[-1].route
            is_from_its_end = key_of(driven.stops[-1]) == earlier[-1]
            way: Halt = {} if is_from_its_end else {"steps": []}
            made = [stop for stop in driven.stops if key_of(stop) in earlier]
            if call := driven.hand_in_after(made[-1] if made else driven.stops[0]):
                halts.append(self._call(driven, call) | way | {"time": "", "text": ""})
            halts.append(self._end(driven) | way | {"time": ""})
        return halts

    def _along(self, route: planning.Route) -> Iterator[Halt]:
        if route.depot.name in self._day.depots:
            text = f"Leave at {self._clock(route.start_seconds)}."
            start = self._pause("start", route.depot.name, route.start_seconds, text, "Start")
            yield start | self._moved(route, route.depot.name)
        pauses: list[DepotCall | PlannedBreak] = [*route.depot_calls, *route.breaks]
        pauses.sort(key=lambda one: one.seconds)
        for position, stop in enumerate((*route.stops, None)):
            for one in (one for one in pauses if one.position == position):
                yield self._call(route, one) if isinstance(one, DepotCall) else self._break(one)
            yield self._stop(stop) | self._picture(route, position) if stop else self._end(route)

    def _picture(self, route: planning.Route, position: int) -> Halt:
        if self._street_map is None:
            return {}
        rounds = self._day.present
        index = next(at for at, one in enumerate(rounds.routes) if one is route)
        return {"picture": stop_picture(self._street_map, rounds, index, position)}

    def _stop(self, stop: planning.Stop) -> Halt:
        pickup, posted = stop.pickup, stop.posted_seconds
        posted_at = None if posted is None else self._calendar.moment(self._day.date, posted)
        latest = stop.latest_seconds if stop.own_deadline else None
        closes_at = None if latest is None else self._calendar.moment(self._day.date, latest)
        kerb = "Kerb unknown" if pickup.side_unknown else f"{pickup.kerb.capitalize()} kerb"
        move = self._day.moved.get(key_of(stop))
        return {
            "kind": "stop",
            "id": f"{stop.collection}:{stop.box}",
            "lasting_id": f"{stop.collection}:{self._day.box_keys[stop.box]}",
            "box": stop.box,
            "collection": stop.collection,
            "seal": self._seal(self._day.date, *key_of(stop), self._day.box_keys[stop.box]),
            "title": stop.address or stop.name or pickup.street or f"Box {stop.box}",
            "name": stop.name,
            "notes": sentences(self._long_wait(stop), stop.notes),
            "kerb": kerb + ", across the street" * stop.crosses_street,
            "walk": self._distance(pickup.walk_metres),
            "time": self._clock(stop.seconds),
            "not_before": posted_at and milliseconds(posted_at),
            "by": closes_at and milliseconds(closes_at),
            "what": stop.kind.capitalize(),
            "takes": "" if stop.takes is None else f"Split load: about {amount(stop.takes)}",
            "to": [(move or pickup).lat, (move or pickup).lon],
            "has_moved": bool(move),
            "steps": self._steps(stop.steps),
        }

    def _long_wait(self, stop: planning.Stop) -> str:
        return f"Take a break nearby until {self._clock(stop.seconds)}" * stop.has_long_wait

    def _call(self, route: planning.Route, call: DepotCall) -> Halt:
        title, text = f"Unload at {call.depot}", f"Leave again at {self._clock(call.end_seconds)}."
        if call.mail_centre:
            title = f"Hand in all the mail at {call.depot}"
        elif call.between_shifts:
            title, text = f"Back to {call.depot}", f"This part of the shift ends. {text}"
        if call.wait_seconds:
            text = f"Take a break there. {text}"
        halt = self._pause("call", title, call.seconds, text, "Unloaded")
        way = {"to": [call.lat, call.lon], "steps": self._steps(call.steps)}
        return halt | way | self._moved(route, call.depot)

    def _break(self, one: PlannedBreak) -> Halt:
        title = f"Break of {duration(one.end_seconds - one.seconds)}"
        text = f"From {self._clock(one.seconds)} to {self._clock(one.end_seconds)}."
        return self._pause("break", title, one.seconds, text, "Break taken")

    def _end(self, route: planning.Route) -> Halt:
        halt = {"kind": "end", "id": "end", "time": self._clock(route.end_seconds), "steps": []}
        if route.ends_at_last_box:
            return halt | {"title": "The round ends here"}
        depot = route.end_depot or route.depot
        way = {"to": [depot.lat, depot.lon], "steps": self._steps(route.home_steps)}
        return halt | way | {"title": f"Back to {depot.name}"} | self._moved(route, depot.name)

    def _moved(self, route: planning.Route, depot: str) -> Halt:
        if not (move := self._day.moved_depots(route).get(depot)):
            return {}
        way = move.in_words(self._calendar.area.units)
        notes = f"{depot} has moved {way}. The directions are for its old place."
        return {"to": [move.lat, move.lon], "notes": notes}

    def _pause(self, kind: str, title: str, seconds: int, text: str, action: str) -> Halt:
        """A halt that leaves no record. The driver passes it with a button named `action`."""
        words = {"title": title, "time": self._clock(seconds), "text": text, "action": action}
        return words | {"kind": kind, "id": f"{kind}@{seconds}", "steps": []}

    def _steps(self, steps: Sequence[Step]) -> list[tuple[str, str]]:
        return [
            (step.text, self._distance(step.metres) * (step.metres >= _SHORTEST_STATED_METRES))
            for step in steps
        ]

    def _distance(self, metres: float) -> str:
        return UNITS[self._calendar.area.units].short_distance(metres)

    def _clock(self, seconds: int) -> str:
        return f"{self._calendar.local(self._calendar.moment(self._day.date, seconds)):%H:%M}"
