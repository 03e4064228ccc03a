"""Finds the stop and the date of each scan, with no database."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

from routing_app.exchange.readers.scans import Scan
from routing_app.learning.learner import Study
from routing_app.learning.taps import Planned, Tap, ends_of_drives, planned_stops
from routing_app.planning import DAYS, InputError, Plan, Stop

# A scan that is further than this from its box's planned time was on some other round.
_FURTHEST_SECONDS = 3 * 3600

_ByBox = dict[str, list[tuple[Stop, Planned]]]


def study_scans(scans: Iterable[Scan], plans: Sequence[Plan], time_zone: str) -> Study:
    """A date goes by the plans for its weekday, or else by the first.

    Several for one day count together. Raises InputError if two of those make the same collection.
    """
    ends = [ends_of_drives(plan.routes) for plan in plans]
    return Study(_taps(scans, plans, time_zone), lambda stop: ends[stop.plan][stop.key])


def _taps(scans: Iterable[Scan], plans: Sequence[Plan], time_zone: str) -> list[Tap]:
    zone, of_day = ZoneInfo(time_zone), _by_day(plans)
    week = [of_day.get(day, of_day[plans[0].day]) for day in DAYS]
    known = {box for its in of_day.values() for box in its}
    loosely = {_loose(box): box for box in sorted(known)}
    taps = []
    for scan in scans:
        box = scan.box if scan.box in known else loosely.get(_loose(scan.box), "")
        local = scan.at.astimezone(zone).replace(tzinfo=None)
        clocks = {
            when: (local - datetime.combine(when, time())).total_seconds()
            for when in (local.date(), local.date() - timedelta(1))
        }
        today, now = local.date(), clocks[local.date()]
        nearest = float(_FURTHEST_SECONDS)
        tap = Tap(today, now, scan.van, None, None, scan.is_emptied)
        for when, seconds in clocks.items():
            for stop, planned in week[when.weekday()].get(box, ()):
                if (off := abs(seconds - stop.seconds)) < nearest:
                    nearest, van = off, scan.van or planned.van
                    tap = Tap(when, seconds, van, planned, stop.posted_seconds, scan.is_emptied)
        taps.append(tap)
    return taps


def _loose(box: str) -> str:
    """A spreadsheet drops leading zeros, and a scanner may write capitals."""
    return box.casefold().lstrip("0")


def _by_day(plans: Sequence[Plan]) -> dict[str | None, _ByBox]:
    found: dict[str | None, _ByBox] = {plan.day: defaultdict(list) for plan in plans}
    for number, plan in enumerate(plans):
        for route in plan.routes:
            stops = [((stop.box, stop.collection), stop) for stop in route.stops]
            halts = map(vars, route.depot_calls), map(vars, route.breaks)
            van = f"{number} {route.van}"  # Two depots may each have a Van 1.
            planned = planned_stops(number, van, route.start_seconds, stops, *halts)
            for stop, one in zip(route.stops, planned, strict=True):
                if any(other.key == one.key for _, other in found[plan.day][stop.box]):
                    raise InputError(
                        f"Box {stop.box} is in two plans for the same day, so its scans could be "
                        "of either. Give only the plan that was driven"
                    )
                found[plan.day][stop.box].append((stop, one))
    return found
