"""A tap is a record or a scan, beside what the plan said of its stop."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Any, NamedTuple

from routing_app.roads import TYPICAL_TRAFFIC
from routing_app.roads.traffic.profile import HOUR_SECONDS

StopKey = tuple[str, int]  # A box, and which of its collections of the day.


class Planned(NamedTuple):
    plan: int
    key: StopKey
    before: StopKey | None  # The stop before it.
    position: int  # How many stops come before it.
    van: str
    leaves: int  # When its round starts.
    free_seconds: int  # The drive to it, on empty roads.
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


def planned_stops(
    plan: int,
    van: str,
    leaves: int,
    stops: Iterable[tuple[StopKey, int, int]],
    calls: Iterable[Mapping[str, Any]],
    breaks: Iterable[Mapping[str, Any]],
) -> Iterator[Planned]:
    """Of one round. Each of `stops` is a key, a drive on empty roads and a time to empty."""
    rests = {one["position"]: one["end_seconds"] - one["seconds"] for one in breaks}
    halts, before = {one["position"] for one in calls} | set(rests), None
    for at, (key, *seconds) in enumerate(stops):
        free, service = seconds
        yield Planned(
            plan, key, before, at, van, leaves, free, service, at in halts, rests.get(at, 0)
        )
        before = key


def hour_of_week(when: date, seconds: float) -> int:
    return int(24 * when.weekday() + seconds // HOUR_SECONDS) % (7 * 24)


def typical_drive(stop: Planned, when: date, leaving: float) -> float:
    """Not the planned time, since plans may have been made with different traffic."""
    day, hour = divmod(hour_of_week(when, leaving + stop.free_seconds / 2), 24)
    return stop.free_seconds * TYPICAL_TRAFFIC.hours[day][hour]
