"""A stored map's places, for searching, for placing boxes by address, and for describing them."""

import json
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from threading import Lock

from django.db import IntegrityError, models, transaction

from routing_app import places
from routing_app.models.area import Area
from routing_app.models.road_map import RoadMap
from routing_app.places.locating import Located
from routing_app.roads import InputError
from routing_app.roads.places import describe_place

_MAPS_KEPT = 4  # In each process. More is quicker across many areas, at some 30 MB for a town.
_ANSWERS_KEPT = 20_000
_building = Lock()  # Each letter that is typed is a request, and all want the same index.


class MapAddresses(models.Model):
    """Read from a map's source once, as a large file takes minutes."""

    road_map = models.OneToOneField(RoadMap, models.CASCADE, primary_key=True, related_name="+")
    packed = models.BinaryField()  # Compressed JSON: a list of `places.Address`.

    class Meta:
        verbose_name_plural = "map addresses"

    def __str__(self) -> str:
        return f"Addresses of {self.road_map}"


def keep_addresses(road_map: RoadMap) -> list[places.Address]:
    """The map's addresses. A map that was stored without them gains them from its source."""
    if stored := MapAddresses.objects.filter(road_map=road_map).first():
        return [places.Address(*row) for row in json.loads(zlib.decompress(stored.packed))]
    addresses = road_map.read_source(places.read_addresses)
    packed = zlib.compress(json.dumps(addresses).encode())
    # Another process may have been first, or the map deleted.
    with suppress(IntegrityError), transaction.atomic():
        MapAddresses.objects.create(road_map=road_map, packed=packed)
    return addresses


def gazetteer_of(road_map: RoadMap) -> places.Gazetteer:
    with _building:
        return _gazetteer(road_map, road_map.created_at)


# A key can come again after a restore, so these also take the time that the map was made.
@lru_cache(_MAPS_KEPT)
def _gazetteer(road_map: RoadMap, _: object) -> places.Gazetteer:
    return places.Gazetteer(road_map.network(), keep_addresses(road_map))


@lru_cache(_MAPS_KEPT)
def _describer(road_map: RoadMap, _: object) -> Callable[[float, float], str]:
    network = road_map.network()
    return lru_cache(_ANSWERS_KEPT)(lambda lat, lon: describe_place(network, lat, lon))


# An import reads its file for each preview, and once more while it holds the area's lock.
@lru_cache(_ANSWERS_KEPT)
def _locate(road_map: RoadMap, _: object, address: str) -> Located | None:
    return places.locate(gazetteer_of(road_map), address)


def describer(area: Area) -> Callable[[float, float], str]:
    """Puts a position in words, such as "Taylor Street at 23rd Avenue". Blank with no map."""
    try:
        if area.road_map:
            return _describer(area.road_map, area.road_map.created_at)
    except InputError:
        pass  # The map and the pickups report a map that cannot be read.
    return lambda lat, lon: ""


def locator(area: Area) -> Callable[[str], Located | None] | None:
    """`locate` for the box readers. The index is made only if a row needs it."""
    if (road_map := area.road_map) is None:
        return None
    return lambda address: _locate(road_map, road_map.created_at, address)
