"""A proposal of posted times, or of boxes. Nothing changes until a planner accepts it."""

from functools import cached_property
from uuid import uuid5

from django.db import models
from django.urls import reverse
from django.utils import timezone

from routing_app.exchange.cells.kinds import stored_default, stored_values
from routing_app.models.area import Area
from routing_app.models.box import EditConflict, PostBox
from routing_app.models.box_change import BoxChange, Thing, Values
from routing_app.models.changing.comparing import Comparison, changed
from routing_app.models.changing.contents import contents_of, edited
from routing_app.models.changing.offer import Offer
from routing_app.models.coverage import Coverage
from routing_app.models.plans.frozen import FrozenJob
from routing_app.planning import Box
from routing_app.planning.inputs import BOX_FIELDS
from routing_app.review.coverage.rule import Rule

_NEW_BOX = {name: stored_default(field) for name, field in BOX_FIELDS.items()}


class ProposalManager(models.Manager["Proposal"]):
    def get_queryset(self) -> models.QuerySet["Proposal"]:
        # These grow with the boxes, and lists need neither.
        return super().get_queryset().defer("inputs", "result")


class Proposal(Offer, FrozenJob):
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

    verb = "accept"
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

    @property
    def target(self) -> Area:
        return self.area

    def compared(self, choice: int) -> Comparison:
        """Its figures rest on all of a box, so any change to one that it edits is a conflict."""
        ours, then = contents_of(self.area), self.frozen()
        edits, additions = (self._choice(choice)[key] for key in ("edits", "additions"))
        frozen = {box.id: box for box in then.boxes}
        refs = {then.keys.boxes[ref]: ref for ref in edits}
        undone: dict[str, Values | None] = {}
        offered, doubts = {}, {}
        for box in self.area.boxes.filter(key__in=refs).prefetch_related("vans", "depot"):
            key, values = str(box.key), edits[refs[box.key]]
            was = stored_values(BOX_FIELDS, frozen[refs[box.key]]) | {"active": True}
            now = stored_values(BOX_FIELDS, box.as_input(self.day or None)) | {"active": box.active}
            doubts[key] = [name for name in changed(was, now) if name != "ref"]
            undone[key] = {name: was[name] for name in values if name in doubts[key]}
            offered[key] = values
        for ref, values in additions.items():
            key = str(uuid5(self.attempt, ref))
            depot = str(then.keys.depots[values["depot"]]) if values.get("depot") else ""
            undone[key], offered[key] = None, _NEW_BOX | values | {"ref": ref, "depot": depot}
        base = edited(ours, {Thing.BOX: undone})
        return Comparison(base, edited(base, {Thing.BOX: offered}), ours, doubts)

    def check_open(self, choice: int) -> None:
        if self.is_in_force:
            raise EditConflict("This proposal has been accepted already.")
        boxes = list(self.area.boxes.prefetch_related("vans", "depot"))
        obstacle = self._deleted_box(self._choice(choice)["edits"], boxes)
        if self.rule and not obstacle:
            obstacle = self._changed_basis() or self._changed_cover(Rule(**self.rule), boxes)
        elif not (obstacle or self.lifts_late_rule) and Coverage.of(self.area).as_rule().late:
            obstacle = "this proposal was not held to the area's rule for late boxes"
        if obstacle:
            raise EditConflict(f"Nothing was changed, because {obstacle}. Make a new proposal.")

    def note_accepted(self, choice: int, compared: Comparison, changes: list[BoxChange]) -> None:
        if changes:
            self.accepted_choice, self.accepted_at = choice, timezone.now()
            self.batch = changes[0].batch
            self.save(update_fields=["accepted_choice", "accepted_at", "batch"])

    def _choice(self, number: int) -> Values:
        if not 0 <= number < len(self.result["choices"]):
            raise EditConflict(f"This proposal has no choice {number}.")
        return self.result["choices"][number]

    def _deleted_box(self, edits: Values, boxes: list[PostBox]) -> str:
        keys, present = self.keys().boxes, {box.key for box in boxes}
        gone = [ref for ref in edits if keys[ref] not in present]
        return f"box {gone[0]} has been deleted since this proposal was made" if gone else ""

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

    def _changed_cover(self, rule: Rule, boxes: list[PostBox]) -> str:
        """The shares rest on every box, and not only on those that would change."""

        def cover(box: Box) -> tuple[object, ...]:
            return box.id, box.lat, box.lon, *(target.counts(box) for target in rule.targets)

        now = {cover(box.as_input()) for box in boxes if box.active}
        if differing := now ^ set(map(cover, self.frozen().boxes)):
            ref = min(str(one[0]) for one in differing)
            return (
                f"box {ref} has been added, moved, retimed or removed since this proposal was made"
            )
        return ""
