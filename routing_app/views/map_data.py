"""The JSON that an area's map draws."""

from collections import defaultdict

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.cache import never_cache
from django.views.decorators.gzip import gzip_page

from routing_app.models import Area, RoadMap
from routing_app.roads import InputError
from routing_app.views.access import get_area
from routing_app.views.box_rows import box_rows

_COMPACT = {"separators": (",", ":")}


@gzip_page
def roads(request: HttpRequest, area_id: int, map_id: int) -> HttpResponse:
    """Lines by road class. A map never changes, so the browser may keep them."""
    maps = get_area(request, area_id).road_maps
    road_map = get_object_or_404(maps.filter(status=RoadMap.Status.DONE), pk=map_id)
    try:
        network = road_map.network()
    except InputError as error:
        return JsonResponse({"error": str(error)})
    lines = defaultdict(list)
    for road in network.road_lines():
        lines[road.highway].append([(round(lat, 6), round(lon, 6)) for lat, lon in road.points])
    headers = {"Cache-Control": "private, max-age=86400"}
    return JsonResponse(lines, json_dumps_params=_COMPACT, headers=headers)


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
