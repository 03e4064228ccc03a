"""Starting a plan, watching it, and its result."""

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.views.decorators.clickjacking import xframe_options_sameorigin
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from routing_app import exchange, planning
from routing_app.forms.plans import PlanForm
from routing_app.models import Area, Plan
from routing_app.views.access import get_area
from routing_app.views.editing import submitted

_PAGE_SIZE = 25


def index(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    page = Paginator(area.plans.all(), _PAGE_SIZE).get_page(request.GET.get("page"))
    context = {
        "area": area,
        "tab": "plans",
        "page": page,
        "pending": any(plan.is_pending for plan in page),
    }
    return render(request, "postround/plans/index.html", context)


def create(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    form = PlanForm(**submitted(request), area=area, user=request.user)
    missing = _missing(area)
    if form.is_valid():
        return redirect(form.save())
    context = {"area": area, "tab": "plans", "form": form, "missing": missing}
    return render(request, "postround/plans/new.html", context)


def detail(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    plan = _get_plan(request, area_id, plan_id)
    routes = list(plan.routes.prefetch_related("stops"))
    context = {
        "area": plan.area,
        "tab": "plans",
        "plan": plan,
        "routes": routes,
        "longest": max((route.duration_seconds for route in routes), default=0),
    }
    return render(request, "postround/plans/detail.html", context)


def progress(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    plan = _get_plan(request, area_id, plan_id)
    if not plan.is_pending:
        return HttpResponseClientRefresh()
    return render(request, "postround/parts/progress.html", {"job": plan})


@require_POST
def stop(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    plan = _get_plan(request, area_id, plan_id)
    pending = [Plan.Status.QUEUED, Plan.Status.RUNNING]
    Plan.objects.filter(pk=plan.pk, status__in=pending).update(stop_requested=True)
    return redirect(plan)


def delete(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    plan = _get_plan(request, area_id, plan_id)
    if request.method == "POST":
        plan.delete()
        messages.success(request, f"Deleted {plan}.")
        return redirect("plans", area_id)
    consequence = "Its rounds are deleted for good. Boxes, depots and vans stay."
    context = {"area": plan.area, "tab": "plans", "record": plan, "consequence": consequence}
    return render(request, "postround/delete.html", context)


@gzip_page
@xframe_options_sameorigin
def map_page(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    """The folium map: a page of its own, shown in a frame or saved as a file."""
    plan = _get_finished_plan(request, area_id, plan_id)
    result = planning.Plan.from_json(plan.result)
    response = HttpResponse(
        exchange.render_map(result, plan.road_map.network(), settings.MAP_TILES)
    )
    return _as_download(response, plan, "html") if "download" in request.GET else response


def json_file(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    plan = _get_finished_plan(request, area_id, plan_id)
    return _as_download(JsonResponse(plan.result), plan, "json")


def _get_plan(request: HttpRequest, area_id: int, plan_id: int) -> Plan:
    return get_object_or_404(get_area(request, area_id).plans.all(), pk=plan_id)


def _get_finished_plan(request: HttpRequest, area_id: int, plan_id: int) -> Plan:
    plan = _get_plan(request, area_id, plan_id)
    if plan.status != Plan.Status.DONE:
        raise Http404
    return plan


def _missing(area: Area) -> list[tuple[str, str]]:
    """What the area lacks for a plan, each with the name of the page that supplies it."""
    needs = [
        (area.road_map is not None, "A road map", "area"),
        (area.boxes.exists(), "At least one box", "boxes"),
        (area.vans.exists(), "A depot with at least one van", "fleet"),
    ]
    return [(need, page) for met, need, page in needs if not met]


def _as_download(response: HttpResponse, plan: Plan, ending: str) -> HttpResponse:
    filename = f"{slugify(plan.name, allow_unicode=True) or 'plan'}.{ending}"
    response["Content-Disposition"] = str(content_disposition_header(True, filename))
    return response
