"""The cost of the week, with scenarios beside the live area."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django.contrib import messages
from django.db import transaction
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from routing_app.day.fills import boxes_with_fills
from routing_app.forms.review.costing import CostingForm
from routing_app.maps.days import Drawing, day_pictures
from routing_app.models import Area, Costing, Part
from routing_app.models.scenery import street_map_of
from routing_app.review.costing.workbook import week_workbook
from routing_app.views.access import get_area
from routing_app.views.downloads import download
from routing_app.views.editing import submitted
from routing_app.wording import DAYS, UNITS

_MOST_COLUMNS = 4  # So many fit on a printed page.
_MAP_SIZE = 480, 320


class Weeks(NamedTuple):
    """`costed` has the live week first. The other scenarios cannot be set beside that one."""

    costed: list[Costing]
    others: list[Area]


def weeks_of(area: Area) -> Weeks:
    """A scenario has only itself beside the live week that it was costed against."""
    done = Costing.objects.filter(status=Costing.Status.DONE).defer("inputs").select_related("area")
    own = done.filter(area=area).first()
    if area.live_id:
        return Weeks([done.get(pk=own.live_id or 0), own] if own else [], [])
    trials = list(done.filter(live=own).order_by("-area")) if own else []
    others = area.scenarios.exclude(pk__in=[one.area_id for one in trials])
    return Weeks([own, *trials] if own else [], list(others))


def show(request: HttpRequest, area_id: int) -> HttpResponse:
    """A POST costs the week. For a live area it costs all its scenarios too."""
    area = get_area(request, area_id)
    costed, others = weeks_of(area)
    initial = {"effort": costed[0].effort} if costed else {}
    form = CostingForm(
        submitted(request).get("data"), area=area, user=request.user, initial=initial
    )
    if form.is_valid():
        form.save()
        form.cost_scenarios()
        if not _progress(area):
            messages.success(request, "Nothing has changed since the week was costed.")
        return redirect("costing", area_id)
    shown = costed[:_MOST_COLUMNS]
    latest = {one.area_id: one for one in _family(area).order_by("pk")}.values()
    context = {
        "area": area,
        "tab": "scenario" if area.live_id else "review",
        "form": form,
        "weeks": shown,
        "more": costed[_MOST_COLUMNS:],
        "others": others,
        "stale": [one for one in shown if one.is_out_of_date],
        "failed": [one for one in latest if one.status == Costing.Status.FAILED],
        "progress": _progress(area),
    }
    maps = _maps(shown, request.GET.get("day", "")) if shown else {}
    return render(request, "postround/review/costing/index.html", context | maps)


def progress(request: HttpRequest, area_id: int) -> HttpResponse:
    if found := _progress(get_area(request, area_id)):
        return render(request, "postround/parts/progress.html", {"job": found})
    return HttpResponseClientRefresh()


@require_POST
def cancel(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    with transaction.atomic():
        area.live_area.lock()
        _family(area).filter(status__in=Costing.PENDING).delete()
        Costing.tidy(area.live_area)
    return redirect("costing", area_id)


def workbook(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    if not (costed := weeks_of(area).costed):
        return redirect("costing", area_id)
    weeks = [(one.area.name, one.result) for one in costed]
    own = costed[-1] if area.live_id else costed[0]
    content = week_workbook(weeks, boxes_with_fills(own), UNITS[area.units])
    return download(content, f"{area.name} week", "xlsx")


def _family(area: Area) -> QuerySet[Costing]:
    costings = Costing.objects.filter(Q(area=area) | Q(area__live=area))
    return costings.defer("inputs", "result").select_related("area")


def _progress(area: Area) -> dict[str, Any] | None:
    pending = list(_family(area).filter(status__in=Costing.PENDING).order_by("pk"))
    if not pending:
        return None
    first = pending[0].live if pending[0].live and pending[0].live.is_pending else pending[0]
    stage = f"{first.area}: {(first.stage or 'Starting').lower()}"
    return {"status": first.status, "stage": stage, "progress": pending[0].share_done}


def _maps(weeks: Sequence[Costing], day: str) -> dict[str, Any]:
    """By default they show the day whose cost changes most."""
    days = [key for key in DAYS if any(one.days.get(key) for one in weeks)]
    if not days or weeks[0].road_map is None:
        return {}
    costs = [{row["day"]: row["cost"] for row in one.result["days"]} for one in weeks]
    if day not in days:
        day = max(
            days, key=lambda key: sum(abs(c.get(key, 0) - costs[0].get(key, 0)) for c in costs)
        )
    pks = [one.days.get(day, []) for one in weeks]
    stored = dict(Part.objects.filter(pk__in=set().union(*pks)).values_list("pk", "drawing"))
    drawings = [[Drawing(*stored[pk]) for pk in own] for own in pks]
    shared, pictures = day_pictures(street_map_of(weeks[0].road_map), drawings, _MAP_SIZE)
    return {
        "day": day,
        "day_name": DAYS[day],
        "days": {key: DAYS[key] for key in days},
        "ground": shared | {"drivingSide": weeks[0].road_map.driving_side},
        "maps": list(zip(weeks, pictures, strict=True)),
    }
