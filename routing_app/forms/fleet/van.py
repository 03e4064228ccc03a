"""The forms for one van: that of the API, and that of the page."""

from typing import Any, cast

from django import forms
from django.db.models import F

from routing_app import exchange
from routing_app.exchange import parse_factor
from routing_app.exchange.cells.values import KM_PER_MILE
from routing_app.forms import fields
from routing_app.forms.base import VersionedForm
from routing_app.forms.fields import TextField, TypedField, time_field
from routing_app.models import Van
from routing_app.planning.inputs import MOST_BREAKS
from routing_app.roads import InputError, VanProfile


def _read_breaks(text: str) -> str:
    if len(breaks := exchange.parse_breaks(text)) > MOST_BREAKS:
        raise InputError(f"a van can have at most {MOST_BREAKS} breaks")
    return exchange.format_breaks(breaks)


def _read_shifts(text: str) -> str:
    return exchange.format_shifts(exchange.parse_shifts(text))


def _read_working_days(text: str) -> str:
    if not (days := fields.read_days(text)):
        raise InputError("name at least one day, or leave this blank for every day")
    return days


class VanForm(VersionedForm):
    speed_factor = TypedField(
        parse_factor, blank=1, help_text="At 0.5 or 50%, every drive takes twice as long."
    )
    cost_per_hour = TypedField(blank=30, help_text="From leaving to return.")
    cost_per_km = TypedField(blank=0)
    fixed_cost = TypedField(blank=0, help_text="Paid once if the van goes out.")
    capacity = TypedField(example="No limit", help_text="In the unit of the boxes' loads.")
    height_metres = TypedField(blank=VanProfile.height_metres, label="Height in metres")
    width_metres = TypedField(blank=VanProfile.width_metres, label="Width in metres")
    weight_tonnes = TypedField(blank=VanProfile.weight_tonnes, label="Weight in tonnes")
    shift_start_seconds = time_field("Shift starts", example="Any time")
    shift_end_seconds = time_field(
        "Shift ends", example="Any time", help_text="It may be after midnight."
    )
    max_shift_seconds = TypedField(
        exchange.parse_shift_length,
        fields.show_shift,
        label="Longest shift",
        example="No limit",
        help_text="Such as 7:30.",
    )
    breaks = TypedField(
        _read_breaks,
        str,
        blank="",
        example="None",
        help_text="Such as 12:00-12:30, or 30 min after 4 h.",
    )
    later_shifts = TypedField(
        _read_shifts,
        str,
        blank="",
        label="Goes out again",
        example="No",
        help_text="For a split shift, such as 16:00-20:00.",
    )
    days = TypedField(
        _read_working_days,
        str,
        blank="",
        label="Working days",
        example="Every day",
        help_text="Such as Mon-Fri.",
    )
    range_km = TypedField(
        exchange.parse_km, label="Range in km", example="No limit", help_text="For a whole day."
    )

    class Meta:
        model = Van
        fields = [
            *Van.PLAIN,
            "depot",
            "end_depot",
            "breaks",
            "later_shifts",
            "ends_at_last_box",
            "days",
        ]
        field_classes = {"name": TextField, "type": TextField}
        labels = {"depot": "Starts from", "end_depot": "Ends at"}
        help_texts = {"ends_at_last_box": "The drive back is then neither planned nor paid."}

    def prepare(self) -> None:
        for name, nothing in (("depot", None), ("end_depot", "The same")):
            depot = cast(forms.ModelChoiceField, self.fields[name])
            depot.empty_label = nothing
            depot.queryset = self.area.depots.all()


class VanPageForm(VanForm):
    """As the planner sees it: in the area's units, and able to change a whole type at once."""

    whole_type = forms.BooleanField(
        label="Give every van of this type these figures and sizes", required=False
    )

    def prepare(self) -> None:
        super().prepare()
        self.fields["type"].widget.attrs["list"] = "van-types"
        if self.area.units == self.area.Units.MILES:
            cost = cast(TypedField, self.fields["cost_per_km"])
            cost.label, cost.read, cost.show = "Cost per mile", self._read_cost, _show_per_mile
            limit = cast(TypedField, self.fields["range_km"])
            limit.label, limit.read, limit.show = "Range in miles", self._read_range, _show_miles

    def _read_range(self, text: str) -> float:
        present = self.instance.range_km
        if present and text == _show_miles(present):
            return present
        return exchange.parse_km(text if text[-1].isalpha() else f"{text} mi")

    def has_unusual_day(self) -> bool:
        """Whether any of the fields that the page folds away is in use."""
        folded = ("later_shifts", "max_shift_seconds", "end_depot", "ends_at_last_box")
        return any(self[name].value() for name in (*folded, "required"))

    def _read_cost(self, text: str) -> float:
        present = self.instance.cost_per_km
        unchanged = text == _show_per_mile(present)
        return present if unchanged else exchange.parse_number(text) / KM_PER_MILE

    def types(self) -> dict[str, dict[str, Any]]:
        """Each type's figures as the fields show them, taken from its first van."""
        return {
            van.type: {
                name: self.fields[name].prepare_value(getattr(van, name)) for name in Van.OF_A_TYPE
            }
            for van in self.area.vans.exclude(type="").reverse()
        }

    def save(self, commit: bool = True) -> Van:
        van = super().save()
        if van.type and self.cleaned_data["whole_type"]:
            figures = {name: getattr(van, name) for name in Van.OF_A_TYPE}
            others = self.area.vans.filter(type=van.type).exclude(pk=van.pk)
            others.update(**figures, version=F("version") + 1)
        return van


def _show_per_mile(cost_per_km: float) -> str:
    return fields.show_number(round(cost_per_km * KM_PER_MILE, 6))


def _show_miles(km: float) -> str:
    return fields.show_number(round(km / KM_PER_MILE, 3))
