"""Special dates, and pruning."""

from django import forms

from routing_app import planning
from routing_app.forms.fields import date_field, whole_number


class SpecialDateForm(forms.Form):
    date = date_field("Date")
    runs_as = forms.ChoiceField(
        label="What is driven",
        choices={"": "No collection"}
        | {day: f"{name}'s rounds" for day, name in planning.DAYS.items()},
        required=False,
    )
    name = forms.CharField(label="Why", max_length=100, required=False)


class PruneForm(forms.Form):
    USUAL_DAYS = 30

    days = forms.IntegerField(label="Days to keep every plan", min_value=0, max_value=36_500)

    def seen(self, what: str) -> list[int]:
        """The ids of the "plans", "maps" or "proposals" that the preview listed."""
        return list(filter(None, map(whole_number, self.data.get(what, "").split())))
