"""An area's rule of coverage, and the homes that it counts."""

import hashlib
import json
import zlib
from contextlib import suppress
from functools import lru_cache
from threading import Lock
from typing import Any, Self

from django.db import IntegrityError, models, transaction

from routing_app.models.area import Area
from routing_app.models.road_map import RoadMap
from routing_app.review.coverage.distances import Distances, StraightLines, Walks
from routing_app.review.coverage.home_list import HomeRow
from routing_app.review.coverage.homes import listed_homes, mapped_homes
from routing_app.review.coverage.measuring import Survey
from routing_app.review.coverage.rule import Rule
from routing_app.review.coverage.town import FORMAT, Town, read_town

_KEPT = 4  # In each process. More is quicker across many areas, at some 30 MB for a town's walks.
_building = Lock()


class Coverage(models.Model):
    """No plan depends on it, so changing it does not count as a change of the area."""

    area = models.OneToOneField(Area, models.CASCADE, primary_key=True, related_name="+")
    rule = models.JSONField(default=dict)  # The fields of a `Rule`.
    # With no digest there is no list, and the homes are the map's.
    list_digest = models.CharField(max_length=64, blank=True)
    list_name = models.CharField(max_length=255, blank=True)
    list_notes = models.JSONField(default=list)
    list_rows = models.BinaryField(default=b"")  # Compressed JSON: [latitude, longitude, homes].

    def __str__(self) -> str:
        return f"Coverage of {self.area}"

    @classmethod
    def of(cls, area: Area) -> Self:
        """It is not stored until something is changed."""
        return cls.objects.filter(area=area).first() or cls(area=area)

    @classmethod
    def change(cls, area: Area, **values: Any) -> None:
        cls.objects.update_or_create(area=area, defaults=values)

    @classmethod
    def set_list(cls, area: Area, rows: list[HomeRow], name: str, notes: list[str]) -> None:
        """No rows go back to the map's homes."""
        text = json.dumps(rows).encode()
        digest, packed = (
            (hashlib.sha256(text).hexdigest(), zlib.compress(text)) if rows else ("", b"")
        )
        for one in (area, *area.scenarios.all()):  # They are judged by the same homes.
            cls.change(one, list_digest=digest, list_rows=packed, list_name=name, list_notes=notes)

    def as_rule(self) -> Rule:
        return Rule(**self.rule)

    def survey(self, road_map: RoadMap, rule: Rule | None = None) -> Survey:
        """Raises InputError if the map's file is needed and cannot be read."""
        rule = rule or self.as_rule()
        listed = bytes(self.list_rows), self.list_name, tuple(self.list_notes)
        with _building:
            return Survey(rule, _distances(road_map, road_map.created_at, rule.on_foot, *listed))


class MapTown(models.Model):
    """A map's homes and ways for walking. Read from its source once, as that takes long."""

    road_map = models.OneToOneField(RoadMap, models.CASCADE, primary_key=True, related_name="+")
    format = models.PositiveSmallIntegerField()
    packed = models.BinaryField()

    def __str__(self) -> str:
        return f"Homes and ways of {self.road_map}"


def keep_town(road_map: RoadMap) -> Town:
    """A map that was stored without it gains it from its source."""
    if stored := MapTown.objects.filter(road_map=road_map, format=FORMAT).first():
        return Town.unpacked(bytes(stored.packed))
    town = road_map.read_source(lambda path, clip: read_town(path, road_map.network(), clip))
    values = {"format": FORMAT, "packed": town.packed()}
    with suppress(IntegrityError), transaction.atomic():  # The map may have been deleted.
        MapTown.objects.update_or_create(road_map=road_map, defaults=values)
    return town


@lru_cache(_KEPT)
def _distances(
    road_map: RoadMap, _: object, on_foot: bool, rows: bytes, name: str, notes: tuple[str, ...]
) -> Distances:
    """A key can come again after a restore, so this also takes the time that the map was made."""
    network = road_map.network()
    if rows:
        homes = listed_homes(network, json.loads(zlib.decompress(rows)), name, notes)
    else:
        homes = mapped_homes(network, keep_town(road_map).dwellings)
    if on_foot and not homes.too_few:
        return Walks(homes, keep_town(road_map), network)
    return StraightLines(homes)
