"""The template tag that draws an area's map."""

from django import template
from django.conf import settings
from django.urls import reverse

from routing_app.models import Area

register = template.Library()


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
    return {"area": area, "config": config if drawn else None, "hint": hint, "legend": legend}
