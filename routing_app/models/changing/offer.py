"""What proposals and scenarios share: each offers a change to an area."""

from typing import Any

from django.db import models

from routing_app.models.area import Area
from routing_app.models.box_change import BoxChange
from routing_app.models.changing.comparing import Comparison


class Offer(models.Model):
    """`forms.review.accepting` compares one with its area, and accepts it."""

    accepted_at = models.DateTimeField(null=True)
    batch = models.UUIDField(null=True)  # Of the changes that accepting it made.

    verb: str  # For accepting it, in its pages.
    name: Any

    class Meta:
        abstract = True

    @property
    def target(self) -> Area:
        """The area that it would change."""
        raise NotImplementedError

    def compared(self, choice: int) -> Comparison:
        raise NotImplementedError

    def check_open(self, choice: int) -> None:
        """Raises EditConflict if it cannot be accepted, whatever is chosen in its conflicts."""

    def note_accepted(self, choice: int, compared: Comparison, changes: list[BoxChange]) -> None:
        """There are no changes if the area had its way in everything."""
        raise NotImplementedError
