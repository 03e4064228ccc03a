"""Accepting what the records propose for the boxes."""

import hashlib
from typing import Any

from django import forms
from django.db import transaction

from routing_app import tasks
from routing_app.day.lessons import Lesson, Lessons
from routing_app.models import BoxChange, EditConflict
from routing_app.models.box import claim_boxes, store_boxes
from routing_app.planning import LARGEST_LOAD


class LessonsForm(forms.Form):
    full_load = forms.FloatField(
        label="A full box holds",
        min_value=0.001,
        max_value=LARGEST_LOAD,
        required=False,
        help_text="In the unit of the vans' capacity. Without it, no loads are proposed.",
    )
    seen = forms.CharField(required=False)  # The `digest` of the proposals that were shown.

    def __init__(self, data: Any, lessons: Lessons) -> None:
        super().__init__(data)
        self.area = lessons.area
        self.proposals: list[Lesson] = (
            lessons.proposals(self.cleaned_data["full_load"]) if self.is_valid() else []
        )

    def digest(self) -> str:
        changes = [(one.box.pk, one.before, one.after) for one in self.proposals]
        return hashlib.sha256(repr(changes).encode()).hexdigest()

    @transaction.atomic
    def save(self, user: Any) -> list[BoxChange]:
        """As one change. Raises EditConflict if the proposals are not those that were shown."""
        if self.cleaned_data["seen"] != self.digest():
            raise EditConflict(
                "The records or the boxes have changed, so nothing was accepted. "
                "Check these new proposals."
            )
        after = {one.box.pk: one.after for one in self.proposals}
        boxes = claim_boxes(self.area, {one.box.pk: one.box.version for one in self.proposals})
        edits = [(box, after[box.pk]) for box in boxes]
        if changes := store_boxes(self.area, edits, user, source="the records"):
            tasks.area_changed(self.area)
        return changes
