"""The forms of the boxes screen: one box with its pickups, and many boxes at once."""

import math
import re
from typing import Any

from django import forms
from django.db import transaction

from routing_app import exchange
from routing_app.forms.base import check_on_map
from routing_app.forms.boxes.box import BoxForm
from routing_app.forms.fields import TypedField
from routing_app.models import Area, PostBox
from routing_app.models.box import claim_boxes, store_boxes
from routing_app.models.box_change import Values
from routing_app.models.gazetteer import describer
from routing_app.roads import (
    CLICK_METRES,
    LONGEST_WALK_METRES,
    METRES_PER_DEGREE,
    InputError,
    Marker,
    nearest_road,
)

MOST_HAND_EDITS = 20
_IN_BULK = (
    *("posted_times", "closed_days", "dispatch_seconds", "priority"),
    *("service_seconds", "load", "may_cross", "vans"),
)
# The panel's headings. A field that is under none goes under the last.
_SECTIONS = {
    "": ("ref", "name", "address", "lat", "lon", "notes"),
    "Collections": ("posted_times", "closed_days", "dispatch_seconds", "priority"),
    "Emptying": ("service_seconds", "load", "day_loads"),
}


class BoxPanelForm(BoxForm):
    """`pickup` changes a pickup with the rest: an action, a latitude, longitude and heading."""

    pickup = forms.CharField(required=False, max_length=200, widget=forms.HiddenInput)

    def prepare(self) -> None:
        super().prepare()
        if self.instance.pk:
            place = describer(self.area)(self.instance.lat, self.instance.lon)
            self.fields["address"].widget.attrs["placeholder"] = place

    def sections(self) -> list[tuple[str, list[forms.BoundField]]]:
        rest = {field.name: field for field in self.visible_fields()}
        if not self.area.vans.exists():
            del rest["vans"]
        sections = [(title, list(map(rest.pop, names))) for title, names in _SECTIONS.items()]
        sections[-1][1].extend(rest.values())
        return sections

    def facts(self) -> list[tuple[str, str]]:
        """The label and the value of each field that has one, for those who may only read."""
        vans = ", ".join(self.instance.values()["vans"])
        fields = [field for _, section in self.sections() for field in section]
        values = [
            (field.label, vans if field.name == "vans" else field.value()) for field in fields
        ]
        return [
            (str(label), ("No", "Yes")[value] if isinstance(value, bool) else value)
            for label, value in values
            if value not in (None, "")
        ]

    def clean_pickup(self) -> Values:
        if not self.cleaned_data["pickup"]:
            return {}
        action, *numbers = self.cleaned_data["pickup"].split()
        try:
            lat, lon, bearing = marker = [float(number) for number in numbers]
            Marker(lat, lon, bearing)
        except (ValueError, InputError):
            raise forms.ValidationError("A pickup needs a position and a heading.") from None
        off = [other for other in self.instance.switched_off if other != marker]
        placed = [other for other in self.instance.placed if other != marker]
        if action == "off":
            off.append(marker)
        elif action == "turn":
            placed.append([lat, lon, (bearing + 180) % 360])
        elif action == "place":
            placed.append(self._lane_at(lat, lon))
        elif action != "forget":
            raise forms.ValidationError(
                "A pickup can be switched off, placed, turned or forgotten."
            )
        if max(len(off), len(placed)) > MOST_HAND_EDITS:
            raise forms.ValidationError(
                f"At most {MOST_HAND_EDITS} pickups can be changed by hand."
            )
        return {"switched_off": off, "placed": placed}

    def _lane_at(self, lat: float, lon: float) -> list[float]:
        """The road nearest to a click, heading as traffic does on the side that was clicked."""
        road_map = self.area.road_map
        try:
            block = road_map and nearest_road(road_map.network(), lat, lon)
        except InputError as error:
            raise forms.ValidationError(str(error)) from None
        if not block:
            raise forms.ValidationError(f"There is no road within {CLICK_METRES} m of that point.")
        road = block.marker
        box = self.value_of("lat"), self.value_of("lon")
        if None not in box and math.hypot(*_offset(road, *box)) > LONGEST_WALK_METRES:
            raise forms.ValidationError(
                f"A pickup must be within {LONGEST_WALK_METRES} m of its box."
            )
        east, north = _offset(road, lat, lon)
        heading = math.radians(road.bearing)
        side = "right" if east * math.cos(heading) > north * math.sin(heading) else "left"
        turn = 0 if side == road_map.driving_side else 180
        return [road.lat, road.lon, (road.bearing + turn) % 360]

    def values(self) -> Values:
        return super().values() | self.cleaned_data["pickup"]


def _offset(marker: Marker, lat: float, lon: float) -> tuple[float, float]:
    """Metres east and north."""
    east = (lon - marker.lon) * math.cos(math.radians(lat))
    return east * METRES_PER_DEGREE, (lat - marker.lat) * METRES_PER_DEGREE


class SelectionField(forms.CharField):
    """Reads "7:2 8:1" as box 7 at version 2 and box 8 at version 1.

    It is one field because Django limits how many a request may have.
    """

    widget = forms.HiddenInput

    def to_python(self, value: Any) -> Any:
        pairs = [re.fullmatch(r"(\d{1,15}):(\d{1,9})", pair) for pair in (value or "").split()]
        if not pairs or None in pairs:
            raise forms.ValidationError("Select some boxes first.")
        return {int(pair[1]): int(pair[2]) for pair in pairs if pair}


class SelectionForm(forms.Form):
    boxes = SelectionField()
    action = forms.ChoiceField(
        choices=[(name, name) for name in ("activate", "deactivate", "delete")]
    )


class SideForm(forms.Form):
    """Moves boxes out of the middle of the street, to the pavement at `side`."""

    boxes = SelectionField()
    side = TypedField(exchange.parse_position, required=True)

    def __init__(self, area: Area, user: Any, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.area, self.user = area, user

    def clean_side(self) -> Values:
        lat, lon = self.cleaned_data["side"]
        check_on_map(self.area, lat, lon)
        return {"lat": lat, "lon": lon}

    @transaction.atomic
    def save(self) -> None:
        boxes = claim_boxes(self.area, self.cleaned_data["boxes"])
        edits = [(box, self.cleaned_data["side"]) for box in boxes]
        self.changes = store_boxes(self.area, edits, self.user, "settling its side")


class BulkForm(BoxForm):
    """Sets the fields named in `change` on every selected box."""

    lat = lon = sites = version = None  # type: ignore[assignment]
    boxes = SelectionField()
    change = forms.MultipleChoiceField(
        choices=[(name, name) for name in _IN_BULK],
        error_messages={"required": "Tick what you want to change."},
    )

    class Meta(BoxForm.Meta):
        fields = list(_IN_BULK)

    def __init__(self, area: Area, **kwargs: Any) -> None:
        super().__init__(instance=PostBox(area=area), **kwargs)

    def settings(self) -> list[forms.BoundField]:
        return [self[name] for name in _IN_BULK]

    @transaction.atomic
    def save(self, commit: bool = True) -> PostBox:
        typed = self.values()
        values = {name: typed[name] for name in self.cleaned_data["change"]}
        boxes = claim_boxes(self.area, self.cleaned_data["boxes"])
        self.changes = store_boxes(self.area, [(box, values) for box in boxes], self.user)
        return self.instance
