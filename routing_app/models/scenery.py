"""A stored map's street map."""

import logging
from contextlib import suppress
from functools import cache, lru_cache
from threading import Lock

from django.db import IntegrityError, models, transaction

from routing_app.maps import Features, StreetMap, read_scenery
from routing_app.maps.scenery import FORMAT
from routing_app.models.road_map import RoadMap
from routing_app.roads import InputError

logger = logging.getLogger(__name__)

_MAPS_KEPT = 4  # In each process. More is quicker across many areas, at some 50 MB for a town.


class MapScenery(models.Model):
    """Read from a map's source once, as a large file takes minutes."""

    road_map = models.OneToOneField(RoadMap, models.CASCADE, primary_key=True, related_name="+")
    format = models.PositiveSmallIntegerField()
    packed = models.BinaryField()

    class Meta:
        verbose_name_plural = "map scenery"

    def __str__(self) -> str:
        return f"Scenery of {self.road_map}"


def keep_scenery(road_map: RoadMap) -> Features | None:
    """A map that was stored without it gains it from its source. None if that cannot be read."""
    if stored := MapScenery.objects.filter(road_map=road_map, format=FORMAT).first():
        return Features.unpacked(bytes(stored.packed))
    try:
        scenery = road_map.read_source(read_scenery)
    except InputError as error:
        logger.warning("Only the roads of %s are drawn: %s", road_map, error)
        return None
    values = {"format": FORMAT, "packed": scenery.packed()}
    with suppress(IntegrityError), transaction.atomic():  # The map may have been deleted.
        MapScenery.objects.update_or_create(road_map=road_map, defaults=values)
    return scenery


def street_map_of(road_map: RoadMap) -> StreetMap:
    with _lock(road_map.pk):
        return _street_map(road_map, road_map.created_at)


@cache
def _lock(pk: int) -> Lock:
    """A page asks for several tiles, and all want the same street map."""
    return Lock()


@lru_cache(_MAPS_KEPT)
def _street_map(road_map: RoadMap, _: object) -> StreetMap:
    """A key can come again after a restore, so this also takes the time that the map was made."""
    return StreetMap(road_map.network(), keep_scenery(road_map))
