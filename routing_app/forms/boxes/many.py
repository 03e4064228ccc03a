"""The forms that change several boxes at once."""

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
from routing_app.planning.inputs import BOX_FIELDS

_IN_BULK = [name for name, field in BOX_FIELDS.items() if field.in_bulk]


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
        # The right side of a street may still be the wrong place along it.
        edits = [(box, self.cleaned_data["side"] | {"doubt": box.doubt}) for box in boxes]
        self.changes = store_boxes(self.area, edits, self.user, "settling its side")


class BulkForm(BoxForm):
    """Sets the fields named in `change` on every selected box."""

    lat = lon = None  # type: ignore[assignment]
    boxes = SelectionField()
    change = forms.MultipleChoiceField(
        choices=[(name, name) for name in _IN_BULK],
        error_messages={"required": "Tick what you want to change."},
    )

    class Meta(BoxForm.Meta):
        fields = _IN_BULK

    def __init__(self, area: Area, **kwargs: Any) -> None:
        super().__init__(instance=PostBox(area=area), **kwargs)

    def settings(self) -> list[forms.BoundField]:
        return [self[name] for name in _IN_BULK if self[name].subwidgets]

    @transaction.atomic
    def save(self, commit: bool = True) -> PostBox:
        typed = self.values()
        values = {name: typed[name] for name in self.cleaned_data["change"]}
        boxes = claim_boxes(self.area, self.cleaned_data["boxes"])
        self.changes = store_boxes(self.area, [(box, values) for box in boxes], self.user)
        return self.instance
