"""How many homes have a box nearby, the rule for that, and the list of homes."""

from dataclasses import asdict
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from routing_app.forms.review.coverage import NO_MAP, HomesForm, RuleForm
from routing_app.models import Area, Coverage
from routing_app.planning import InputError
from routing_app.views.access import get_area, get_live_area
from routing_app.views.editing import save_if_valid, submitted
from routing_app.views.review.offers import review_page


def measured(area: Area) -> dict[str, Any]:
    """The active boxes against the area's rule. Raises InputError with no map to measure on."""
    if area.road_map is None:
        raise InputError(NO_MAP)
    survey = Coverage.of(area).survey(area.road_map)
    return survey.basis() | survey.measure(area.box_inputs())


def show(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    form = RuleForm(**submitted(request), area=area)
    if save_if_valid(form, area):
        return redirect("propose-boxes" if "propose" in request.POST else "coverage", area_id)
    context: dict[str, Any] = {"rule": asdict(Coverage.of(area).as_rule())}
    try:
        context["coverage"] = measured(area)
    except InputError as error:
        context["fault"] = str(error)
    return review_page(request, area, "coverage", form=form, **context)


def import_homes(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_live_area(request, area_id, edit=True)
    form = HomesForm(**submitted(request), area=area)
    if form.is_valid():
        form.save()
        messages.success(request, "Coverage now counts the homes of this list.")
        return redirect("coverage", area_id)
    return review_page(request, area, "homes", form=form, list_name=Coverage.of(area).list_name)


@require_POST
def remove_homes(request: HttpRequest, area_id: int) -> HttpResponse:
    Coverage.set_list(get_live_area(request, area_id), [], "", [])
    messages.success(request, "Coverage now counts the map's homes.")
    return redirect("coverage", area_id)
