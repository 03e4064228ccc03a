"""An uploaded OSM file and the network compiled from it."""

from functools import lru_cache
from pathlib import Path
from typing import Any
from uuid import uuid4

from django.db import models, transaction
from django.db.models.signals import post_delete
from django.dispatch import receiver

from routing_app.models.area import Area
from routing_app.models.job import Job
from routing_app.roads import Bounds, InputError, Network, load_network, read_network, save_network

# A compiled file is never changed in place, so its path identifies its content.
_load_network = lru_cache(maxsize=4)(load_network)


def _stored_name(road_map: "RoadMap", filename: str) -> str:
    """Only the ending, which says how to read the file, comes from the user's name for it."""
    ending = next(ending for ending in RoadMap.ENDINGS if filename.lower().endswith(ending))
    return f"maps/{uuid4().hex}{ending.replace('.pbf', '.osm.pbf')}"


class RoadMap(Job):
    """It never changes once read: a new file or driving side makes a new one."""

    ENDINGS = (".pbf", ".osm", ".osm.gz", ".osm.bz2")

    class Side(models.TextChoices):
        RIGHT = "right", "On the right"
        LEFT = "left", "On the left"

    area = models.ForeignKey(Area, models.CASCADE, related_name="road_maps")
    filename = models.CharField(max_length=255)
    source = models.FileField(upload_to=_stored_name)
    driving_side = models.CharField(max_length=5, choices=Side, default=Side.RIGHT)
    extent = models.JSONField(default=list)  # South, west, north, east.
    mapped_boxes = models.PositiveIntegerField(default=0)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.filename

    @property
    def bounds(self) -> Bounds:
        return Bounds(*self.extent)

    @property
    def compiled_path(self) -> Path:
        return Path(f"{self.source.path}.npz")

    def network(self) -> Network:
        """The compiled roads. A missing, damaged or outdated copy is made again from the source."""
        try:
            return _load_network(self.compiled_path)
        except InputError:
            return self._compile()

    def _compile(self) -> Network:
        path = Path(self.source.path)
        try:
            network = read_network(path, self.driving_side)
        except InputError as error:
            message = str(error).replace(str(path), path.name).replace(path.name, self.filename)
            raise InputError(message) from error
        save_network(network, self.compiled_path)
        return network


@receiver(post_delete, sender=RoadMap)
def _delete_files(instance: RoadMap, **_: Any) -> None:
    def delete() -> None:
        instance.compiled_path.unlink(missing_ok=True)
        instance.source.delete(save=False)

    transaction.on_commit(delete)
