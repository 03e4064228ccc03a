"""How an area's vans drive and stop, and closing a road."""

from typing import Any

from django import forms

from routing_app import exchange
from routing_app.forms.fields import TypedField
from routing_app.models import Area, Closure
from routing_app.roads import CLICK_METRES, AreaRules, InputError, nearest_road


class RulesForm(forms.ModelForm):
    walk_metres = TypedField(
        blank=AreaRules.walk_metres, label="Longest walk in metres", help_text="From van to box."
    )
    corner_metres = TypedField(
        blank=AreaRules.corner_metres,
        label="Corner radius in metres",
        help_text="A box this near to a side street is emptied from there too.",
    )

    class Meta:
        model = Area
        fields = [
            "walk_metres",
            "corner_metres",
            "u_turns",
            "turn_mid_block",
            "far_kerb",
            "ferries",
        ]

    def save(self, commit: bool = True) -> Area:
        self.instance.save(update_fields=self.Meta.fields)
        return self.instance


class ClosureForm(forms.Form):
    """Once valid, `block` is the road at the position, from junction to junction."""

    position = TypedField(
        exchange.parse_position,
        label="A point on the road",
        example="Latitude, longitude",
        required=True,
    )

    def __init__(self, area: Area, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.area = area

    def clean_position(self) -> tuple[float, float]:
        if self.area.road_map is None:
            raise forms.ValidationError("The area's map has not been read yet.")
        try:
            block = nearest_road(self.area.road_map.network(), *self.cleaned_data["position"])
        except InputError as error:
            raise forms.ValidationError(str(error)) from None
        if block is None:
            raise forms.ValidationError(f"There is no road within {CLICK_METRES} m of that point.")
        closed = self.area.closures.values_list("points", flat=True)
        if any(set(map(tuple, points)) == set(block.points) for points in closed):
            raise forms.ValidationError("That road is closed already.")
        self.block = block
        return self.cleaned_data["position"]

    def save(self) -> Closure:
        marker, street, points = self.block
        return self.area.closures.create(
            lat=marker.lat, lon=marker.lon, bearing=marker.bearing, street=street, points=points
        )
