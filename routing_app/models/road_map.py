"""A map file and the network compiled from it, both in Django's storage."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar
from uuid import uuid4

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import models, transaction
from django.db.models.signals import post_delete
from django.dispatch import receiver

from routing_app.models.area import Area, Side
from routing_app.models.job import Job
from routing_app.roads import (
    Bounds,
    InputError,
    Network,
    import_report,
    load_network,
    read_network,
    save_network,
)

_Read = TypeVar("_Read")


def _stored_name(road_map: "RoadMap", filename: str) -> str:
    """Only the ending, which says how to read the file, comes from the user's name for it."""
    ending = next(ending for ending in RoadMap.ENDINGS if filename.lower().endswith(ending))
    return f"maps/{uuid4().hex}{ending.replace('.pbf', '.osm.pbf')}"


class RoadMap(Job):
    """Its roads never change once read: a new file or driving side makes a new one."""

    ENDINGS = (".pbf", ".osm", ".osm.gz", ".osm.bz2", ".graphml")

    area = models.ForeignKey(Area, models.CASCADE, related_name="road_maps")
    filename = models.CharField(max_length=255)
    # With no file yet, the worker downloads `place`, or else `rectangle`.
    source = models.FileField(upload_to=_stored_name, blank=True)
    place = models.CharField(max_length=255, blank=True)
    # These three are south, west, north and east, or empty.
    rectangle = models.JSONField(default=list)
    clip = models.JSONField(default=list)  # The part of the file to read.
    extent = models.JSONField(default=list)
    compiled = models.FileField(blank=True)
    # Where these two are blank, reading the map fills them in from where it lies.
    driving_side = models.CharField(max_length=5, choices=Side, blank=True)
    time_zone = models.CharField(max_length=64, blank=True)
    mapped_boxes = models.PositiveIntegerField(default=0)
    findings = models.JSONField(default=dict)  # The fields of `roads.report.ImportReport`.

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.filename

    @property
    def bounds(self) -> Bounds:
        return Bounds(*self.extent)

    def network(self) -> Network:
        """The compiled roads. A missing, damaged or outdated copy is made again from the source."""
        if self.compiled.name:
            try:
                return _load_network(self.compiled.name)
            except (InputError, FileNotFoundError):
                pass
        side, zone = self.driving_side or None, self.time_zone or None
        # What the area did not choose is worked out again, as an older version may have erred.
        if area := Area.objects.filter(road_map=self, live=None).first():
            side, zone = area.driving_side and side, area.chosen_time_zone and zone
        network = self.read_source(
            lambda path, clip: read_network(path, side, time_zone=zone, clip=clip)
        )
        if area:
            self._keep_findings(network)
        self._keep_compiled(network)
        return network

    def _keep_findings(self, network: Network) -> None:
        results = self.results_of(network)
        # On the other side, the area's plans are out of date, and a worker finds new pickups.
        areas = Area.objects.filter(road_map=self)
        wrong = areas.exclude(road_map__driving_side=network.driving_side)
        with transaction.atomic():
            wrong.update(revision=models.F("revision") + 1)
            RoadMap.objects.filter(pk=self.pk).update(**results)
        vars(self).update(results)

    @staticmethod
    def results_of(network: Network) -> dict[str, Any]:
        """The fields that follow from the roads."""
        return {
            "extent": [float(degrees) for degrees in network.bounds],
            "mapped_boxes": len(network.post_boxes),
            "driving_side": network.driving_side,
            "time_zone": network.time_zone,
            "findings": asdict(import_report(network)),
        }

    def read_source(self, read: Callable[[Path, Bounds | None], _Read]) -> _Read:
        """Call `read` with the map's file and the part to read. Errors name the user's file."""
        try:
            with _local_copy(str(self.source.name)) as path:
                return read(path, Bounds(*self.clip) if self.clip else None)
        except FileNotFoundError:
            raise InputError(
                f"{self.filename} is missing from the data folder. Replace the area's map."
            ) from None
        except InputError as error:
            message = str(error).replace(str(path), path.name).replace(path.name, self.filename)
            raise InputError(message) from error

    def _keep_compiled(self, network: Network) -> None:
        with TemporaryDirectory() as folder:
            path = Path(folder, "network.npz")
            save_network(network, path)
            with path.open("rb") as file:
                name = default_storage.save(f"maps/{uuid4().hex}.npz", File(file))
        old = self.compiled.name or ""
        if RoadMap.objects.filter(pk=self.pk, compiled=old).update(compiled=name):
            self.compiled = name
            if old:
                transaction.on_commit(lambda: default_storage.delete(old))
        else:  # Another process rebuilt it first, or the map is deleted.
            default_storage.delete(name)


@lru_cache(maxsize=4)
def _load_network(name: str) -> Network:
    """A stored file is never changed in place, so its name identifies its content."""
    with _local_copy(name) as path:
        return load_network(path)


@contextmanager
def _local_copy(name: str) -> Iterator[Path]:
    """The readers need a file on this machine, and the storage may be on another."""
    with TemporaryDirectory() as folder:
        path = Path(folder, Path(name).name)
        with default_storage.open(name) as stored, path.open("wb") as copy:
            shutil.copyfileobj(stored, copy)
        yield path


@receiver(post_delete, sender=RoadMap)
def _delete_files(instance: RoadMap, **_: Any) -> None:
    def delete() -> None:
        instance.compiled.delete(save=False)
        # Maps that differ only in driving side or time zone share their source.
        if not RoadMap.objects.filter(source=instance.source.name).exists():
            instance.source.delete(save=False)

    transaction.on_commit(delete)
