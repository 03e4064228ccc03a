"""The page that shows the demo being made ready, and then leads to its plan."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_list_or_404, redirect, render
from django_htmx.http import HttpResponseClientRedirect

from routing_app.models import Job
from routing_app.views.access import visible_areas


def progress(request: HttpRequest) -> HttpResponse:
    area = get_list_or_404(visible_areas(request), is_demo=True)[0]
    road_map, plan = area.road_maps.first(), area.plans.last()
    is_poll = "HX-Request" in request.headers
    failed = road_map is None or road_map.status == Job.Status.FAILED
    if failed or (plan and not plan.is_pending):
        # Each of these pages says what went wrong, if anything did.
        go = HttpResponseClientRedirect if is_poll else redirect
        return go((plan or area).get_absolute_url())
    context = {"area": area, "road_map": road_map, "plan": plan}
    return render(request, f"postround/demo/{'steps' if is_poll else 'index'}.html", context)
