"""The template tags that draw an area's map."""

from django import template
from django.conf import settings
from django.urls import reverse
from django.utils.html import json_script

from routing_app.maps.scenery import FORMAT
from routing_app.models import Area, RoadMap

register = template.Library()


@register.inclusion_tag("postround/parts/map.html")
def area_map(
    area: Area | None, hint: str = "", legend: str = "places", blank: bool = False
) -> dict:
    """The area's roads, boxes and depots. With `blank`, there is a map even with no roads yet."""
    config = _config(area, area.road_map if area else None)
    drawn = blank or "streetMap" in config or (settings.MAP_TILES and legend == "none")
    return {"area": area, "config": config if drawn else None, "hint": hint, "legend": legend}


@register.simple_tag
def map_config(area: Area, road_map: RoadMap | None) -> str:
    """What `openMap` in maps/map.js reads, for a page that lays out its own map."""
    return json_script(_config(area, road_map), "map-config")


def _config(area: Area | None, road_map: RoadMap | None) -> dict:
    config: dict = {"tiles": settings.MAP_TILES}
    if area:
        config |= {
            "units": area.units,
            "places": reverse("places", args=[area.pk]),
            "boxes": reverse("boxes", args=[area.pk]),
        }
    if area and road_map:
        first_tile = reverse("map-tile", args=[area.pk, road_map.pk, 0, 0, 0])
        # Ids start again in a new data folder, and a browser's cache does not.
        stamp = f"{road_map.created_at.timestamp()}-{FORMAT}"
        config["streetMap"] = {"address": first_tile.removesuffix("0/0/0.json"), "stamp": stamp}
        config["extent"] = road_map.extent
    return config
