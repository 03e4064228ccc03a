"""How an area's vans drive and stop, and its closed roads."""

from typing import Any

from django.db import transaction
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST

from routing_app import planning, tasks
from routing_app.forms.areas.road_rules import ClosureForm, RulesForm, streets_of
from routing_app.forms.base import errors_of
from routing_app.models import Area, Closure
from routing_app.roads import InputError, marked_road
from routing_app.views.access import get_area
from routing_app.views.editing import done, save_if_valid, submitted


def edit(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    closing = "position" in request.POST
    rules = RulesForm(**({} if closing else submitted(request)), instance=area)
    closure = ClosureForm(area, **(submitted(request) if closing else {}))
    if save_if_valid(closure, area):
        return done(request, area, f"Closed {closure.streets or 'the road'}.", tab="rules")
    if save_if_valid(rules, area):
        return done(request, area, "Saved the rules.", tab="rules")
    context = {
        "area": area,
        "tab": "area-edit",
        "rules": rules,
        "closure": closure,
        "closures": _closures(area),
    }
    return render(request, "postround/areas/rules.html", context)


def _closures(area: Area) -> list[dict[str, Any]]:
    """The blocks that were closed at once, with the weekdays whose plans would now obey them."""
    batches: dict[object, list[Closure]] = {}
    for block in area.closures.all():
        batches.setdefault(block.batch or block.pk, []).append(block)
    week = sorted((area.next_date(day), name) for day, name in planning.DAYS.items())
    return [
        {
            "first": blocks[0],
            "name": streets_of(blocks) or "Unnamed road",
            "blocks": len(blocks),
            "lost": sum(_is_lost(area, block) for block in blocks),
            "days": [name for date, name in week if blocks[0].holds_on(date)],
            "is_over": (blocks[0].last_date or area.today()) < area.today(),
        }
        for blocks in batches.values()
    ]


def _is_lost(area: Area, closure: Closure) -> bool:
    """Whether the present map has no road where this one was."""
    try:
        return bool(area.road_map and not marked_road(area.road_map.network(), closure.marker))
    except InputError:
        return False


def road_at(request: HttpRequest, area_id: int) -> HttpResponse:
    """What a click would close."""
    form = ClosureForm(get_area(request, area_id), data=request.GET)
    if not form.is_valid():
        return JsonResponse({"error": errors_of(form)})
    blocks = [block.points for block in form.blocks]
    return JsonResponse({"street": form.streets, "points": blocks[0], "blocks": blocks})


@require_POST
def reopen(request: HttpRequest, area_id: int, closure_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    closure = get_object_or_404(area.closures.all(), pk=closure_id)
    blocks = area.closures.filter(
        **{"batch": closure.batch} if closure.batch else {"pk": closure.pk}
    )
    streets = streets_of(blocks)
    with transaction.atomic():
        blocks.delete()
        tasks.area_changed(area)
    return done(request, area, f"Reopened {streets or 'the road'}.", tab="rules")
