"""Asking what the week costs."""

from typing import Any

from django import forms

from routing_app.forms.plans.queueing import missing_for_plan
from routing_app.models import Area, Costing
from routing_app.models.plans.plan import MAX_BOXES
from routing_app.planning.inputs.options import EFFORTS, OPTIONS
from routing_app.tasks.costing import ask_for_costing


class CostingForm(forms.Form):
    effort = forms.ChoiceField(
        choices={name: name.capitalize() for name in EFFORTS},
        required=False,
        initial=OPTIONS["effort"].default,
        widget=forms.RadioSelect,
        help_text="More effort takes longer, and makes the noise smaller.",
    )

    def __init__(self, data: Any = None, *, area: Area, user: Any = None, **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        self.area, self.user = area, user

    def clean(self) -> None:
        for area in filter(None, (self.area, self.area.live)):
            whose = "The live area's week" if area != self.area else "A week"
            if missing := missing_for_plan(area):
                needs = "; ".join(need.lower() for need, _ in missing)
                raise forms.ValidationError(f"{whose} needs {needs}.", code="incomplete_area")
            if area.boxes.filter(active=True).count() > MAX_BOXES:
                raise forms.ValidationError(f"{whose} takes at most {MAX_BOXES:,} active boxes.")

    def save(self, chooses_fleet: bool = False) -> Costing:
        """With no effort given, a scenario gets that of the live week, so as not to replace it."""
        latest = Costing.objects.filter(area=self.area.live_area).only("effort").first()
        usual = latest.effort if latest else OPTIONS["effort"].default
        effort = self.cleaned_data["effort"] or usual
        return ask_for_costing(self.area, effort, self.user, chooses_fleet)

    def cost_scenarios(self) -> None:
        """Each of a live area's that has what a week needs."""
        for scenario in self.area.scenarios.all():
            form = CostingForm(self.data, area=scenario, user=self.user)
            if form.is_valid():
                form.save()
