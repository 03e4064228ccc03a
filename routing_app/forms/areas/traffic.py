"""Editing an area's traffic, replacing it from a file, and sending tracks to learn it from."""

import json
from dataclasses import replace
from typing import Any

from django import forms
from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.template.defaultfilters import filesizeformat

from routing_app.exchange.tracks import MAX_TRACK_BYTES
from routing_app.exchange.tracks.moments import parse_zone
from routing_app.forms.base import check_size
from routing_app.forms.editing import EditForm
from routing_app.forms.fields import TypedField
from routing_app.models import Area, Learning
from routing_app.planning import DAYS
from routing_app.roads import InputError, Traffic
from routing_app.roads.traffic.profile import LEAST_FACTOR, MOST_FACTOR, ClassFactors
from routing_app.tasks.traffic import set_traffic, start_learning

HOURS = range(24)
_CLASSES = {
    "fast": "Motorways in town",
    "main": "Main roads",
    "tertiary": "Tertiary roads",
    "minor": "Minor streets",
    "turns": "Turns and signals",
    "country": "Outside town",
}
_EDITED = "Edited by hand. Before that: "
_LONGEST_SOURCE = 2000


def traffic_of(data: Any) -> Traffic:
    """From the content of a traffic.json. Raises ValidationError."""
    try:
        traffic = Traffic.from_json(data)
    except InputError as error:
        raise forms.ValidationError(f"{error}.") from None
    source = "".join(c if c.isprintable() else " " for c in traffic.source)
    if len(source) > _LONGEST_SOURCE:
        raise forms.ValidationError(f'"source" is longer than {_LONGEST_SOURCE:,} characters.')
    return replace(traffic, source=source)


def _factor_field(label: str) -> TypedField:
    field = TypedField(label=label, required=True)
    field.widget.attrs |= {"aria-label": label, "inputmode": "decimal"}
    return field


class FactorsForm(EditForm):
    """The factors by hour and by class. Those of single roads stay as they are."""

    changes_plans = False  # `set_traffic` sees to that.

    whole_week = forms.BooleanField(label="Give every working day Monday's factors", required=False)

    def __init__(self, area: Area, **kwargs: Any) -> None:
        self.area = area
        super().__init__(**kwargs)
        for day, name in DAYS.items():
            for hour in HOURS:
                self.fields[f"{day}_{hour}"] = _factor_field(f"{name} {hour:02}:00")
        for kind, label in _CLASSES.items():
            self.fields[kind] = _factor_field(label)

    def stored(self) -> dict[str, Any]:
        self.area.refresh_from_db(fields=["traffic_profile"])
        self.traffic = self.area.traffic()
        days = zip(DAYS, self.traffic.hours, strict=True)
        hours = {f"{day}_{hour}": factors[hour] for day, factors in days for hour in HOURS}
        return hours | self.traffic.classes._asdict()

    def days(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [(day.title(), [self[f"{day}_{hour}"] for hour in HOURS]) for day in DAYS]

    def classes(self) -> list[forms.BoundField]:
        return [self[kind] for kind in _CLASSES]

    def clean(self) -> None:
        values = self.cleaned_data
        for name in (name for name, one in self.fields.items() if isinstance(one, TypedField)):
            if name in values and not LEAST_FACTOR <= values[name] <= MOST_FACTOR:
                self.add_error(name, f"It must be from {LEAST_FACTOR} to {MOST_FACTOR}.")
        if self.errors:
            raise forms.ValidationError(
                [f"{self[name].label}: {causes[0]}" for name, causes in self.errors.items()][:10]
            )

    def save(self) -> None:
        values = self.cleaned_data
        hours = [tuple(values[f"{day}_{hour}"] for hour in HOURS) for day in DAYS]
        if values["whole_week"]:
            hours[1:5] = [hours[0]] * 4
        classes = ClassFactors(**{kind: values[kind] for kind in _CLASSES})
        edited = replace(self.traffic, hours=tuple(hours), classes=classes)
        if edited != self.traffic:
            source = _EDITED + (edited.source.removeprefix(_EDITED) or "not known.")
            set_traffic(self.area, replace(edited, source=source[:_LONGEST_SOURCE]))


class ProfileForm(forms.Form):
    file = forms.FileField(label="Traffic file", widget=forms.FileInput({"accept": ".json"}))

    def __init__(self, area: Area, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.area = area

    def clean_file(self) -> Traffic:
        upload = self.cleaned_data["file"]
        check_size(upload, settings.MAX_TRAFFIC_BYTES)
        try:
            return traffic_of(json.loads(upload.read()))
        except (ValueError, RecursionError) as error:
            raise forms.ValidationError(f"{upload.name} is not JSON: {error}.") from None

    def save(self, user: Any) -> int:
        """Returns how many boxes got another time to empty."""
        return set_traffic(self.area, self.cleaned_data["file"], user)


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class _FilesField(forms.FileField):
    widget = _FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[UploadedFile]:
        return [forms.FileField.clean(self, one) for one in data or [None]]


class TracksForm(forms.Form):
    tracks = _FilesField(
        label="GPS tracks", max_length=255, help_text="GPX or CSV files, which may be gzipped."
    )
    time_zone = forms.CharField(
        max_length=64, required=False, help_text="For times that name none, such as UTC."
    )

    def __init__(self, area: Area, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.area = area
        self.fields["time_zone"].widget.attrs["placeholder"] = area.time_zone

    def clean_tracks(self) -> list[UploadedFile]:
        uploads = self.cleaned_data["tracks"]
        if (size := sum(upload.size for upload in uploads)) > MAX_TRACK_BYTES:
            raise forms.ValidationError(
                f"This is {filesizeformat(size)}; the limit is {filesizeformat(MAX_TRACK_BYTES)}."
            )
        return uploads

    def clean_time_zone(self) -> str:
        try:
            if name := self.cleaned_data["time_zone"]:
                parse_zone(name)
        except InputError as error:
            raise forms.ValidationError(f"{error}.") from None
        return name

    def clean(self) -> None:
        if self.area.road_map is None:
            raise forms.ValidationError("The area's map has not been read.", code="incomplete_area")

    def save(self) -> Learning:
        """Raises EditConflict."""
        values = self.cleaned_data
        return start_learning(self.area, values["tracks"], time_zone=values["time_zone"])
