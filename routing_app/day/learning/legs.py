"""The planned legs that the records time: from the tap at one stop to the tap at the next."""

from collections import Counter, defaultdict
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple
from uuid import UUID

from routing_app.day.calendar import Calendar
from routing_app.day.learning.fitting import Gap
from routing_app.models import Record, Route, Stop
from routing_app.models.plans.rounds import StopKey

# A van that beat the planned drive by this much and would still have been early may have waited.
# A lower share leaves out more legs, and a higher one counts some waiting as emptying.
_QUICKEST_DRIVE = 0.7
_SHORTEST_GAP = 10  # Seconds. Taps that are closer were made together, afterwards.
_LONGEST_EMPTYING = 900  # Seconds. Any more, even every day, is a break that the plan lacks.


class RecordedLeg(NamedTuple):
    plan_id: int
    start: StopKey
    end: StopKey
    began: datetime
    gap: Gap


class _Tap(NamedTuple):
    plan_id: int
    box: str
    collection: int
    outcome: str
    at: datetime
    posted_at: datetime | None


class _Planned(NamedTuple):
    before: StopKey | None
    drive_seconds: int
    has_halt: bool  # A break or a call at a depot comes between the two.
    van: str


def timed_legs(
    calendar: Calendar, first: date, last: date
) -> tuple[list[RecordedLeg], Counter[str]]:
    """With a count of the gaps that were left out, by cause. Boxes have their ids of today.

    A record that was stored with no plan in use goes by the one that its weekday has now.
    """
    records = Record.objects.filter(area=calendar.area).exclude(verdict="")
    left_out: Counter[str] = Counter()
    scans = records.filter(source=Record.Source.SCANNER, date__lt=first)
    left_out["scanned before these dates"] = scans.standing().count()
    left_out["of today, which count from tomorrow"] = (
        records.filter(date__gt=last).standing().count()
    )
    rows = records.filter(date__range=(first, last)).standing()
    found: list[tuple[date, str, _Tap]] = []
    refs = dict(calendar.area.boxes.values_list("key", "ref"))
    columns = ("date", "van_key", "van", "source", "plan_id", "box_key", *_Tap._fields[2:])
    for when, van_key, van, source, plan_id, box, *rest in rows.values_list(*columns):
        if source == Record.Source.DESK:
            left_out["typed in at the desk"] += 1  # Such a time is somebody's memory.
        elif plan_id := plan_id or getattr(calendar.plan(when), "pk", None):
            found.append((when, str(van_key or van), _Tap(plan_id, refs.get(box, str(box)), *rest)))
        else:
            left_out["with no plan in use for their weekday, which count once it has one"] += 1
    planned = _planned_legs({tap.plan_id for _, _, tap in found}, refs)
    rounds: dict[tuple[date, str], list[_Tap]] = defaultdict(list)
    for when, van, tap in found:
        leg = planned.get((tap.plan_id, (tap.box, tap.collection)))
        rounds[when, van or (leg.van if leg else "")].append(tap)
    legs: list[RecordedLeg] = []
    for left, came in (pair for taps in rounds.values() for pair in pairwise(taps)):
        start, end = (left.box, left.collection), (came.box, came.collection)
        leg = planned.get((came.plan_id, end))
        if leg is None or leg.before != start:
            left_out["not in the plan's order"] += 1
        elif cause := _flaw(left, came, leg):
            left_out[cause] += 1
        else:
            gap = Gap(start, came.box, leg.drive_seconds, (came.at - left.at).total_seconds())
            legs.append(RecordedLeg(came.plan_id, start, end, left.at, gap))
    return legs, left_out


def _flaw(left: _Tap, came: _Tap, leg: _Planned) -> str:
    seconds, quickest = (came.at - left.at).total_seconds(), _QUICKEST_DRIVE * leg.drive_seconds
    if leg.has_halt:
        return "with a break or a call at a depot"
    if came.outcome != Record.Outcome.EMPTIED:
        return "at a box that was not emptied"
    if came.posted_at and left.at + timedelta(seconds=quickest) < came.posted_at:
        return "where the van may have waited for the posted time"
    if not max(_SHORTEST_GAP, quickest / 2) <= seconds <= 2 * leg.drive_seconds + _LONGEST_EMPTYING:
        return "unusually long or short"
    return ""


def _planned_legs(plan_ids: set[int], refs: dict[UUID, str]) -> dict[tuple[int, StopKey], _Planned]:
    routes = Route.objects.filter(plan__in=plan_ids).values_list("pk", "depot_calls", "breaks")
    halts = {(pk, one["position"]) for pk, calls, breaks in routes for one in (*calls, *breaks)}
    stops = Stop.objects.filter(route__plan__in=plan_ids).order_by("route_id", "number")
    columns = ("route__plan", "route", "number", "box_key", "collection", "drive_seconds")
    planned, before = {}, None
    for plan_id, route, number, key, collection, drive, van in stops.values_list(
        *columns, "route__van_key"
    ):
        box = refs.get(key, str(key))
        if drive is not None:  # Release 0.1 stored none.
            leg = _Planned(
                before if number > 1 else None, drive, (route, number - 1) in halts, str(van)
            )
            planned[plan_id, (box, collection)] = leg
        before = box, collection
    return planned
