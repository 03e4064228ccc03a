"""Finds the stop and the date of each scan, with no database."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

from routing_app.exchange.readers.scans import Scan
from routing_app.learning.learner import Study
from routing_app.learning.taps import Planned, Tap, planned_stops
from routing_app.planning import DAYS, Plan, Stop

# A scan that is further than this from its box's planned time was on some other round.
_FURTHEST_SECONDS = 3 * 3600


def study_scans(scans: Iterable[Scan], plans: Sequence[Plan], time_zone: str) -> Study:
    """A date goes by the plan for its weekday, or else by the first plan."""
    stops = [{(s.box, s.collection): s for r in plan.routes for s in r.stops} for plan in plans]
    return Study(_taps(scans, plans, time_zone), lambda one: stops[one.plan][one.key])


def _taps(scans: Iterable[Scan], plans: Sequence[Plan], time_zone: str) -> list[Tap]:
    zone, stops = ZoneInfo(time_zone), [_by_box(*pair) for pair in enumerate(plans)]
    of_day = {plan.day: its for plan, its in zip(plans, stops, strict=True)}
    week = [of_day.get(day, stops[0]) for day in DAYS]
    known = {box for its in stops for box in its}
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


def _by_box(number: int, plan: Plan) -> dict[str, list[tuple[Stop, Planned]]]:
    found = defaultdict(list)
    for route in plan.routes:
        stops = [((s.box, s.collection), s.free_seconds, s.service_seconds) for s in route.stops]
        halts = map(vars, route.depot_calls), map(vars, route.breaks)
        planned = planned_stops(number, route.van, route.start_seconds, stops, *halts)
        for pair in zip(route.stops, planned, strict=True):
            found[pair[0].box].append(pair)
    return found
