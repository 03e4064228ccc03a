"""Special dates, and pruning."""

from django import forms

from routing_app import planning


def date_field(label: str, required: bool = True) -> forms.DateField:
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    return forms.DateField(label=label, required=required, widget=widget)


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
        """The ids of the "plans" or "maps" that the preview listed."""
        return [
            int(pk) for pk in self.data.get(what, "").split() if pk.isdecimal() and len(pk) < 19
        ]
