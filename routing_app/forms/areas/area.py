"""Creating an area, changing its settings, and getting or replacing its map."""

from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import Q

from routing_app import exchange, tasks
from routing_app.forms.base import check_size
from routing_app.forms.editing import EditForm
from routing_app.forms.fields import TextField, TypedField
from routing_app.models import Area, RoadMap
from routing_app.models.area import Side
from routing_app.roads import Bounds, InputError

_AUTOMATIC = ("", "Automatic")


@cache
def _time_zones() -> list[tuple[str, str]]:
    names = (name for name in available_timezones() if "/" in name or name == "UTC")
    return [_AUTOMATIC, *((name, name.replace("_", " ")) for name in sorted(names))]


class AreaForm(EditForm, forms.ModelForm):
    """The map is a place or a rectangle to download, or a file, clipped to any rectangle."""

    changes_plans = False  # A new map does so once it has been read.

    place = TextField(
        label="Town or district",
        required=False,
        max_length=255,
        help_text="Its roads and post boxes are downloaded from OpenStreetMap.",
        widget=forms.TextInput({"placeholder": "Such as Newport, Wales"}),
    )
    map_file = forms.FileField(
        label="Road map file",
        required=False,
        max_length=255,
        help_text="An OpenStreetMap extract (.osm.pbf, .osm, .osm.gz, .osm.bz2) or .graphml.",
        widget=forms.FileInput({"accept": ".pbf,.osm,.gz,.bz2,.graphml"}),
    )
    north = TypedField(exchange.parse_latitude)
    south = TypedField(exchange.parse_latitude)
    west = TypedField(exchange.parse_longitude)
    east = TypedField(exchange.parse_longitude)
    units = forms.ChoiceField(label="Distances in", choices=Area.Units.choices, required=False)
    driving_side = forms.ChoiceField(
        label="Traffic drives", choices=[_AUTOMATIC, *Side.choices], required=False
    )
    chosen_time_zone = forms.ChoiceField(label="Time zone", choices=_time_zones, required=False)

    class Meta:
        model = Area
        fields = ["name", "units", "driving_side", "chosen_time_zone"]
        field_classes = {"name": TextField}

    def clean_units(self) -> str:
        return self.cleaned_data["units"] or self.instance.units

    def clean_map_file(self) -> UploadedFile | None:
        upload = self.cleaned_data["map_file"]
        if upload:
            if not upload.name.lower().endswith(RoadMap.ENDINGS):
                raise forms.ValidationError(
                    f"{upload.name} is not an OpenStreetMap extract. "
                    "Its name must end in .osm.pbf, .osm, .osm.gz, .osm.bz2 or .graphml."
                )
            check_size(upload, settings.MAX_MAP_BYTES)
        return upload

    def clean(self) -> None:
        super().clean()
        if self.errors:
            return
        self.rectangle = self._clean_rectangle()
        if self.instance.live_id:
            self._check_scenario()
        others = self.cleaned_data["map_file"] or self.rectangle
        if self.cleaned_data["place"] and others:
            raise forms.ValidationError("Give either a town or district, or a file or rectangle.")
        if not (self.cleaned_data["place"] or others or self.instance.pk):
            raise forms.ValidationError(
                "Name a town or district, draw a rectangle or choose a file."
            )

    def _check_scenario(self) -> None:
        live = self.instance.live
        if set(self.changed_data) - {"name", "units"}:
            raise forms.ValidationError(f"A scenario is on the map of {live}. Change it there.")
        if live.scenarios.filter(name=self.cleaned_data["name"]).exclude(pk=self.instance.pk):
            self.add_error("name", f"{live} has a scenario of that name already.")

    def _clean_rectangle(self) -> list[float]:
        edges = [self.cleaned_data[edge] for edge in Bounds._fields]
        if edges == [None] * 4:
            return []
        if None in edges:
            raise forms.ValidationError("A rectangle needs all four of its edges.")
        try:
            Bounds(*edges).check()
        except InputError as error:
            raise forms.ValidationError(f"{error}.") from None
        return edges

    @transaction.atomic
    def save(self, commit: bool = True) -> Area:
        area, data = self.instance, self.cleaned_data
        # Only these fields: the worker may have changed the others since they were read.
        area.save(update_fields=self.Meta.fields if area.pk else None)
        if upload := data["map_file"]:
            self._queue_map(filename=upload.name, source=upload, clip=self.rectangle)
        elif data["place"] or self.rectangle:
            name = data["place"] or "A rectangle of OpenStreetMap"
            self._queue_map(filename=name, place=data["place"], rectangle=self.rectangle)
        elif {"driving_side", "chosen_time_zone"} & set(self.changed_data):
            usable = area.road_maps.filter(
                Q(status__in=RoadMap.PENDING) | Q(pk=area.road_map.pk if area.road_map else 0)
            )
            if same := usable.values("filename", "source", "place", "rectangle", "clip").first():
                self._queue_map(**same)
        return area

    def _queue_map(self, **origin: Any) -> None:
        area = self.instance
        road_map = area.road_maps.create(
            **origin, driving_side=area.driving_side, time_zone=area.chosen_time_zone
        )
        tasks.read_map.enqueue(road_map.pk)
