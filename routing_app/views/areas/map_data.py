"""The JSON that an area's map draws."""

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.cache import never_cache
from django.views.decorators.gzip import gzip_page
from pydantic_core import to_json

from routing_app.maps.street_map import LAST_LEVEL
from routing_app.models import Area, RoadMap
from routing_app.models.scenery import street_map_of
from routing_app.roads import InputError
from routing_app.views.access import get_area
from routing_app.views.boxes.rows import box_rows
from routing_app.views.json_cache import kept_json


def tile(
    request: HttpRequest, area_id: int, map_id: int, level: int, x: int, y: int
) -> HttpResponse:
    if level > LAST_LEVEL or max(x, y) >= 2**level:
        raise Http404
    area = get_area(request, area_id)
    road_map = get_object_or_404(area.live_area.road_maps, status=RoadMap.Status.DONE, pk=map_id)
    key = request.path, road_map.created_at
    try:
        return kept_json(
            request, key, lambda: {"layers": street_map_of(road_map).tile(level, x, y)}
        )
    except InputError as error:
        return JsonResponse({"error": str(error)})


@gzip_page
@never_cache
def places(request: HttpRequest, area_id: int) -> HttpResponse:
    """Every box, depot and closed road. The browser searches, sorts and pages them itself."""
    area = get_area(request, area_id)
    closures = area.closures.exclude(last_date__lt=area.today())
    sending = area.depots.exclude(mail_centre="")
    centres = sending.values_list("mail_centre", "mail_centre_lat", "mail_centre_lon")
    data = {
        **_state(area),
        "error": "" if area.pickups_pending else area.pickups_error,
        "boxes": box_rows(area),
        "depots": list(area.depots.values("id", "name", "lat", "lon")),
        "mailCentres": list(centres.order_by().distinct()),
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
