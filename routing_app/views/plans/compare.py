"""Two plans side by side. It reads rows, as loading two large plans whole takes seconds."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from routing_app import planning
from routing_app.models import Plan
from routing_app.views.access import get_area
from routing_app.views.plans.lookup import asked_number, plan_page

_PLANS_OFFERED = 200
_CHANGES_A_PAGE = 100


def compare(request: HttpRequest, area_id: int) -> HttpResponse:
    """Where a plan is not named, the latest other one stands in."""
    area = get_area(request, area_id)
    finished = area.plans.filter(status=Plan.Status.DONE)
    after = finished.filter(pk=asked_number(request, "after") or 0).first() or finished.first()
    before = finished.filter(pk=asked_number(request, "before") or 0).first()
    before = before or (after and finished.exclude(pk=after.pk).first())
    if not (before and after):
        return plan_page(request, area, "compare/index")
    old, new = ({route.van: route for route in plan.routes.all()} for plan in (before, after))
    changes = planning.changes_of_van(before.assignments(), after.assignments())
    offered = finished.values_list("pk", "name", "created_at")[:_PLANS_OFFERED]
    shown = [(plan.pk, plan.name, plan.created_at) for plan in (before, after)]
    return plan_page(
        request,
        area,
        "compare/index",
        before=before,
        after=after,
        plans=list(dict.fromkeys([*offered, *shown])),
        vans=[(van, old.get(van), new.get(van)) for van in old | new],
        same_work=planning.same_work(changes),
        page=Paginator(changes, _CHANGES_A_PAGE).get_page(request.GET.get("page")),
    )
