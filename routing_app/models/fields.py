"""Field definitions that several models share."""

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models


def between(low: float, high: float) -> list:
    return [MinValueValidator(low), MaxValueValidator(high)]


class Place(models.Model):
    """Something with a position, in WGS 84 degrees."""

    lat = models.FloatField("latitude", validators=between(-90, 90))
    lon = models.FloatField("longitude", validators=between(-180, 180))

    class Meta:
        abstract = True
