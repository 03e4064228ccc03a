"""What the forms for things inside an area share."""

import math
from collections.abc import Iterable
from contextlib import suppress
from copy import copy
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.template.defaultfilters import filesizeformat

from routing_app import exchange
from routing_app.exchange.cells.values import show_number
from routing_app.forms.editing import EditForm
from routing_app.forms.fields import TypedField
from routing_app.models import Area
from routing_app.roads import Bounds, InputError

# Roads end at the edge of a map, but a depot or a box may stand a little beyond the last one.
_MARGIN_DEGREES = 0.005


class AreaModelForm(EditForm, forms.ModelForm):
    """Its instance already has its area, which the user cannot change.

    With `partial`, as from the API, a field that is not in the data keeps its present value.
    """

    def __init__(self, *args: Any, user: Any = None, partial: bool = False, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user = user
        self.prepare()
        if partial:
            self.fields = {name: field for name, field in self.fields.items() if name in self.data}

    def prepare(self) -> None:
        """Fit the fields to the area."""

    @property
    def area(self) -> Area:
        return self.instance.area

    def has_changed(self) -> bool:
        return not self.instance.pk or super().has_changed()

    def value_of(self, name: str) -> Any:
        """What the field will hold, or None if what was typed is wrong."""
        return self.cleaned_data.get(name) if name in self.fields else getattr(self.instance, name)

    def _get_validation_exclusions(self) -> set[str]:
        # Django skips any constraint on a field that is not in the form, such as (area, name).
        return super()._get_validation_exclusions() - {"area"}  # type: ignore[misc]


class PlaceForm(AreaModelForm):
    """For a thing with a position, which has to be on the area's map.

    A "lat, lon" that is pasted into either field fills both.
    """

    lat = TypedField(exchange.parse_latitude, label="Latitude", required=True)
    lon = TypedField(exchange.parse_longitude, label="Longitude", required=True)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("lat", "lon"):
            if position := _pasted_position(str(self.data.get(name, ""))):
                data: Any = copy(self.data)
                data["lat"], data["lon"] = map(show_number, position)
                self.data = data

    def clean(self) -> None:
        super().clean()
        lat, lon = self.value_of("lat"), self.value_of("lon")
        if None not in (lat, lon) and (lat, lon) != (self.instance.lat, self.instance.lon):
            check_on_map(self.area, lat, lon)


def _pasted_position(text: str) -> tuple[float, float] | None:
    """None for a single angle too: "45,5" has a decimal comma."""
    for read_one in (exchange.parse_latitude, exchange.parse_longitude):
        with suppress(InputError):
            read_one(text)
            return None
    with suppress(InputError):
        return exchange.parse_position(text)
    return None


def check_on_map(area: Area, lat: float, lon: float) -> None:
    if area.road_map is None or _is_on_map(bounds := area.road_map.bounds, lat, lon):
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


def facts_of(fields: Iterable[forms.BoundField], **shown: str) -> list[tuple[str, str]]:
    """For those who may only read: each field's label and value, or its words in `shown`."""
    values = ((field.label, shown.get(field.name, field.value())) for field in fields)
    return [
        (str(label), ("No", "Yes")[value] if isinstance(value, bool) else value)
        for label, value in values
        if value not in (None, "")
    ]


def errors_of(form: forms.BaseForm) -> str:
    return " ".join(str(error) for errors in form.errors.values() for error in errors)


def check_size(upload: UploadedFile, limit: int) -> None:
    if upload.size and upload.size > limit:
        raise forms.ValidationError(
            f"{upload.name} is {filesizeformat(upload.size)}; the limit is {filesizeformat(limit)}."
        )
