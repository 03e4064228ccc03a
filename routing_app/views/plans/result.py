"""A plan's page. It reads rows and never plan.json, so that its size hardly matters."""

from importlib.resources import files
from typing import Any

from django.conf import settings
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from routing_app import exchange
from routing_app.models import Plan, Route
from routing_app.views.access import get_area
from routing_app.views.json_cache import kept_json
from routing_app.views.plans.lookup import asked_number, get_finished_plan, get_plan, plan_page
from routing_app.views.plans.timeline import timeline

_STOPS_A_PAGE = 100
_ENTRIES_SHOWN = 100
_UNREACHABLE = ("no_pickup", "no_vehicle")  # Such a box cannot be put in a round by hand.


def detail(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    plan = get_plan(request, area_id, plan_id)
    if plan.status != Plan.Status.DONE:
        return plan_page(request, plan.area, "jobs/unfinished", plan=plan)
    routes = list(plan.routes.all())
    left_out = plan.findings["unserved"]
    unserved = [entry for entry in left_out if entry["kind"] != "no_collection"]
    closed = [entry for entry in left_out if entry["kind"] == "no_collection"]
    return plan_page(
        request,
        plan.area,
        "result/index",
        **_stop_list(request, plan, routes),
        total=plan.findings["summary"],
        longest=max((route.duration_seconds for route in routes), default=0),
        counterpart=plan.counterpart(),
        timeline=timeline(plan, routes),
        unserved=Paginator(unserved, _ENTRIES_SHOWN).get_page(request.GET.get("page")),
        closed=Paginator(closed, _ENTRIES_SHOWN).page(1),
        breaches=Paginator(plan.findings["breaches"], _ENTRIES_SHOWN).page(1),
        unreachable=_UNREACHABLE,
        tiles=settings.MAP_TILES,
    )


def stops(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    plan = get_finished_plan(request, area_id, plan_id)
    context = _stop_list(request, plan, list(plan.routes.all()))
    return plan_page(request, plan.area, "result/stops", **context)


def drawing(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    """What the page's map draws. The page asks under a new address whenever a draft changes."""
    plan = get_finished_plan(request, area_id, plan_id)
    key = plan.pk, plan.created_at, plan.edits, plan.cost
    return kept_json(
        request, key, lambda: exchange.map_data(plan.outcome(), plan.road_map.network())
    )


def lines_script(request: HttpRequest, area_id: int) -> HttpResponse:
    """The saved map's own code for painting roads and rounds, so that both maps look the same."""
    get_area(request, area_id)
    script = files("routing_app.exchange.exports") / "page" / "lines.js"
    return HttpResponse(script.read_bytes(), content_type="text/javascript; charset=utf-8")


def _stop_list(request: HttpRequest, plan: Plan, routes: list[Route]) -> dict[str, Any]:
    """The page of one van's stops that has the stop asked for."""
    context: dict[str, Any] = {"plan": plan, "routes": routes}
    if not routes:
        return context
    van, chosen = asked_number(request, "van"), asked_number(request, "stop")
    route = next((route for route in routes if route.number == van), routes[0])
    pages = Paginator(route.stops.all(), _STOPS_A_PAGE)
    page = pages.get_page(((chosen or 1) - 1) // _STOPS_A_PAGE + 1)
    pinned = plan.pinned()
    faults = {
        (one["box"], one["kind"]) for one in plan.findings["breaches"] if one["van"] == route.van
    }
    rows = [
        {
            "stop": stop,
            "pin": pinned.get((stop.box, stop.collection)),
            "late": (stop.box, "late") in faults,
            "not_allowed": (stop.box, "not_allowed") in faults,
        }
        for stop in page
    ]
    return context | {"route": route, "stop_page": page, "rows": rows, "chosen": chosen}
