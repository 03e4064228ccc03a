"""How an area's vans drive and stop, and closing a road."""

from collections.abc import Iterable
from datetime import date
from typing import Any
from uuid import uuid4

from django import forms

from routing_app import exchange
from routing_app.forms.editing import EditForm
from routing_app.forms.fields import TypedField, date_field
from routing_app.models import Area, Closure
from routing_app.roads import CLICK_METRES, AreaRules, InputError, nearest_road
from routing_app.roads.rules.closures import Block, roads_between


class RulesForm(EditForm, forms.ModelForm):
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
    """Once valid, `blocks` are the roads to close, each from junction to junction."""

    position = TypedField(
        exchange.parse_position,
        label="A point on the road",
        example="Latitude, longitude",
        required=True,
    )
    to = TypedField(exchange.parse_position, label="As far as", example="Only that block")
    first_date = date_field("First day", required=False)
    last_date = date_field("Last day", required=False)

    def __init__(self, area: Area, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.area = area

    def clean_last_date(self) -> date | None:
        first, last = self.cleaned_data.get("first_date"), self.cleaned_data["last_date"]
        if last and last < self.area.today():
            raise forms.ValidationError("This day has passed.")
        if first and last and last < first:
            raise forms.ValidationError("This is before the first day.")
        return last

    def clean(self) -> None:
        if self.errors:
            return
        try:
            blocks = self._blocks(self.cleaned_data["position"], self.cleaned_data["to"])
        except InputError as error:
            raise forms.ValidationError({"position": f"{str(error).rstrip('.')}."}) from None
        # Each closure has all its own blocks, so that ending another does not open a gap in it.
        if set(map(_line_of, blocks)) <= self._closed_throughout():
            raise forms.ValidationError({"position": "That road is closed already."})
        self.blocks = blocks

    def _blocks(self, start: tuple[float, float], end: tuple[float, float] | None) -> list[Block]:
        if self.area.road_map is None:
            raise InputError("The area's map has not been read yet")
        network = self.area.road_map.network()
        if end:
            return roads_between(network, start, end)
        if block := nearest_road(network, *start):
            return [block]
        raise InputError(f"There is no road within {CLICK_METRES} m of that point")

    def _closed_throughout(self) -> set[frozenset]:
        first = self.cleaned_data["first_date"] or self.area.today()
        last = self.cleaned_data["last_date"] or date.max
        closures = self.area.closures.all()
        return {_line_of(one) for one in closures if one.holds_on(first) and one.holds_on(last)}

    @property
    def streets(self) -> str:
        return streets_of(self.blocks)

    def save(self) -> list[Closure]:
        shared = {name: self.cleaned_data[name] for name in ("first_date", "last_date")}
        shared |= {"area": self.area, "batch": uuid4()}
        return Closure.objects.bulk_create(
            Closure(lat=at.lat, lon=at.lon, bearing=at.bearing, street=name, points=line, **shared)
            for at, name, line in self.blocks
        )


def streets_of(blocks: Iterable[Block | Closure]) -> str:
    return ", ".join(dict.fromkeys(block.street for block in blocks if block.street))


def _line_of(block: Block | Closure) -> frozenset:
    return frozenset(map(tuple, block.points))
