"""Template filters for quantities, and the area map."""

from django import template
from django.conf import settings
from django.urls import reverse

from routing_app import exchange, planning
from routing_app.forms.records import KM_PER_MILE
from routing_app.models import Area

register = template.Library()

_METRES_PER_YARD = 0.9144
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
def distance(metres: float, units: str = Area.Units.KM) -> str:
    if units == Area.Units.MILES:
        return f"{metres / 1000 / KM_PER_MILE:,.1f} miles"
    return f"{metres / 1000:,.1f} km"


@register.filter
def walk(metres: float, units: str) -> str:
    return f"{metres / _METRES_PER_YARD:.0f} yd" if units == Area.Units.MILES else f"{metres:.0f} m"


@register.filter
def per_unit(cost_per_km: float, units: str) -> float:
    return cost_per_km * KM_PER_MILE if units == Area.Units.MILES else cost_per_km


@register.filter
def compass(bearing: float) -> str:
    return _COMPASS[round(bearing / 45) % 8]


@register.filter
def route_colour(number: int) -> str:
    """The colour of a plan's `number`th route on its map, counting from 1."""
    return exchange.van_colour(number - 1)


@register.inclusion_tag("postround/parts/map.html")
def area_map(
    area: Area | None, hint: str = "", legend: str = "places", blank: bool = False
) -> dict:
    """The area's roads, boxes and depots. With `blank`, there is a map even with no roads yet."""
    config: dict = {"tiles": settings.MAP_TILES}
    if area:
        config |= {
            "units": area.units,
            "places": reverse("places", args=[area.pk]),
            "boxes": reverse("boxes", args=[area.pk]),
        }
    if area and area.road_map:
        # Ids start again in a new data folder, and a browser's cache does not.
        stamp = area.road_map.created_at.timestamp()
        for name in ("roads", "streets"):
            config[name] = f"{reverse(name, args=[area.pk, area.road_map.pk])}?{stamp}"
        config["extent"] = area.road_map.extent
    drawn = blank or "roads" in config or (settings.MAP_TILES and legend == "none")
    return {"config": config if drawn else None, "hint": hint, "legend": legend}
