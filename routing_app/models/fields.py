"""Field definitions that several models share."""

from collections.abc import Sequence
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from routing_app.roads import Marker

DAY_SECONDS = 86_400


def between(low: float, high: float) -> list:
    return [MinValueValidator(low), MaxValueValidator(high)]


def time_of_day(
    label: str, help_text: str = ""
) -> "models.PositiveIntegerField[int | None, int | None]":
    """Seconds after midnight, or nothing."""
    limits = between(0, DAY_SECONDS)
    return models.PositiveIntegerField(
        label, null=True, blank=True, validators=limits, help_text=help_text
    )


def markers(stored: Sequence[Sequence[float]]) -> tuple[Marker, ...]:
    """From a JSON list of [latitude, longitude, heading]."""
    return tuple(Marker(*marker) for marker in stored)


class Positioned(models.Model):
    """Something with a position, in WGS 84 degrees."""

    lat = models.FloatField("latitude", validators=between(-90, 90))
    lon = models.FloatField("longitude", validators=between(-180, 180))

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
