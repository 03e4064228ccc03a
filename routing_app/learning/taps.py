"""A tap is a record or a scan, beside what the plan said of its stop."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from itertools import accumulate
from typing import Any, NamedTuple

from routing_app.planning import Route
from routing_app.roads import TYPICAL_TRAFFIC
from routing_app.roads.traffic.between import Position
from routing_app.roads.traffic.profile import HOUR_SECONDS

StopKey = tuple[str, int]  # A box, and which of its collections of the day.
Ends = tuple[Position, Position]  # Of a drive.

_FACTORS = TYPICAL_TRAFFIC.hours_from("mon")
_RUNNING = list(accumulate(_FACTORS, initial=0.0))


class Planned(NamedTuple):
    plan: int
    key: StopKey
    before: StopKey | None  # The stop before it.
    position: int  # How many stops come before it.
    van: str
    leaves: int  # When its round starts.
    arrives: int
    drive_seconds: int  # The drive to it.
    free_seconds: int  # The same on empty roads.
    service_seconds: int
    has_halt: bool  # A break or a call at a depot comes on the way to it.
    break_seconds: int

    @property
    def box(self) -> str:
        return self.key[0]


class Tap(NamedTuple):
    """Times are seconds after the midnight of the round's date."""

    date: date
    seconds: float
    van: str
    stop: Planned | None  # None if the plan has no such stop.
    posted: float | None
    is_emptied: bool


class Drive(NamedTuple):
    """Two guesses at what a drive takes at some hour. The taps show which is nearer."""

    hour: int  # Of the week.
    planned: float  # With what the plan knew of the roads: their classes, and town or country.
    plain: float  # As if typical traffic slowed every road alike.


def planned_stops(
    plan: int,
    van: str,
    leaves: int,
    stops: Iterable[tuple[StopKey, Any]],
    calls: Iterable[Mapping[str, Any]],
    breaks: Iterable[Mapping[str, Any]],
) -> Iterator[Planned]:
    """Of one round. Each key comes with a plan's Stop, or with its stored row."""
    rests = {one["position"]: one["end_seconds"] - one["seconds"] for one in breaks}
    halts, before = {one["position"] for one in calls} | set(rests), None
    for at, (key, stop) in enumerate(stops):
        arrives = stop.seconds - stop.wait_seconds
        times = leaves, arrives, stop.drive_seconds, stop.free_seconds, stop.service_seconds
        yield Planned(plan, key, before, at, van, *times, at in halts, rests.get(at, 0))
        before = key


def ends_of_drives(routes: Iterable[Route]) -> dict[StopKey, Ends]:
    """Those of the drive to each stop, from the stop before or the depot."""
    found = {}
    for route in routes:
        start = route.depot.lat, route.depot.lon
        for stop in route.stops:
            end = stop.pickup.lat, stop.pickup.lon
            found[stop.box, stop.collection], start = (start, end), end
    return found


def drive_to(stop: Planned, when: date, leaving: float) -> Drive:
    midnight, seconds = 24 * HOUR_SECONDS * when.weekday(), stop.drive_seconds
    now = _factor(midnight + leaving, seconds)
    then = _factor(midnight + stop.arrives - seconds, seconds)
    hour = int((midnight + leaving + seconds / 2) // HOUR_SECONDS) % len(_FACTORS)
    return Drive(hour, seconds * now / then, stop.free_seconds * now)


def _factor(start: float, seconds: float) -> float:
    """The mean of the typical ones, over so many seconds from that time of the week."""
    return (_total(start + seconds + 1) - _total(start)) * HOUR_SECONDS / (seconds + 1)


def _total(time: float) -> float:
    hours, part = divmod(time / HOUR_SECONDS, 1)
    weeks, hour = divmod(int(hours), len(_FACTORS))
    return weeks * _RUNNING[-1] + _RUNNING[hour] + part * _FACTORS[hour]
