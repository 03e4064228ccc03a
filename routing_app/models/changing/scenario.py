"""A scenario: a copy of an area, to try a change on. Nobody drives it."""

from typing import Any, Self
from uuid import UUID

from django.db import models, transaction
from django.urls import reverse
from django.utils import timezone

from routing_app.models.area import Area
from routing_app.models.box import EditConflict
from routing_app.models.box_change import BoxChange
from routing_app.models.changing.applying import apply_changes
from routing_app.models.changing.comparing import Comparison
from routing_app.models.changing.contents import contents_of, edited
from routing_app.models.changing.copying import copy_of
from routing_app.models.changing.offer import Offer

MOST_SCENARIOS = 50  # Of one area. Each holds a copy of all its boxes.


class Scenario(Offer):
    """What only a scenario has. Its `area` is the copy, and `area.live` what was copied."""

    area = models.OneToOneField(Area, models.CASCADE, primary_key=True, related_name="scenario")
    base = models.JSONField()  # The `Contents` that both began with, or last agreed on.
    earlier_base = models.JSONField(null=True)  # To go back to, if adopting it is undone.
    created_at = models.DateTimeField(auto_now_add=True)

    verb = "adopt"
    area_id: int

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("scenario", args=[self.area_id])

    @property
    def name(self) -> str:
        return self.area.name

    @property
    def target(self) -> Area:
        return self.area.live_area

    @property
    def is_in_force(self) -> bool:
        return self.batch is not None

    @classmethod
    def of(cls, live: Area) -> "models.QuerySet[Self]":
        """For lists, the newest first."""
        own = cls.objects.filter(area__live=live).select_related("area")
        return own.defer("base", "earlier_base").order_by("-area")

    @classmethod
    @transaction.atomic
    def make(cls, live: Area, name: str) -> Self:
        """Raises EditConflict with the cause if it cannot."""
        live.lock()
        if live.live_id:
            raise EditConflict("This is a scenario itself. Make another from the live area.")
        if not Area.objects.filter(pk=live.pk).exclude(road_map=None).exists():
            raise EditConflict("The area's map has not been read yet.")
        if live.scenarios.filter(name=name).exists():
            raise EditConflict("This area has a scenario of that name already.")
        if live.scenarios.count() >= MOST_SCENARIOS:
            raise EditConflict(f"An area can have {MOST_SCENARIOS} scenarios. Delete one first.")
        return cls.objects.create(area=copy_of(live, name), base=contents_of(live))

    def compared(self, choice: int = 0) -> Comparison:
        return Comparison(self.base, contents_of(self.area), contents_of(self.target))

    def check_open(self, choice: int) -> None:
        self.area.lock()  # What is adopted is the scenario of one moment.

    def note_accepted(self, choice: int, compared: Comparison, changes: list[BoxChange]) -> None:
        """From now on it offers only what is changed in it later."""
        if changes:
            self.earlier_base, self.batch = self.base, changes[0].batch
            self.accepted_at = timezone.now()
        self.base = compared.theirs
        self.save()

    @classmethod
    def forget(cls, live: Area, batch: UUID) -> None:
        """A scenario whose adoption was undone can be adopted again."""
        adopted = cls.objects.filter(area__live=live, batch=batch)
        adopted.update(base=models.F("earlier_base"), batch=None, accepted_at=None)

    @transaction.atomic
    def catch_up(self, user: Any) -> list[BoxChange]:
        """Take what has changed in the live area alone. Raises EditConflict if it cannot."""
        self.target.lock()
        self.area.lock()
        self.refresh_from_db(fields=["base"])
        behind = Comparison(self.base, contents_of(self.target), contents_of(self.area))
        self.base = edited(behind.base, behind.taken)
        self.save(update_fields=["base"])
        return apply_changes(self.area, behind.taken, user, self.target.name)
