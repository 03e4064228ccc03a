"""Changing what is driven on a day of the week, or on one date."""

from datetime import date, timedelta

from django.db import transaction
from django.utils import timezone

from routing_app import planning
from routing_app.day.calendar import Calendar
from routing_app.day.closing import close_dates
from routing_app.day.handing_over import carry_on
from routing_app.day.stages import Stages, open_dates
from routing_app.models import Area, Logbook, Plan, PlanInUse, SpecialDate, Stop
from routing_app.planning import InputError


@transaction.atomic
def put_in_use(area: Area, day: str, plan: Plan | None) -> None:
    """With no plan, that day has none. Raises InputError if the plan cannot be driven that day."""
    area.lock()
    if plan and (obstacle := obstacle_to_using(plan, day)):
        raise InputError(obstacle)
    calendar = Calendar(area)
    close_dates(area, before=calendar.today())  # The past is judged by the week as it was.
    under_way = [Stages(calendar, when) for when in open_dates(calendar)]
    if plan:
        _use(calendar, day, plan)
    else:
        PlanInUse.objects.filter(area=area, day=day).delete()
    for stages in under_way:
        carry_on(stages)


def _use(calendar: Calendar, day: str, plan: Plan) -> None:
    area, today = calendar.area, calendar.today()
    _, is_first = PlanInUse.objects.update_or_create(area=area, day=day, defaults={"plan": plan})
    logbook = Logbook.of(area)
    is_first_for_today = is_first and calendar.day(today) == day
    if is_first_for_today and _has_begun(plan, calendar.seconds(today, timezone.now())):
        # Nobody could have recorded the stops that are already past.
        logbook.open_from = today + timedelta(1)
    logbook.open_from = logbook.open_from or today
    logbook.save()


def obstacle_to_using(plan: Plan, day: str) -> str:
    name = planning.DAYS[day]
    if plan.status != Plan.Status.DONE:
        return f"{plan} is not finished."
    if plan.is_draft:
        return f"{plan} is a draft. Keep it first."
    if plan.day and plan.day != day:
        return (
            f"{plan} keeps {planning.DAYS[plan.day]}'s posted times and road rules, not {name}'s."
        )
    visited = () if plan.day else (box for box in plan.frozen().boxes if not box.on_delivery)
    if any(box.collections(day) != (None,) for box in visited):
        return f"{plan} ignores posted times, so it would empty boxes too early. Plan for {name}."
    return ""


@transaction.atomic
def set_special_date(area: Area, when: date, runs_as: str | None, name: str = "") -> None:
    """`runs_as` is a day of the week, "" for no collection, or None to make the date ordinary."""
    area.lock()
    if when < Calendar(area).today():
        raise InputError("That date is past, and its records were judged by the times of that day.")
    before = Stages(Calendar(area), when)
    if runs_as is None:
        SpecialDate.objects.filter(area=area, date=when).delete()
    else:
        values = {"runs_as": runs_as, "name": name}
        SpecialDate.objects.update_or_create(area=area, date=when, defaults=values)
    carry_on(before)


def _has_begun(plan: Plan, seconds: int) -> bool:
    return Stop.objects.filter(route__plan=plan, seconds__lt=seconds).exists()
