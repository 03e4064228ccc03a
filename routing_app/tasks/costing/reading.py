"""An area's ordinary week as planning takes it: no special date, and no closure with dates."""

from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from django.db import transaction

from routing_app import planning
from routing_app.exchange.cells.kinds import from_stored
from routing_app.models import Area, Costing, Plan, PlanInUse, PostBox, RoadMap
from routing_app.models.costing import WeekInputs
from routing_app.models.plans.inputs import Keys
from routing_app.planning.inputs import BOX_FIELDS
from routing_app.planning.inputs.options import STORED_OPTIONS
from routing_app.review.costing.parts import Day
from routing_app.roads import TYPICAL_TRAFFIC

_WORKING_DAYS = list(planning.DAYS)[:5]


class Week(NamedTuple):
    """`in_use` has the live area's plans, by weekday."""

    road_map: RoadMap
    revision: int
    basis: list[Any]
    inputs: WeekInputs
    boxes: list[planning.Box]
    days: dict[str, Day]
    in_use: dict[str, Plan]


@lru_cache(1024)  # Thousands of boxes share a handful of labels.
def collections_by_day(label: str, closed: str) -> dict[str, int]:
    """How many a box has on each day, by its stored posted times and closed days."""
    times = from_stored(BOX_FIELDS["posted_times"], label)
    days = from_stored(BOX_FIELDS["closed_days"], closed)
    box = planning.Box("Any", 0, 0, posted_times=times, closed_days=days)
    return {day: len(box.collections(day)) for day in planning.DAYS}


def days_of_week(area: Area) -> list[str]:
    """Saturday and Sunday count if a box is posted, a van is rostered or a plan is in use on them.

    A scenario has its live area's days too, so that it saves no day's work without dropping it.
    """
    areas = {area, area.live_area}
    boxes = PostBox.objects.filter(area__in=areas, active=True, on_delivery=False)
    labels = set(boxes.exclude(posted_times="").values_list("posted_times", "closed_days"))
    posted = [collections_by_day(*label) for label in labels]
    named = {*_WORKING_DAYS, *(day for one in areas for v in one.van_inputs() for day in v.days)}
    named.update(PlanInUse.objects.filter(area=area.live_area).values_list("day", flat=True))
    return [day for day in planning.DAYS if day in named or any(week[day] for week in posted)]


def read_week(area: Area, effort: str) -> Week:
    with transaction.atomic():
        area.lock()
        area = Area.objects.select_related("road_map", "live").get(pk=area.pk)
        rows = list(area.boxes.filter(active=True).prefetch_related("vans", "depot"))
        depots = [depot.as_input() for depot in area.depots.all()]
        inputs = WeekInputs(area.van_inputs(), depots, Keys.of(area))
        rules, traffic, basis = area.rules(), area.traffic(), Costing.basis_of(area)
        used = dict(PlanInUse.objects.filter(area=area.live_area).values_list("day", "plan"))
        plans, weekdays = Plan.objects.in_bulk(used.values()), days_of_week(area)
    in_use = {day: plans[used[day]] for day in planning.DAYS if day in used}
    usual = planning.Options(
        time_limit=planning.EFFORTS[effort], rules=rules, traffic=traffic, units=area.units
    )
    boxes, days = [row.as_input() for row in rows], {}
    for day in weekdays:
        pairs = zip(rows, boxes, strict=True)
        loaded = [row.as_input(day) if row.day_loads else box for row, box in pairs]
        days[day] = Day(loaded, _like(plan_for(day, in_use), replace(usual, day=day)))
    return Week(area.road_map, area.revision, basis, inputs, boxes, days, in_use)


def plan_for(day: str, in_use: dict[str, Plan]) -> Plan | None:
    """A day with no plan in use goes by the first that has one."""
    return in_use.get(day) or next(iter(in_use.values()), None)


def _like(plan: Plan | None, options: planning.Options) -> planning.Options:
    """With the rules that a plan was held to, such as its lateness. The aim stays the cost."""
    if plan is None or not plan.traffic:  # Release 0.1 offered no such choices.
        return options
    chosen = {
        option.attribute: option.for_planning(getattr(plan, option.key))
        for option in STORED_OPTIONS
        if option.group == "day" and option.attribute not in ("", "day")
    }
    traffic = {"area": options.traffic, "typical": TYPICAL_TRAFFIC}.get(plan.traffic)
    return replace(options, traffic=traffic, **chosen)
