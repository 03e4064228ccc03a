"""Template filters for quantities, and the area map."""

from typing import Any

from django import template
from django.conf import settings
from django.urls import reverse

from routing_app import exchange, planning
from routing_app.models import Area

register = template.Library()

_COMPASS = (
    "north",
    "north-east",
    "east",
    "south-east",
    "south",
    "south-west",
    "west",
    "north-west",
)


@register.filter
def clock(seconds: int) -> str:
    """Seconds after midnight as HH:MM."""
    return planning.clock(seconds)[:-3]


@register.filter
def duration(seconds: int) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


@register.filter
def distance(metres: int) -> str:
    return f"{metres / 1000:,.1f} km"


@register.filter
def compass(bearing: float) -> str:
    return _COMPASS[round(bearing / 45) % 8]


@register.filter
def route_colour(number: int) -> str:
    """The colour of a plan's `number`th route on its map, counting from 1."""
    return exchange.van_colour(number - 1)


@register.inclusion_tag("postround/parts/map.html")
def area_map(area: Area, picking: str = "", record: Any = None, pickups: Any = ()) -> dict:
    """The area's roads, boxes and depots. `picking` ("box" or "depot") lets a click place one."""
    if area.road_map is None:
        return {}
    roads = reverse("roads", args=[area.pk, area.road_map.pk])
    config = {
        "extent": area.road_map.extent,
        "tiles": settings.MAP_TILES,
        # Ids start again in a new data folder, and a browser's cache does not.
        "roads": f"{roads}?{area.road_map.created_at.timestamp()}",
        "places": reverse("places", args=[area.pk]),
        "boxes": reverse("boxes", args=[area.pk]),
        "picking": picking,
        "editing": record and record.pk,
        "pickups": list(pickups),
    }
    return {"config": config, "picking": picking}
