"""The JSON that an area's map draws."""

import math
from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.cache import never_cache
from django.views.decorators.gzip import gzip_page

from routing_app.models import Area, RoadMap
from routing_app.roads import InputError, Network
from routing_app.views.access import get_area
from routing_app.views.boxes.rows import box_rows
from routing_app.views.json_cache import kept_json

_COMPACT = {"separators": (",", ":")}


def roads(request: HttpRequest, area_id: int, map_id: int) -> HttpResponse:
    return _drawing(request, area_id, map_id, _lines_by_class)


def streets(request: HttpRequest, area_id: int, map_id: int) -> HttpResponse:
    return _drawing(request, area_id, map_id, _places_for_names)


def _drawing(
    request: HttpRequest, area_id: int, map_id: int, draw: Callable[[Network], dict]
) -> HttpResponse:
    area = get_area(request, area_id)
    road_map = get_object_or_404(area.road_maps.filter(status=RoadMap.Status.DONE), pk=map_id)
    try:
        key = draw, road_map.pk, road_map.created_at
        return kept_json(request, key, lambda: draw(road_map.network()))
    except InputError as error:
        return JsonResponse({"error": str(error)})


def _lines_by_class(network: Network) -> dict:
    lines = defaultdict(list)
    for road in network.road_lines():
        lines[road.highway].append([(round(lat, 6), round(lon, 6)) for lat, lon in road.points])
    return lines


def _places_for_names(network: Network) -> dict:
    """Each named stretch's name, and the ends of its longest straight piece."""
    pieces = []
    for road in network.road_lines():
        if road.name:
            start, end = max(pairwise(road.points), key=lambda ends: math.dist(*ends))
            pieces.append([road.name, *(round(degrees, 6) for degrees in (*start, *end))])
    return {"pieces": pieces}


@gzip_page
@never_cache
def places(request: HttpRequest, area_id: int) -> HttpResponse:
    """Every box, depot and closed road. The browser searches, sorts and pages them itself."""
    area = get_area(request, area_id)
    data = {
        **_state(area),
        "error": "" if area.pickups_pending else area.pickups_error,
        "boxes": box_rows(area),
        "depots": list(area.depots.values("id", "name", "lat", "lon")),
        "closures": list(area.closures.values("street", "points")),
    }
    return JsonResponse(data, json_dumps_params=_COMPACT)


@never_cache
def state(request: HttpRequest, area_id: int) -> HttpResponse:
    """Cheap to poll: `places` needs loading again only when this changes."""
    return JsonResponse(_state(get_area(request, area_id)))


def _state(area: Area) -> dict[str, int]:
    return {"revision": area.revision, "pending": area.pickups_pending}
