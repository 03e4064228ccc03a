"""The rounds that are driven on a date, and what has been recorded on them."""

from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from django.utils import timezone

from routing_app import planning
from routing_app.day.calendar import Calendar
from routing_app.models import Handover, Plan, Record, Route

# How long after its planned end a night round is still the one that is shown.
_OVERRUN = timedelta(hours=3)


class DayRounds(NamedTuple):
    """`rounds` are those of the plan in use or, after a handover, those of what was left."""

    date: date
    plan: Plan
    whole: planning.Plan
    rounds: planning.Plan
    handover: Handover | None

    @property
    def version(self) -> str:
        return f"{self.date}.{self.plan.pk}.{self.handover.pk if self.handover else 0}"

    def route(self, van: str) -> planning.Route | None:
        return next((route for route in self.rounds.routes if route.van == van), None)


def rounds_on(calendar: Calendar, when: date) -> DayRounds | None:
    if (plan := calendar.plan(when)) is None:
        return None
    whole = _planned(plan.pk, plan.created_at)
    handovers = Handover.objects.filter(area=calendar.area, date=when, base=plan).defer("rest")
    if handover := handovers.first():
        return DayRounds(when, plan, whole, _left(handover.pk, handover.created_at), handover)
    return DayRounds(when, plan, whole, whole, None)


def working_date(calendar: Calendar, van: str | None = None) -> date:
    """Today, or yesterday while a night round, of that van or of any, is still out."""
    today = calendar.today()
    yesterday = today - timedelta(1)
    if plan := calendar.plan(yesterday):
        ends_after = max(calendar.seconds(yesterday, timezone.now() - _OVERRUN), 24 * 3600)
        still_out = Route.objects.filter(plan=plan, end_seconds__gt=ends_after)
        if (still_out.filter(van=van) if van else still_out).exists():
            return yesterday
    return today


def standing_collections(calendar: Calendar, when: date) -> dict[tuple[str, int], Record]:
    """For each box and collection that has a record, the latest that stands."""
    records = Record.objects.filter(area=calendar.area, date=when).exclude(verdict="").standing()
    return {(record.box, record.collection): record for record in records}


# Reading a plan.json takes longer than all else that a phone asks for. Neither kind ever changes,
# and the time tells a row from an earlier one that had its id.
@lru_cache(maxsize=16)
def _planned(plan_id: int, created_at: datetime) -> planning.Plan:
    return Plan.objects.get(pk=plan_id).outcome()


@lru_cache(maxsize=16)
def _left(handover_id: int, created_at: datetime) -> planning.Plan:
    return planning.Plan.from_json(Handover.objects.get(pk=handover_id).rest)
