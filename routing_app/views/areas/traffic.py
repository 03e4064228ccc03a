"""An area's Traffic page."""

import math
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from routing_app.forms.areas.traffic import HOURS, FactorsForm, ProfileForm, TracksForm
from routing_app.forms.fields import whole_number
from routing_app.models import EditConflict, Learning
from routing_app.planning import DAYS
from routing_app.roads import Traffic
from routing_app.roads.traffic.luck import describe_luck
from routing_app.tasks.traffic import accept_learning, set_traffic
from routing_app.views.access import get_area
from routing_app.views.downloads import as_download
from routing_app.views.editing import done, refused, save_if_valid, submitted
from routing_app.wording import counted

# The part of a day's plot that holds its line, in the units of plot.html's view box.
_HOUR_WIDTH, _PLOT_HEIGHT = 10, 100
_MOST_LEVELS = 5


def page(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    sent = request.POST.get("form", "factors")
    forms: dict[str, Any] = {
        name: kind(area, **(submitted(request) if name == sent else {}))
        for name, kind in (("factors", FactorsForm), ("file", ProfileForm), ("tracks", TracksForm))
    }
    if save_if_valid(forms["factors"], area):
        return done(request, area, "Saved the traffic.", tab="traffic")
    if sent == "file" and forms[sent].is_valid():
        said = "Saved the traffic." + _of_boxes(forms[sent].save(request.user))
        return done(request, area, said, tab="traffic")
    if sent == "tracks" and forms[sent].is_valid():
        try:
            forms[sent].save()
        except EditConflict as conflict:
            forms[sent].add_error(None, str(conflict))
        else:
            return done(request, area, "The tracks are queued.", tab="traffic")
    traffic = forms["factors"].traffic
    learning = Learning.objects.filter(area=area).first()
    proposal = Traffic.from_json(learning.proposal) if learning and learning.proposal else None
    context = forms | _plots(traffic, proposal)
    for name, one in (("luck", traffic), ("learned_luck", proposal)):
        context[name] = describe_luck(one.luck, one.luck_basis) if one else []
    context |= {"area": area, "tab": "area-edit", "traffic": traffic, "learning": learning}
    return render(request, "postround/traffic/index.html", context | {"hours": HOURS})


def _of_boxes(changed: int) -> str:
    boxes = counted(changed, "box has", "boxes have")
    return f" {boxes} a new time to empty, which History can undo." if changed else ""


def _plots(traffic: Traffic, proposal: Traffic | None) -> dict[str, Any]:
    """Main roads, because the hours of two profiles compare only together with a class."""
    weeks = [
        [[factor * one.classes.main for factor in day] for day in one.hours]
        for one in (traffic, proposal)
        if one
    ]
    highest = max(1, *(max(day) for week in weeks for day in week))
    step = math.ceil(highest / _MOST_LEVELS * 2) / 2
    levels = [step * number for number in range(math.ceil(highest / step) + 1)]

    def height(factor: float) -> str:
        return f"{_PLOT_HEIGHT * (1 - factor / levels[-1]):.1f}"

    def line(day: list[float]) -> str:
        return f"M0,{height(day[0])}" + "".join(f"V{height(one)}h{_HOUR_WIDTH}" for one in day)

    plots = [
        {
            "day": name,
            "lines": [line(day) for day in days],
            "peak": max(days[0]),
            "peak_hour": days[0].index(max(days[0])),
        }
        for name, *days in zip(DAYS.values(), *weeks, strict=True)
    ]
    return {"plots": plots, "levels": [(f"{level:g}", height(level)) for level in levels]}


def download(request: HttpRequest, area_id: int) -> HttpResponse:
    content = get_area(request, area_id).traffic().to_json()
    return as_download(JsonResponse(content), "traffic.json")


def reset(request: HttpRequest, area_id: int) -> HttpResponse:
    """It asks first, because the tracks that a profile was learned from are gone."""
    area = get_area(request, area_id, edit=True)
    if request.method == "POST":
        set_traffic(area, None)
        return done(request, area, "The area has typical traffic again.", tab="traffic")
    consequence = "New plans will use typical traffic. To keep a copy, download it first."
    context = {"area": area, "tab": "traffic", "record": "this area's own traffic"}
    return render(request, "postround/delete.html", context | {"consequence": consequence})


def progress(request: HttpRequest, area_id: int) -> HttpResponse:
    learning = Learning.objects.filter(area=get_area(request, area_id)).first()
    if learning is None or not learning.is_pending:
        return HttpResponseClientRefresh()
    return render(request, "postround/parts/progress.html", {"job": learning})


@require_POST
def decide(request: HttpRequest, area_id: int) -> HttpResponse:
    """Accept what was learned, or discard it. Discarding also cancels a job that is running."""
    area = get_area(request, area_id)
    seen = whole_number(request.POST.get("learning", "")) or 0
    if "accept" not in request.POST:
        Learning.objects.filter(area=area, pk=seen).delete()
        return done(request, area, "Discarded it. The traffic is as it was.", tab="traffic")
    try:
        changed = accept_learning(area, request.user, seen)
    except EditConflict as conflict:
        return refused(request, area, str(conflict), tab="traffic")
    said = "New plans now use the learned traffic." + _of_boxes(changed)
    return done(request, area, said, tab="traffic")
