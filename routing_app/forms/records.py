"""Forms for one box, one depot, one van and one plan."""

from typing import Any, cast

from django import forms

from routing_app.forms.base import AreaModelForm, PlaceForm
from routing_app.models import Depot, Plan, PostBox, Van


class BoxForm(PlaceForm):
    class Meta:
        model = PostBox
        fields = ["ref", "name", "lat", "lon", "service_seconds", "vans"]
        widgets = {"vans": forms.CheckboxSelectMultiple}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        cast(forms.ModelChoiceField, self.fields["vans"]).queryset = self.area.vans.all()
        if not self.area.vans.exists():
            del self.fields["vans"]


class DepotForm(PlaceForm):
    class Meta:
        model = Depot
        fields = ["name", "lat", "lon"]


class VanForm(AreaModelForm):
    class Meta:
        model = Van
        fields = [
            "name",
            "depot",
            "speed_factor",
            "cost_per_hour",
            "cost_per_km",
            "fixed_cost",
            "required",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        depot = cast(forms.ModelChoiceField, self.fields["depot"])
        depot.empty_label = None
        depot.queryset = self.area.depots.all()


class PlanForm(forms.ModelForm):
    even_rounds = forms.TypedChoiceField(
        label="Aim",
        coerce=lambda text: text == "True",
        choices=[
            (True, "Even out the rounds, so that the last van is back as early as possible"),
            (False, "Keep the total cost lowest, even if one van does everything"),
        ],
        widget=forms.RadioSelect,
    )

    class Meta:
        model = Plan
        fields = ["name", "even_rounds", "start_time", "time_limit"]
        widgets = {"start_time": forms.TimeInput({"type": "time"}, format="%H:%M")}
        help_texts = {"time_limit": "More boxes need longer. You can stop early and keep the best."}
