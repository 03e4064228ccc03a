"""What the forms for things inside an area share."""

import math
from collections.abc import Callable

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.template.defaultfilters import filesizeformat

from routing_app import exchange
from routing_app.models import Area
from routing_app.roads import Bounds, InputError

# Roads end at the edge of a map, but a depot or a box may stand a little beyond the last one.
_MARGIN_DEGREES = 0.005


class DegreesField(forms.Field):
    """Reads a latitude or a longitude as the file readers do, decimal commas and all."""

    def __init__(self, label: str, parse: Callable[[str], float]) -> None:
        super().__init__(label=label)
        self.parse = parse

    def to_python(self, value: str | None) -> float | None:
        try:
            return self.parse(value) if value else None
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


class AreaModelForm(forms.ModelForm):
    """Its instance already has its area, which the user cannot change."""

    @property
    def area(self) -> Area:
        return self.instance.area

    def _get_validation_exclusions(self) -> set[str]:
        # Django skips any constraint on a field that is not in the form, such as (area, name).
        return super()._get_validation_exclusions() - {"area"}  # type: ignore[misc]


class PlaceForm(AreaModelForm):
    """For a thing with a position, which has to be on the area's map."""

    lat = DegreesField("Latitude", exchange.parse_latitude)
    lon = DegreesField("Longitude", exchange.parse_longitude)

    def clean(self) -> None:
        super().clean()
        lat, lon = self.cleaned_data.get("lat"), self.cleaned_data.get("lon")
        moved = {"lat", "lon"} & set(self.changed_data)
        if lat is None or lon is None or self.area.road_map is None or not moved:
            return
        bounds = self.area.road_map.bounds
        if _is_on_map(bounds, lat, lon):
            return
        if _is_on_map(bounds, lon, lat):
            raise forms.ValidationError("Latitude and longitude seem to be swapped.")
        raise forms.ValidationError(
            f"This position is off the map, which covers latitudes {bounds.south:.4f} to "
            f"{bounds.north:.4f} and longitudes {bounds.west:.4f} to {bounds.east:.4f}."
        )


def _is_on_map(bounds: Bounds, lat: float, lon: float) -> bool:
    lon_margin = _MARGIN_DEGREES / math.cos(math.radians(bounds.south))
    return (
        bounds.south - _MARGIN_DEGREES <= lat <= bounds.north + _MARGIN_DEGREES
        and bounds.west - lon_margin <= lon <= bounds.east + lon_margin
    )


def check_size(upload: UploadedFile, limit: int) -> None:
    if upload.size and upload.size > limit:
        raise forms.ValidationError(
            f"{upload.name} is {filesizeformat(upload.size)}; the limit is {filesizeformat(limit)}."
        )
