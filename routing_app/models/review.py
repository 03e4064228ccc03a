"""A proposal of new posted times. Nothing changes until a planner accepts it."""

from functools import cached_property
from typing import Any

from django.db import models, transaction
from django.urls import reverse
from django.utils import timezone

from routing_app.models.box import EditConflict, PostBox, claim_boxes, store_boxes
from routing_app.models.box_change import BoxChange, Values
from routing_app.models.plans.frozen import FrozenJob


class ProposalManager(models.Manager["Proposal"]):
    def get_queryset(self) -> models.QuerySet["Proposal"]:
        # These grow with the boxes, and lists need neither.
        return super().get_queryset().defer("inputs", "result")


class Proposal(FrozenJob):
    """`policy` has the fields of a `review.Policy`, and `result` is `Retiming.to_json()`."""

    policy = models.JSONField(default=dict)
    result = models.JSONField(default=dict)
    summary = models.TextField(blank=True)

    accepted_choice = models.PositiveIntegerField(null=True)
    accepted_at = models.DateTimeField(null=True)
    batch = models.UUIDField(null=True)  # Of the changes that accepting it made.

    objects = ProposalManager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("proposal", args=[self.area_id, self.pk])

    @cached_property
    def is_in_force(self) -> bool:
        """Whether it was accepted, and some box is still as that left it."""
        if self.batch is None:
            return False
        changes = self.area.box_changes.filter(batch=self.batch)
        boxes = self.area.boxes.filter(ref__in=changes.values("ref")).prefetch_related("vans")
        after = dict(changes.values_list("ref", "after"))
        return any((values := box.values()) | after[box.ref] == values for box in boxes)

    @transaction.atomic
    def accept(self, choice: int, user: Any) -> list[BoxChange]:
        """Make a choice's edits as one change. Raises EditConflict with the cause if it cannot."""
        area = self.area
        area.lock()
        stored = Proposal.objects.filter(pk=self.pk, status=self.Status.DONE).first()
        if stored is None:
            raise EditConflict("Only a finished proposal can be accepted.")
        if stored.is_in_force:
            raise EditConflict("This proposal has been accepted already.")
        if not 0 <= choice < len(self.result["choices"]):
            raise EditConflict(f"This proposal has no choice {choice}.")
        edits: dict[str, Values] = self.result["choices"][choice]["edits"]
        if not edits:
            raise EditConflict("This choice changes no box, so there is nothing to accept.")
        boxes = {box.ref: box for box in area.boxes.prefetch_related("vans") if box.ref in edits}
        if obstacle := self._obstacle(edits, boxes):
            raise EditConflict(f"Nothing was changed, because {obstacle}. Make a new proposal.")
        claimed = claim_boxes(area, {box.pk: box.version for box in boxes.values()})
        changes = store_boxes(area, [(box, edits[box.ref]) for box in claimed], user, self.name)
        self.accepted_choice, self.accepted_at = choice, timezone.now()
        self.batch = changes[0].batch
        self.save(update_fields=["accepted_choice", "accepted_at", "batch"])
        return changes

    def _obstacle(self, edits: dict[str, Values], boxes: dict[str, PostBox]) -> str:
        frozen = {box.id: box for box in self.frozen().boxes}
        for ref in edits:
            if ref not in boxes:
                return f"box {ref} has been deleted or renamed since this proposal was made"
            if not boxes[ref].active or boxes[ref].as_input(self.day or None) != frozen[ref]:
                return f"box {ref} has been changed since this proposal was made"
        return ""
