"""An area's records as taps beside their planned stops, to learn from."""

from collections import Counter, defaultdict
from datetime import date
from functools import cache
from uuid import UUID

from django.db.models import TextField
from django.db.models.functions import Cast

from routing_app.day.calendar import Calendar
from routing_app.learning.learner import Study
from routing_app.learning.taps import Ends, Planned, StopKey, Tap, ends_of_drives, planned_stops
from routing_app.models import Plan, Record, Route, Stop


def study_records(calendar: Calendar, first: date, last: date) -> Study:
    """Boxes have their ids of today.

    A record that was stored with no plan in use goes by the one that its weekday has now.
    """
    records = Record.objects.filter(area=calendar.area).judged().standing()
    scanned_before = records.filter(source=Record.Source.SCANNER, date__lt=first)
    left_out: Counter[str] = Counter()
    left_out["scanned before these dates"] = scanned_before.count()
    left_out["of today, which count from tomorrow"] = records.filter(date__gt=last).count()
    refs = dict(calendar.area.boxes.values_list("key", "ref"))
    planned = cache(lambda plan_id: _planned(plan_id, refs))
    # Keys and posted times come again every day, so each is converted once.
    box_id, van_id = cache(lambda key: _id_of(UUID(key), refs)), cache(lambda key: str(UUID(key)))
    posted_seconds = cache(calendar.seconds)
    rows = records.filter(date__range=(first, last)).annotate(
        box_text=Cast("box_key", TextField()), van_text=Cast("van_key", TextField())
    )
    columns = "date at posted_at van_text van source plan_id box_text collection outcome"
    taps = []
    for row in rows.values_list(*columns.split(), named=True).iterator():
        if row.source == Record.Source.DESK:
            left_out["typed in at the desk"] += 1  # Such a time is somebody's memory.
        elif row.date in calendar.special:
            left_out["of a special date"] += 1
        elif plan_id := row.plan_id or getattr(calendar.plan(row.date), "pk", None):
            stop = planned(plan_id).get((box_id(row.box_text), row.collection))
            van = van_id(row.van_text) if row.van_text else row.van or (stop.van if stop else "")
            seconds = calendar.seconds(row.date, row.at)
            posted = row.posted_at and posted_seconds(row.date, row.posted_at)
            is_emptied = row.outcome == Record.Outcome.EMPTIED
            taps.append(Tap(row.date, seconds, van, stop, posted, is_emptied))
        else:
            left_out["with no plan in use for their weekday, which count once it has one"] += 1
    ends = cache(lambda plan_id: _ends(plan_id, refs))
    study = Study(taps, lambda stop: ends(stop.plan)[stop.key])
    study.gaps.left_out += left_out
    return study


def _id_of(key: UUID, refs: dict[UUID, str]) -> str:
    return refs.get(key, str(key))


def _planned(plan_id: int, refs: dict[UUID, str]) -> dict[StopKey, Planned]:
    """From the rows, which are far quicker to read than plan.json. Release 0.1 stored no drives."""
    rows = Stop.objects.filter(route__plan=plan_id).exclude(free_seconds=None)
    times = "seconds", "wait_seconds", "drive_seconds", "free_seconds", "service_seconds"
    stops = defaultdict(list)
    for row in rows.values_list("route", "box_key", "collection", *times, named=True):
        stops[row.route].append(((_id_of(row.box_key, refs), row.collection), row))
    return {
        stop.key: stop
        for one in Route.objects.filter(plan=plan_id)
        for stop in planned_stops(
            plan_id, str(one.van_key), one.start_seconds, stops[one.pk], one.depot_calls, one.breaks
        )
    }


def _ends(plan_id: int, refs: dict[UUID, str]) -> dict[StopKey, Ends]:
    plan = Plan.objects.get(pk=plan_id)
    keys, ends = plan.keys().boxes, ends_of_drives(plan.outcome().routes)
    return {(_id_of(keys[box], refs), number): one for (box, number), one in ends.items()}
