"""The seven days side by side, special dates, and pruning."""

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from routing_app import planning
from routing_app.day import pruning
from routing_app.day.calendar import Calendar
from routing_app.day.overview import week_days
from routing_app.day.week import put_in_use, set_special_date
from routing_app.forms.day.planning import WeekPlanForm
from routing_app.forms.day.week import PruneForm, SpecialDateForm
from routing_app.forms.fields import whole_number
from routing_app.forms.plans.queueing import missing_for_plan
from routing_app.models import Area, SpecialDate
from routing_app.views.access import get_live_area
from routing_app.views.day.pages import day_page
from routing_app.wording import counted

_WORKING_DAYS = list(planning.DAYS)[:5]


def index(request: HttpRequest, area_id: int) -> HttpResponse:
    """What is posted here is a special date."""
    area = get_live_area(request, area_id)
    form = SpecialDateForm(request.POST or None)
    if form.is_valid():
        try:
            set_special_date(area, *(form.cleaned_data[n] for n in ("date", "runs_as", "name")))
            return redirect("week", area.pk)
        except planning.InputError as error:
            form.add_error("date", str(error))
    calendar = Calendar(area)
    days, today = week_days(calendar), calendar.today()
    coming = (one for when, one in calendar.special.items() if when >= today)
    return day_page(
        request,
        calendar,
        "week",
        "week",
        days=days,
        today=calendar.day(today),
        stale=[day for day in days if day.needs_planning],
        ready=[day for day in days if day.newer],
        is_pending=any(day.pending for day in days),
        dates=[(one, calendar.plan(one.date)) for one in coming],
        form=form,
    )


@require_POST
def use(request: HttpRequest, area_id: int, day: str) -> HttpResponse:
    """Puts `plan` in use. If it is left empty, the day has none."""
    area = get_live_area(request, area_id)
    if day not in planning.DAYS or "plan" not in request.POST:
        raise Http404
    return _use(request, area, {day: request.POST["plan"]})


@require_POST
def use_several(request: HttpRequest, area_id: int) -> HttpResponse:
    """Takes a plan's id under each day's key."""
    chosen = {day: request.POST[day] for day in planning.DAYS if day in request.POST}
    return _use(request, get_live_area(request, area_id), chosen)


def plan(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_live_area(request, area_id, edit=True)
    form = WeekPlanForm(request.POST or None, area=area, user=request.user)
    if form.is_valid():
        try:
            form.save()
            return redirect("week", area.pk)
        except planning.InputError as error:
            form.add_error(None, str(error))
    calendar = Calendar(area)
    days = week_days(calendar)
    usual = [
        day.key
        for day in days
        if day.plan or day.has_posted_times or (day.collections and day.key in _WORKING_DAYS)
    ]
    return day_page(
        request,
        calendar,
        "week",
        "plan_week",
        form=form,
        days=days,
        chosen=request.POST.getlist("days") if form.is_bound else usual,
        missing=missing_for_plan(area),
    )


@require_POST
def clear_date(request: HttpRequest, area_id: int, date_id: int) -> HttpResponse:
    area = get_live_area(request, area_id)
    when = get_object_or_404(SpecialDate, area=area, pk=date_id).date
    try:
        set_special_date(area, when, None)
    except planning.InputError as error:
        messages.error(request, str(error))
    return redirect("week", area.pk)


def prune(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_live_area(request, area_id, edit=True)
    form = PruneForm(request.POST or {"days": request.GET.get("days", PruneForm.USUAL_DAYS)})
    if not form.is_valid():
        return day_page(request, Calendar(area), "week", "prune", form=form)
    days = form.cleaned_data["days"]
    if request.POST:
        seen = map(form.seen, ("plans", "maps", "proposals"))
        plans, maps, proposals = pruning.prune(area, days, *seen)
        deleted = f"{counted(plans, 'plan')} and {counted(maps, 'map')}"
        if proposals:
            deleted = f"{counted(proposals, 'proposal')}, {deleted}"
        messages.success(request, f"Deleted {deleted}.")
        return redirect("week", area.pk)
    found = {
        "plans": pruning.old_plans(area, days),
        "maps": pruning.replaced_maps(area, days),
        "proposals": pruning.old_proposals(area, days),
    }
    return day_page(request, Calendar(area), "week", "prune", form=form, **found)


def _use(request: HttpRequest, area: Area, chosen: dict[str, str]) -> HttpResponse:
    said = []
    try:
        with transaction.atomic():
            area.lock()
            for day, pk in chosen.items():
                one = get_object_or_404(area.plans, pk=whole_number(pk) or 0) if pk else None
                put_in_use(area, day, one)
                said.append(f"{one or 'No plan'} is in use on {planning.DAYS[day]}s.")
    except planning.InputError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, said[0] if len(said) == 1 else "The new plans are in use.")
    return redirect("week", area.pk)
