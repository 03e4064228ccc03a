"""Creating an area, renaming it and replacing its map."""

from typing import Any

from django import forms
from django.conf import settings
from django.core.files import File
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from routing_app import tasks
from routing_app.forms.base import check_size
from routing_app.models import Area, RoadMap
from routing_app.models.area import Side


class AreaForm(forms.ModelForm):
    map_file = forms.FileField(
        label="Road map",
        max_length=255,
        help_text="An OpenStreetMap extract: .osm.pbf, .osm, .osm.gz or .osm.bz2.",
        widget=forms.FileInput({"accept": ".pbf,.osm,.gz,.bz2"}),
    )
    driving_side = forms.ChoiceField(
        label="Traffic drives",
        choices=Side.choices,
        initial=Side.RIGHT,
        widget=forms.RadioSelect,
    )

    class Meta:
        model = Area
        fields = ["name"]
        help_texts = {"name": "The town or district that these vans cover."}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.present_map: RoadMap | None = None
        if self.instance.pk:
            self.present_map = self.instance.road_map or self.instance.road_maps.first()
        if self.present_map:
            self.initial["driving_side"] = self.present_map.driving_side
            field = self.fields["map_file"]
            field.required = False
            field.label = "Replace the road map"
            field.help_text = f"{field.help_text} Boxes, vans and plans are kept."

    def clean_map_file(self) -> UploadedFile | None:
        upload = self.cleaned_data["map_file"]
        if upload:
            if not upload.name.lower().endswith(RoadMap.ENDINGS):
                raise forms.ValidationError(
                    f"{upload.name} is not an OpenStreetMap extract. "
                    "Its name must end in .osm.pbf, .osm, .osm.gz or .osm.bz2."
                )
            check_size(upload, settings.MAX_MAP_BYTES)
        return upload

    @transaction.atomic
    def save(self, commit: bool = True) -> Area:
        area = self.instance
        # Only the name: the worker may have changed the other fields since they were read.
        area.save(update_fields=["name"] if area.pk else None)
        if upload := self.cleaned_data["map_file"]:
            self._queue_map(upload)
        elif self.present_map and "driving_side" in self.changed_data:
            with self.present_map.source.open("rb") as source:
                self._queue_map(File(source, name=self.present_map.filename))
        return area

    def _queue_map(self, source: File) -> None:
        road_map = self.instance.road_maps.create(
            filename=source.name, source=source, driving_side=self.cleaned_data["driving_side"]
        )
        tasks.read_map.enqueue(road_map.pk)
