"""Accepting a proposal or adopting a scenario. The pages and the API both go through it."""

import hashlib
from functools import cached_property
from typing import Any

from django import forms

from routing_app.forms.conflicts import TAKE, ConflictChoices
from routing_app.models import BoxChange, EditConflict
from routing_app.models.changing.applying import apply_changes
from routing_app.models.changing.comparing import Comparison, Difference
from routing_app.models.changing.contents import Edits
from routing_app.models.changing.offer import Offer


class AcceptForm(ConflictChoices):
    """Save it with `views.editing.save_if_valid`, on the offer's target."""

    seen = forms.CharField(required=False, widget=forms.HiddenInput)  # The `digest` that was shown.

    def __init__(self, offer: Offer, choice: int, user: Any, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.offer, self.choice, self.user = offer, choice, user
        self.changes: list[BoxChange] = []

    @cached_property
    def compared(self) -> Comparison:
        return self.offer.compared(self.choice)

    def found_conflicts(self) -> list[Difference]:
        return self.compared.conflicts

    def has_changed(self) -> bool:
        """Whether plans go out of date."""
        return any(self._edits().values())

    def digest(self) -> str:
        found = self.compared.edits(), self.compared.conflicts
        return hashlib.sha256(repr(found).encode()).hexdigest()

    def clean(self) -> None:
        self.offer.refresh_from_db()  # Someone else may have accepted it while this waited.
        try:
            self.offer.check_open(self.choice)
            if not self.compared.things():
                raise EditConflict(f"It changes nothing, so there is nothing to {self.offer.verb}.")
            if self.cleaned_data.get("seen") not in ("", self.digest()):
                raise EditConflict("The changes are no longer those that you saw. Look again.")
        except EditConflict as conflict:
            raise forms.ValidationError(str(conflict), code="conflict") from None
        for first in self.unsettled()[:1]:
            which = "a rule" if first.thing == "rules" else f"{first.thing} {first.ref}"
            self.check_settled(f"Nothing was changed, because {which} has been changed since. ")

    def _edits(self) -> Edits:
        conflicts = self.compared.conflicts
        return self.compared.edits(one for one in conflicts if self.choice_in(one) == TAKE)

    def save(self) -> None:
        self.changes = apply_changes(self.offer.target, self._edits(), self.user, self.offer.name)
        self.offer.note_accepted(self.choice, self.compared, self.changes)
