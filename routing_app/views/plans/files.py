"""What leaves the app: driver sheets and downloads."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.text import slugify
from django.views.decorators.gzip import gzip_page

from routing_app import exchange
from routing_app.day.changes import differs_today
from routing_app.models.scenery import street_map_of
from routing_app.views.downloads import as_download, download
from routing_app.views.plans.lookup import asked_route, get_finished_plan, plan_page
from routing_app.views.plans.sheet import sheet_of
from routing_app.wording import UNITS


@gzip_page
def sheets(
    request: HttpRequest, area_id: int, plan_id: int, phones: dict[str, object] | None = None
) -> HttpResponse:
    """The driver sheet of one van, or of each. `phones` has the codes that they are to show."""
    plan = get_finished_plan(request, area_id, plan_id)
    only, result = asked_route(request, plan), plan.outcome()
    short, street_map = bool(request.GET.get("short")), street_map_of(plan.road_map)
    indexes = list(range(len(result.routes))) if only is None else [only - 1]
    if depot := request.GET.get("depot"):
        indexes = [at for at in indexes if result.routes[at].depot.name == depot]
    return plan_page(
        request,
        plan.area,
        "sheets/index",
        plan=plan,
        sheets=[sheet_of(result, index, street_map, short, bool(phones)) for index in indexes],
        phones=phones,
        only=only,
        short=short,
        out_of_date=plan.is_out_of_date,
        differs_today=differs_today(plan),
        driving_side=result.driving_side,
    )


@gzip_page
def map_file(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    plan = get_finished_plan(request, area_id, plan_id)
    units = UNITS[plan.area.units]
    network, street_map = plan.road_map.network(), street_map_of(plan.road_map)
    page = exchange.render_map(plan.outcome(), network, settings.MAP_TILES, units, street_map)
    return as_download(HttpResponse(page), f"{_stem(plan.name)}.html")


@gzip_page
def json_file(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    plan = get_finished_plan(request, area_id, plan_id)
    return as_download(JsonResponse(plan.result), f"{_stem(plan.name)}.json")


def export(request: HttpRequest, area_id: int, plan_id: int, kind: str) -> HttpResponse:
    plan = get_finished_plan(request, area_id, plan_id)
    only, result = asked_route(request, plan), plan.outcome()
    van = result.routes[only - 1].van if only else None
    if (depot := request.GET.get("depot")) and not van:
        result = result.of_depot(depot)
    content = exchange.export_plan(result, kind, van, UNITS[plan.area.units])
    return download(content, _stem(f"{plan.name} {van or depot or ''}"), kind)


def _stem(name: str) -> str:
    return slugify(name, allow_unicode=True) or "plan"
