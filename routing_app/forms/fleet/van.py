"""The forms for one van: that of the API, and that of the page."""

from typing import Any, cast

from django import forms
from django.db.models import F

from routing_app import exchange
from routing_app.exchange.cells.values import show_number
from routing_app.exchange.readers.fleet_columns import DEPOT_ROLES
from routing_app.forms.base import AreaModelForm
from routing_app.forms.fields import TypedField, declared_in, in_sections, on_pages
from routing_app.models import BoxChange, Van
from routing_app.models.box_change import Thing
from routing_app.planning.inputs import OF_A_TYPE, VAN_FIELDS
from routing_app.wording import KM_PER_MILE


class VanForm(AreaModelForm):
    class Meta:
        model = Van
        fields = on_pages(VAN_FIELDS)
        formfield_callback = declared_in(VAN_FIELDS)

    def prepare(self) -> None:
        for name in DEPOT_ROLES:
            cast(forms.ModelChoiceField, self.fields[name]).queryset = self.area.depots.all()

    def save(self, commit: bool = True) -> Van:
        if self.instance.pk and "name" in self.changed_data:
            BoxChange.rename(self.area, Thing.VAN, {self.initial["name"]: self.instance.name})
        return super().save()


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

    def _read_cost(self, text: str) -> float:
        present = self.instance.cost_per_km
        unchanged = text == _show_per_mile(present)
        return present if unchanged else exchange.parse_number(text) / KM_PER_MILE

    def sections(self) -> dict[str, list[forms.BoundField]]:
        return {name or "main": fields for name, fields in in_sections(self, VAN_FIELDS).items()}

    def has_unusual_day(self) -> bool:
        """Whether any of the fields that the page folds away is in use."""
        return any(field.value() for field in self.sections()["unusual"])

    def types(self) -> dict[str, dict[str, Any]]:
        """Each type's figures as the fields show them, taken from its first van."""
        return {
            van.type: {
                name: self.fields[name].prepare_value(getattr(van, name)) for name in OF_A_TYPE
            }
            for van in self.area.vans.exclude(type="").reverse()
        }

    def save(self, commit: bool = True) -> Van:
        van = super().save()
        if van.type and self.cleaned_data["whole_type"]:
            figures = {name: getattr(van, name) for name in OF_A_TYPE}
            others = self.area.vans.filter(type=van.type).exclude(pk=van.pk)
            others.update(**figures, version=F("version") + 1)
        return van


def _show_per_mile(cost_per_km: float) -> str:
    return show_number(round(cost_per_km * KM_PER_MILE, 6))


def _show_miles(km: float) -> str:
    return show_number(round(km / KM_PER_MILE, 3))
