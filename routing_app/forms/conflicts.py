"""Choosing between two values, where both sides of a merge have changed one field."""

from django import forms

from routing_app.models.changing.comparing import Difference
from routing_app.wording import counted

KEEP, TAKE = "keep", "take"


class ConflictChoices(forms.Form):
    """Data named "choice-" and a conflict's id settles that one, and `conflicts` all the rest."""

    conflicts = forms.ChoiceField(
        label="Where you choose nothing below",
        choices=[("", "Ask me"), (KEEP, "Keep the present value"), (TAKE, "Take the new value")],
        required=False,
    )

    def found_conflicts(self) -> list[Difference]:
        raise NotImplementedError

    def choice_in(self, conflict: Difference) -> str:
        choice = self.data.get(f"choice-{conflict.id}")
        return choice if choice in (KEEP, TAKE) else self.cleaned_data.get("conflicts", "")

    def all_conflicts(self) -> list[tuple[Difference, str]]:
        """Each with the choice that was made for it alone, if any."""
        return [(one, self.data.get(f"choice-{one.id}", "")) for one in self.found_conflicts()]

    def unsettled(self) -> list[Difference]:
        return [one for one in self.found_conflicts() if not self.choice_in(one)]

    def check_settled(self, lead: str = "") -> None:
        if count := len(self.unsettled()):
            cause = f"{lead}Choose what to keep in {counted(count, 'conflict')}."
            raise forms.ValidationError(cause, code="conflict")
