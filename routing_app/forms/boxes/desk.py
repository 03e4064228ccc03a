"""The form in the boxes screen's panel: one box with its pickups."""

import math

from django import forms

from routing_app.forms.base import facts_of
from routing_app.forms.boxes.box import BoxForm
from routing_app.forms.fields import in_sections
from routing_app.models.box_change import Values
from routing_app.models.gazetteer import describer
from routing_app.planning.inputs import BOX_FIELDS
from routing_app.roads import (
    CLICK_METRES,
    LONGEST_WALK_METRES,
    METRES_PER_DEGREE,
    InputError,
    Marker,
    nearest_road,
)

MOST_HAND_EDITS = 20


class BoxPanelForm(BoxForm):
    """`pickup` changes a pickup with the rest: an action, a latitude, longitude and heading."""

    pickup = forms.CharField(required=False, max_length=200, widget=forms.HiddenInput)
    position_is_right = forms.BooleanField(required=False)

    def prepare(self) -> None:
        super().prepare()
        if self.instance.pk:
            place = describer(self.area)(self.instance.lat, self.instance.lon)
            self.fields["address"].widget.attrs["placeholder"] = place

    def sections(self) -> list[tuple[str, list[forms.BoundField]]]:
        sections = in_sections(self, BOX_FIELDS)
        if not self.area.vans.exists():
            sections["Emptying"].remove(self["vans"])
        if not self.instance.depot and self.area.depots.count() < 2:
            sections["Emptying"].remove(self["depot"])
        if not self["van_types"].subwidgets:
            sections["Emptying"].remove(self["van_types"])
        return sorted(sections.items())

    def facts(self) -> list[tuple[str, str]]:
        fields = (field for _, section in self.sections() for field in section)
        values = self.instance.values()
        lists = {name: ", ".join(values[name]) for name in ("vans", "van_types")}
        return facts_of(fields, **lists, depot=values["depot"])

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
        settled = {"doubt": ""} if self.cleaned_data["position_is_right"] else {}
        return super().values() | self.cleaned_data["pickup"] | settled


def _offset(marker: Marker, lat: float, lon: float) -> tuple[float, float]:
    """Metres east and north."""
    east = (lon - marker.lon) * math.cos(math.radians(lat))
    return east * METRES_PER_DEGREE, (lat - marker.lat) * METRES_PER_DEGREE
