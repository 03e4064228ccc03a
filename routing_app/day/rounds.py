"""The rounds that are driven on a date, and what has been recorded on them."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from django.utils import timezone

from routing_app import planning
from routing_app.day.calendar import Calendar
from routing_app.models import Handover, Plan, Route
from routing_app.models.plans.rounds import StopKey

# How long after its planned end a round may still be under way. More lets a later van finish on
# its own date, and shows the next date's round later.
OVERRUN_SECONDS = 3 * 3600
_PLANS_KEPT = 32  # In each process. More is quicker across many areas, at some MB each.


class DayRounds(NamedTuple):
    """`stages` are the plan in use, and then what was left of it at each handover."""

    date: date
    plan: Plan
    stages: tuple[planning.Plan, ...]
    handover: Handover | None

    @property
    def present(self) -> planning.Plan:
        return self.stages[-1]

    @property
    def version(self) -> str:
        return f"{self.date}.{self.plan.pk}.{self.handover.pk if self.handover else 0}"

    @property
    def vans_out(self) -> list[str]:
        return self.handover.vans_out if self.handover else []

    def route(self, van: str) -> planning.Route | None:
        return route_of(self.present, van)

    def stops(self) -> dict[StopKey, planning.Stop]:
        """All that any stage has in a round."""
        return {key_of(stop): stop for stage in self.stages for stop in stops_of(stage)}


def key_of(stop: planning.Stop | planning.Unserved) -> StopKey:
    return stop.box, stop.collection


def route_of(stage: planning.Plan, van: str) -> planning.Route | None:
    return next((route for route in stage.routes if route.van == van), None)


def stops_of(stage: planning.Plan) -> Iterator[planning.Stop]:
    return (stop for route in stage.routes for stop in route.stops)


def rounds_on(calendar: Calendar, when: date) -> DayRounds | None:
    if (plan := calendar.plan(when)) is None:
        return None
    handovers = _handovers(calendar, when)
    rests = (_rest(one.pk, one.created_at) for one in handovers)
    stages = (_whole(plan.pk, plan.created_at), *rests)
    return DayRounds(when, plan, stages, handovers[-1] if handovers else None)


def open_dates(calendar: Calendar, van: str | None = None) -> list[date]:
    """Today, and yesterday while that van or any may still be out. The likelier comes first."""
    now, today = timezone.now(), calendar.today()
    yesterday = today - timedelta(1)
    over_if_ended_by = calendar.seconds(yesterday, now) - OVERRUN_SECONDS
    if all(end <= over_if_ended_by for _, end in _hours(calendar, yesterday, van)):
        return [today]
    has_begun = any(
        start <= calendar.seconds(today, now) for start, _ in _hours(calendar, today, van)
    )
    return [today, yesterday] if has_begun else [yesterday, today]


def _hours(calendar: Calendar, when: date, van: str | None) -> list[tuple[int, int]]:
    """From the plan's rows, which spares reading the plan.json of a date that is over."""
    routes = Route.objects.filter(plan=calendar.plan(when))
    hours = list(routes.values_list("van", "start_seconds", "end_seconds"))
    for handover in _handovers(calendar, when)[-1:]:
        rest = _rest(handover.pk, handover.created_at)
        hours += [(route.van, route.start_seconds, route.end_seconds) for route in rest.routes]
    return [(start, end) for name, start, end in hours if van in (None, name)]


def _handovers(calendar: Calendar, when: date) -> list[Handover]:
    handovers = Handover.objects.filter(area=calendar.area, date=when, base=calendar.plan(when))
    return list(handovers.defer("rest").order_by("pk"))


# Reading a plan.json takes longer than all else that a phone asks for. Neither kind ever changes,
# and the time tells a row from an earlier one that had its id.
@lru_cache(_PLANS_KEPT)
def _whole(plan_id: int, created_at: datetime) -> planning.Plan:
    return Plan.objects.get(pk=plan_id).outcome()


@lru_cache(_PLANS_KEPT)
def _rest(handover_id: int, created_at: datetime) -> planning.Plan:
    return planning.Plan.from_json(Handover.objects.get(pk=handover_id).rest)
