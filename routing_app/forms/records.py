"""Forms for one box, one depot and one van. The pages and the API both save through them."""

from typing import Any, cast

from django import forms
from django.db import transaction

from routing_app import exchange
from routing_app.exchange import parse_factor
from routing_app.forms import fields
from routing_app.forms.base import AreaModelForm, PlaceForm, check_on_map
from routing_app.forms.fields import TextField, TypedField, time_field
from routing_app.models import Depot, PostBox, Van
from routing_app.models.box import claim_boxes, store_boxes
from routing_app.models.box_change import Values
from routing_app.roads import VanProfile

KM_PER_MILE = 1.609344


class BoxForm(PlaceForm):
    """For a stored box, `version` is the one that the editor saw. `save` may raise EditConflict."""

    version = forms.IntegerField(widget=forms.HiddenInput)
    service_seconds = TypedField(
        exchange.parse_duration, fields.show_seconds, blank=120, label="Time to empty"
    )
    load = TypedField(blank=0, help_text="Per collection.")
    posted_times = TypedField(
        fields.read_posted_times,
        str,
        blank="",
        example="Any time",
        help_text="As on its label: 5:15pm, or Mo-Fr 09:00,17:00; Sa 12:00.",
    )
    closed_days = TypedField(
        fields.read_days, str, blank="", example="None", help_text="Such as Sat, Sun."
    )
    vans = forms.TypedMultipleChoiceField(
        label="Only these vans",
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="With none chosen, any van may empty it.",
    )
    sites = fields.SitesField(
        label="Other candidate sites",
        help_text="For a box that is not built yet: a position a line. A plan picks one site.",
    )

    class Meta:
        model = PostBox
        fields = [
            *("ref", "name", "lat", "lon", "posted_times", "closed_days", "service_seconds"),
            *("load", "active", "may_cross", "vans", "sites"),
        ]
        field_classes = {"ref": TextField, "name": TextField}

    def prepare(self) -> None:
        vans = cast(forms.ChoiceField, self.fields["vans"])
        vans.choices = list(self.area.vans.values_list("pk", "name"))
        self.initial["vans"] = [van.pk for van in self.initial.get("vans", ())]
        self.initial["version"] = self.instance.version
        if not self.instance.pk:
            self.fields.pop("version", None)

    def clean_sites(self) -> list[list[float]]:
        for site in self.cleaned_data["sites"]:
            if site not in self.instance.sites:
                check_on_map(self.area, *site)
        return self.cleaned_data["sites"]

    def values(self) -> Values:
        """What the form sets, as `PostBox.values` gives it."""
        names = self.fields.keys() & set(PostBox.EDITABLE)
        values = {name: getattr(self.instance, name) for name in names}
        if "vans" in self.fields:
            chosen = self.area.vans.filter(pk__in=self.cleaned_data["vans"])
            values["vans"] = sorted(chosen.values_list("name", flat=True))
        return values

    @transaction.atomic
    def save(self, commit: bool = True) -> PostBox:
        values = self.values()
        if pk := self.instance.pk:
            [self.instance] = claim_boxes(self.area, {pk: self.cleaned_data["version"]})
        self.changes = store_boxes(self.area, [(self.instance, values)], self.user)
        self.instance.refresh_from_db()
        return self.instance


class DepotForm(PlaceForm):
    cutoff_seconds = time_field(
        "Dispatch cut-off", example="None", help_text="Vans must be back by then, such as 18:30."
    )

    class Meta:
        model = Depot
        fields = ["name", "lat", "lon", "cutoff_seconds"]
        field_classes = {"name": TextField}


class VanForm(AreaModelForm):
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
    shift_end_seconds = time_field("Shift ends", example="Any time")
    max_shift_seconds = TypedField(
        exchange.parse_shift_length,
        fields.show_shift,
        label="Longest shift",
        example="No limit",
        help_text="Such as 7:30.",
    )

    class Meta:
        model = Van
        fields = [*Van.PLAIN, "depot", "end_depot"]
        field_classes = {"name": TextField, "type": TextField}
        labels = {"depot": "Starts from", "end_depot": "Ends at"}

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
            self.area.vans.filter(type=van.type).update(**figures)
        return van


def _show_per_mile(cost_per_km: float) -> str:
    return fields.show_number(round(cost_per_km * KM_PER_MILE, 6))
