"""Finding a plan, or one of its rounds, from an address, and rendering a page of the plans tab."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from routing_app.forms.fields import whole_number
from routing_app.models import Area, Plan
from routing_app.views.access import get_area


def get_plan(request: HttpRequest, area_id: int, plan_id: int, edit: bool = False) -> Plan:
    return get_object_or_404(get_area(request, area_id, edit=edit).plans.all(), pk=plan_id)


def get_finished_plan(request: HttpRequest, area_id: int, plan_id: int, edit: bool = False) -> Plan:
    plan = get_plan(request, area_id, plan_id, edit)
    if plan.status != Plan.Status.DONE:
        raise Http404
    return plan


def asked_number(request: HttpRequest, name: str) -> int | None:
    return whole_number(request.GET.get(name, ""))


def asked_route(request: HttpRequest, plan: Plan) -> int | None:
    """The number of the one round that is asked for, or None for all of them."""
    if "van" not in request.GET:
        return None
    return get_object_or_404(plan.routes, number=asked_number(request, "van") or 0).number


def plan_page(request: HttpRequest, area: Area, template: str, **context: object) -> HttpResponse:
    context |= {"area": area, "tab": "plans"}
    return render(request, f"postround/plans/{template}.html", context)
