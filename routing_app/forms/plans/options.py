"""The form field of each of a plan's options, and what a form starts with."""

from typing import Any

from django import forms

from routing_app.models import Plan
from routing_app.models.plans.inputs import Keys
from routing_app.planning.inputs.options import EFFORTS, NO_WEEKDAY, OPTIONS, Option


class _DayField(forms.ChoiceField):
    def to_python(self, value: Any) -> Any:
        return super().to_python("" if value == NO_WEEKDAY else value)


def option_field(option: Option) -> forms.Field:
    """It may be left out, which gives the default."""
    shared: dict[str, Any] = {"label": option.label, "help_text": option.help, "required": False}
    if option.key != "time_limit":  # A figure in that field would overrule the effort.
        shared["initial"] = option.default or None
    if option.kind == "names":
        return forms.MultipleChoiceField(widget=forms.CheckboxSelectMultiple, **shared)
    if option.kind == "time":
        return forms.TimeField(widget=forms.TimeInput({"type": "time"}, format="%H:%M"), **shared)
    if option.kind == "choice":
        values = ["", *option.choices] if option.blank else option.choices
        choices = {value: option.words(value) for value in values}
        widget = forms.RadioSelect if option.explained else forms.Select
        field = _DayField if option.key == "day" else forms.ChoiceField
        return field(choices=choices, widget=widget, **shared)
    low, high = option.limits
    if option.kind == "percent":
        tenths = forms.NumberInput({"step": "0.1"})
        return forms.FloatField(min_value=low, max_value=high, widget=tenths, **shared)
    if option.kind == "percent":
        tenths = forms.NumberInput({"step": "0.1"})
        return forms.FloatField(min_value=low, max_value=high, widget=tenths, **shared)
    number = forms.NumberInput({"placeholder": option.blank or False})
    return forms.IntegerField(min_value=int(low), max_value=int(high), widget=number, **shared)


def choices_like(plan: Plan) -> dict[str, Any]:
    """What to fill in for a plan with the same options. It has none that nobody could choose."""
    choices = plan.choices()
    if plan.vans_left_out:
        now = plan.keys().renamed(Keys.of(plan.area)).vans
        choices["vans_left_out"] = [now[van] for van in plan.vans_left_out if van in now]
    if not plan.traffic:  # Release 0.1 offered neither of these.
        del choices["traffic"], choices["margin_minutes"]
    if plan.kind == Plan.Kind.GIVEN:
        return {key: value for key, value in choices.items() if OPTIONS[key].group == "day"}
    for effort, seconds in EFFORTS.items():
        if seconds == plan.time_limit:
            choices |= {"effort": effort, "time_limit": None}
    return choices
