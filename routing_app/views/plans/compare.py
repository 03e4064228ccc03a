"""Two plans side by side. It reads rows, as loading two large plans whole takes seconds."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from routing_app import planning
from routing_app.models import Plan, PlanInUse
from routing_app.views.access import get_area
from routing_app.views.plans.lookup import asked_number, plan_page

_PLANS_OFFERED = 200
_CHANGES_A_PAGE = 100


def compare(request: HttpRequest, area_id: int) -> HttpResponse:
    """Vans and boxes are matched by key, and go by the names that they have in the second plan."""
    area = get_area(request, area_id)
    finished = area.plans.filter(status=Plan.Status.DONE)
    after = finished.filter(pk=asked_number(request, "after") or 0).first() or finished.first()
    before = finished.filter(pk=asked_number(request, "before") or 0).first()
    before = before or (after and _natural_start(after))
    if not (before and after):
        return plan_page(request, area, "compare/index")
    now = before.keys().carried_to(after.keys())
    old = {now.vans[route.van]: route for route in before.routes.all()}
    new = {route.van: route for route in after.routes.all()}
    changes = planning.changes_of_van(before.assignments(after.keys()), after.assignments())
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
        renames={
            kind: [pair for pair in names.items() if pair[0] != pair[1]]
            for kind, names in vars(now).items()
        },
        same_work=planning.same_work(changes),
        page=Paginator(changes, _CHANGES_A_PAGE).get_page(request.GET.get("page")),
    )


def _natural_start(after: Plan) -> Plan | None:
    """The plan that `after` came from or would replace, or else the nearest of its weekday."""
    others = after.area.plans.filter(status=Plan.Status.DONE).exclude(pk=after.pk)
    in_use = PlanInUse.objects.filter(area=after.area, day=after.day).values("plan")
    same_day = others.filter(day=after.day).exclude(kind=Plan.Kind.DRAFT)
    likely = (
        others.filter(pk=after.parent_id or 0),
        same_day.filter(pk=after.kept_from_id or 0),
        others.filter(pk__in=in_use),
        same_day.filter(kind=Plan.Kind.GIVEN, revision=after.revision),
        same_day.filter(pk__lt=after.pk),
        same_day,
        others,
    )
    return next(filter(None, (plans.first() for plans in likely)), None)
