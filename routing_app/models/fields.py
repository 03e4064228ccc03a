"""Field definitions that several models share."""

from collections.abc import Sequence
from typing import Any
from uuid import uuid4

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from routing_app.exchange.cells.kinds import from_stored
from routing_app.planning.inputs.checks import LATITUDES, LONGITUDES
from routing_app.planning.inputs.declaring import Declaration, Fields
from routing_app.roads import Marker


def between(low: float, high: float) -> list:
    return [MinValueValidator(low), MaxValueValidator(high)]


def as_declared(field: Declaration) -> dict[str, Any]:
    """The default and the limits of a model's field, from its declaration."""
    options: dict[str, Any] = {"validators": between(*field.within)} if field.within else {}
    if field.default is None:
        return options | {"null": True, "blank": True}
    return options | {"default": field.default}


def arguments(fields: Fields, row: models.Model) -> dict[str, Any]:
    """A row's values as arguments of planning's Box, Van or Depot, but for its relations."""
    return {
        field.attribute: from_stored(field, getattr(row, name))
        for name, field in fields.items()
        if field.attribute.isidentifier() and field.kind not in ("depot", "own depot", "vans")
    }


def markers(stored: Sequence[Sequence[float]]) -> tuple[Marker, ...]:
    """From a JSON list of [latitude, longitude, heading]."""
    return tuple(Marker(*marker) for marker in stored)


class Keyed(models.Model):
    """Its key outlives a rename, so plans and records refer to it by that."""

    key = models.UUIDField(default=uuid4, editable=False)

    class Meta:
        abstract = True


def key_unique_in_area(thing: str) -> models.UniqueConstraint:
    """A copy of an area keeps the keys, so they are unique only within one."""
    return models.UniqueConstraint(fields=["area", "key"], name=f"{thing}_key_unique_in_area")


class Positioned(models.Model):
    """Something with a position, in WGS 84 degrees."""

    lat = models.FloatField("latitude", validators=between(*LATITUDES))
    lon = models.FloatField("longitude", validators=between(*LONGITUDES))

    class Meta:
        abstract = True


class Versioned(models.Model):
    """It counts its saves, so that a form can tell if someone else has changed it meanwhile."""

    version = models.PositiveIntegerField(default=1, editable=False)

    class Meta:
        abstract = True

    def save(self, *args: Any, **options: Any) -> None:
        if not self._state.adding:
            self.version += 1
            if options.get("update_fields"):
                options["update_fields"] = {*options["update_fields"], "version"}
        super().save(*args, **options)
