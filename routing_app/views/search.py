"""The one search behind every map page and the API."""

from collections import defaultdict
from functools import lru_cache
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from routing_app import exchange, places
from routing_app.models import Area, Plan, Stop
from routing_app.models.gazetteer import describer, gazetteer_of
from routing_app.models.plans.inputs import Keys
from routing_app.roads import InputError
from routing_app.views.access import get_area
from routing_app.views.plans.lookup import asked_number
from routing_app.wording import time_of_day

LONGEST_QUERY = 300
_SHOWN = 8
_MOST_OF_A_KIND = 5  # Of those shown, if there are others: a street's boxes must not hide it.

_index_of = lru_cache(8)(places.OwnedIndex)


def find(area: Area, text: str, plan: Plan | None = None) -> list[places.Found]:
    """Best first. Raises InputError if the area's map cannot be read."""
    text, road_map = exchange.tidy(text), area.road_map
    if not text:
        return []
    owned = _index_of(_owned(area, plan)).search(text)
    if position := places.find_position(text, road_map.bounds if road_map else None):
        return places.best_first([*owned, *position])
    return places.best_first([*owned, *(gazetteer_of(road_map).search(text) if road_map else ())])


def _owned(area: Area, plan: Plan | None) -> tuple[places.Owned, ...]:
    """The area's boxes and depots, and the boxes of a plan that have been deleted since."""
    boxes = list(area.boxes.values_list("pk", "ref", "name", "address", "lat", "lon"))
    if plan:
        stops = Stop.objects.filter(route__plan=plan).exclude(box_key__in=area.boxes.values("key"))
        gone = sorted(set(stops.values_list("box", "name", "lat", "lon")))
        boxes += [(None, ref, name, "", lat, lon) for ref, name, lat, lon in gone]
    describe = describer(area)
    depots = area.depots.values_list("pk", "name", "lat", "lon")
    return (
        *(places.Owned("depot", pk, "", name, "", lat, lon) for pk, name, lat, lon in depots),
        *(
            places.Owned("box", pk, ref, name, address or describe(lat, lon), lat, lon)
            for pk, ref, name, address, lat, lon in boxes
        ),
    )


@never_cache
@require_safe
def suggestions(request: HttpRequest, area_id: int) -> HttpResponse:
    """The first few answers. With `plan`, each box says which van empties it."""
    area, plan = get_area(request, area_id), None
    if "plan" in request.GET:
        finished = area.plans.filter(status=Plan.Status.DONE)
        plan = get_object_or_404(finished, pk=asked_number(request, "plan") or 0)
    try:
        found = find(area, request.GET.get("q", "")[:LONGEST_QUERY], plan)
    except InputError as error:
        return JsonResponse({"error": str(error)})
    shown = [vars(one) | {"stops": [], "note": one.doubt} for one in _varied(found)]
    if plan:
        _add_stops(plan, [one for one in shown if one["kind"] == "box"])
    return JsonResponse({"found": shown, "more": len(found) - len(shown)})


def _varied(found: list[places.Found]) -> list[places.Found]:
    by_kind = defaultdict(list)
    for at, one in enumerate(found):
        by_kind[one.kind].append(at)
    spare = {at for places_in_list in by_kind.values() for at in places_in_list[_MOST_OF_A_KIND:]}
    chosen = sorted(range(len(found)), key=spare.__contains__)[:_SHOWN]
    return [found[at] for at in sorted(chosen)]


def _add_stops(plan: Plan, boxes: list[dict[str, Any]]) -> None:
    by_ref = {box["ref"]: box for box in boxes}
    now = plan.keys().carried_to(Keys.of(plan.area)).boxes
    wanted = [then for then, ref in now.items() if ref in by_ref]
    stops = Stop.objects.filter(route__plan=plan, box__in=wanted).select_related("route")
    for stop in stops.order_by("seconds"):
        route, time = stop.route, time_of_day(stop.seconds, plan.day or None)
        by_ref[now[stop.box]]["stops"].append(
            {
                "van": route.van,
                "title": route.title,
                "route": route.number,
                "stop": stop.number,
                "time": time,
            }
        )
    reasons = {now[entry["box"]]: entry["reason"] for entry in plan.findings.get("unserved", ())}
    for ref, box in by_ref.items():
        if ref in reasons:
            box["note"] = (
                f"{'One collection is not made' if box['stops'] else 'No van'}: {reasons[ref]}"
            )
        elif not box["stops"]:
            box["note"] = "Not in this plan"
