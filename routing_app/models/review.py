"""A proposal of posted times, or of boxes. Nothing changes until a planner accepts it."""

from functools import cached_property
from typing import Any

from django.db import models, transaction
from django.urls import reverse
from django.utils import timezone

from routing_app.models.area import Area
from routing_app.models.box import EditConflict, PostBox, claim_boxes, store_boxes
from routing_app.models.box_change import BoxChange, Values
from routing_app.models.coverage import Coverage
from routing_app.models.plans.frozen import FrozenJob
from routing_app.planning import Box
from routing_app.review.coverage.rule import Rule


class ProposalManager(models.Manager["Proposal"]):
    def get_queryset(self) -> models.QuerySet["Proposal"]:
        # These grow with the boxes, and lists need neither.
        return super().get_queryset().defer("inputs", "result")


class Proposal(FrozenJob):
    """`policy` has the fields of a `Policy` or a `BoxPolicy`. The API gives `result` as it is."""

    class Kind(models.TextChoices):
        TIMES = "times", "Posted times"
        BOXES = "boxes", "Boxes"

    kind = models.CharField(max_length=10, choices=Kind, default=Kind.TIMES)
    policy = models.JSONField(default=dict)
    # The area's `Coverage` as it was, if the proposal is held to that.
    rule = models.JSONField(null=True)
    lifts_late_rule = models.BooleanField(default=False)
    list_digest = models.CharField(max_length=64, blank=True)
    result = models.JSONField(default=dict)
    summary = models.TextField(blank=True)

    accepted_choice = models.PositiveIntegerField(null=True)
    accepted_at = models.DateTimeField(null=True)
    batch = models.UUIDField(null=True)  # Of the changes that accepting it made.

    road_map_id: int

    objects = ProposalManager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("proposal", args=[self.area_id, self.pk])

    @property
    def is_out_of_date(self) -> bool:
        return super().is_out_of_date or bool(self.rule and self._changed_basis())

    @cached_property
    def is_in_force(self) -> bool:
        """Whether it was accepted, and some box is still as that left it."""
        if self.batch is None:
            return False
        changes = self.area.box_changes.filter(batch=self.batch)
        boxes = self.area.boxes.filter(ref__in=changes.values("ref")).prefetch_related(
            "vans", "depot"
        )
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
        edits, additions = (self.result["choices"][choice][key] for key in ("edits", "additions"))
        if not edits and not additions:
            raise EditConflict("This choice changes no box, so there is nothing to accept.")
        boxes = {box.ref: box for box in area.boxes.prefetch_related("vans", "depot")}
        obstacle = self._changed_box(edits, additions, boxes)
        if self.rule and not obstacle:
            obstacle = self._changed_basis() or self._changed_cover(Rule(**self.rule), boxes)
        elif not (obstacle or self.lifts_late_rule) and Coverage.of(area).as_rule().late:
            obstacle = "this proposal was not held to the area's rule for late boxes"
        if obstacle:
            raise EditConflict(f"Nothing was changed, because {obstacle}. Make a new proposal.")
        claimed = claim_boxes(area, {boxes[ref].pk: boxes[ref].version for ref in edits})
        new = [
            (PostBox(area=area, ref=ref), self._as_of_now(one)) for ref, one in additions.items()
        ]
        changes = store_boxes(
            area, [(box, edits[box.ref]) for box in claimed] + new, user, self.name
        )
        self.accepted_choice, self.accepted_at = choice, timezone.now()
        self.batch = changes[0].batch
        self.save(update_fields=["accepted_choice", "accepted_at", "batch"])
        return changes

    def _as_of_now(self, values: Values) -> Values:
        """A new box's values, with the name that its depot has now."""
        if "depot" not in values:
            return values
        if depot := self.area.depots.filter(key=self.keys().depots[values["depot"]]).first():
            return values | {"depot": depot.name}
        raise EditConflict(f"The depot {values['depot']} has been deleted. Make a new proposal.")

    def _changed_box(self, edits: Values, additions: Values, boxes: dict[str, PostBox]) -> str:
        if taken := additions.keys() & boxes.keys():
            return f"there is now a box with the id {min(taken)}"
        frozen = {box.id: box for box in self.frozen().boxes}
        for ref in edits:
            if ref not in boxes:
                return f"box {ref} has been deleted or renamed since this proposal was made"
            if not boxes[ref].active or boxes[ref].as_input(self.day or None) != frozen[ref]:
                return f"box {ref} has been changed since this proposal was made"
        return ""

    def _changed_basis(self) -> str:
        now = Coverage.objects.filter(area=self.area_id).values_list("rule", "list_digest").first()
        rule, digest = now or ({}, "")
        if Rule(**rule) != Rule(**self.rule or {}):
            return "the rule of coverage has been changed since this proposal was made"
        if digest != self.list_digest:
            return "the homes have been changed since this proposal was made"
        if not Area.objects.filter(pk=self.area_id, road_map=self.road_map_id).exists():
            return "the map has been replaced since this proposal was made"
        return ""

    def _changed_cover(self, rule: Rule, boxes: dict[str, PostBox]) -> str:
        """The shares rest on every box, and not only on those that would change."""

        def cover(box: Box) -> tuple[object, ...]:
            return box.id, box.lat, box.lon, *(target.counts(box) for target in rule.targets)

        now = {cover(box.as_input()) for box in boxes.values() if box.active}
        if differing := now ^ set(map(cover, self.frozen().boxes)):
            ref = min(str(one[0]) for one in differing)
            return (
                f"box {ref} has been added, moved, retimed or removed since this proposal was made"
            )
        return ""
