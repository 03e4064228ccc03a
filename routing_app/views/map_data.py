"""The JSON that an area's map draws."""

from collections import defaultdict

from django.db.models import Exists, OuterRef
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.cache import cache_control, never_cache
from django.views.decorators.gzip import gzip_page

from routing_app.models import Pickup, RoadMap
from routing_app.views.access import get_area

_COMPACT = {"separators": (",", ":")}


@gzip_page
@cache_control(private=True, max_age=86_400)
def roads(request: HttpRequest, area_id: int, map_id: int) -> HttpResponse:
    """Lines by road class. A map never changes, so the browser may keep them."""
    maps = get_area(request, area_id).road_maps
    road_map = get_object_or_404(maps.filter(status=RoadMap.Status.DONE), pk=map_id)
    lines = defaultdict(list)
    for road in road_map.network().road_lines():
        lines[road.highway].append([(round(lat, 6), round(lon, 6)) for lat, lon in road.points])
    return JsonResponse(lines, json_dumps_params=_COMPACT)


@gzip_page
@never_cache
def places(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    unsure = Pickup.objects.filter(box=OuterRef("pk"), side_unknown=True)
    boxes = area.boxes.annotate(unsure=Exists(unsure))
    data = {
        "boxes": list(
            boxes.values("id", "ref", "name", "lat", "lon", "no_pickup_reason", "unsure")
        ),
        "depots": list(area.depots.values("id", "name", "lat", "lon")),
    }
    return JsonResponse(data, json_dumps_params=_COMPACT)
