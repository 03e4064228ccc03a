"""The JSON that an area's map draws."""

import math
from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.cache import never_cache
from django.views.decorators.gzip import gzip_page
from pydantic_core import to_json

from routing_app.maps.street_map import LAST_LEVEL
from routing_app.models import Area, RoadMap
from routing_app.models.scenery import street_map_of
from routing_app.roads import InputError, Network
from routing_app.views.access import get_area
from routing_app.views.boxes.rows import box_rows
from routing_app.views.json_cache import kept_json


def tile(
    request: HttpRequest, area_id: int, map_id: int, level: int, x: int, y: int
) -> HttpResponse:
    if level > LAST_LEVEL or max(x, y) >= 2**level:
        raise Http404

    def draw(road_map: RoadMap) -> dict:
        return {"layers": street_map_of(road_map).tile(level, x, y)}

    return _drawing(request, area_id, map_id, draw)


# No page asks for these two. They are released addresses.
def roads(request: HttpRequest, area_id: int, map_id: int) -> HttpResponse:
    return _drawing(request, area_id, map_id, lambda one: _lines_by_class(one.network()))


def streets(request: HttpRequest, area_id: int, map_id: int) -> HttpResponse:
    return _drawing(request, area_id, map_id, lambda one: _places_for_names(one.network()))


def _drawing(
    request: HttpRequest, area_id: int, map_id: int, draw: Callable[[RoadMap], dict]
) -> HttpResponse:
    area = get_area(request, area_id)
    road_map = get_object_or_404(area.road_maps.filter(status=RoadMap.Status.DONE), pk=map_id)
    try:
        return kept_json(request, (request.path, road_map.created_at), lambda: draw(road_map))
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
    closures = area.closures.exclude(last_date__lt=area.today())
    data = {
        **_state(area),
        "error": "" if area.pickups_pending else area.pickups_error,
        "boxes": box_rows(area),
        "depots": list(area.depots.values("id", "name", "lat", "lon")),
        "closures": list(closures.values("street", "points")),
    }
    # For thousands of boxes, Python's own encoder takes several times as long.
    return HttpResponse(to_json(data), content_type="application/json")


@never_cache
def state(request: HttpRequest, area_id: int) -> HttpResponse:
    """Cheap to poll: `places` needs loading again only when this changes."""
    return JsonResponse(_state(get_area(request, area_id)))


def _state(area: Area) -> dict[str, int]:
    return {"revision": area.revision, "pending": area.pickups_pending}
