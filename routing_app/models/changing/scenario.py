"""A scenario: a copy of an area, to try a change on. Nobody drives it."""

from typing import Self

from django.db import models, transaction

from routing_app.models.area import Area
from routing_app.models.box import EditConflict
from routing_app.models.changing.contents import contents_of
from routing_app.models.changing.copying import copy_of

MOST_SCENARIOS = 50  # Of one area. Each holds a copy of all its boxes.


class Scenario(models.Model):
    """What only a scenario has. Its `area` is the copy, and `area.live` what was copied."""

    area = models.OneToOneField(Area, models.CASCADE, primary_key=True, related_name="scenario")
    base = models.JSONField()  # The `Contents` that both began with.
    created_at = models.DateTimeField(auto_now_add=True)
    adopted_at = models.DateTimeField(null=True)
    batch = models.UUIDField(null=True)  # Of the changes that adopting it last made.

    def __str__(self) -> str:
        return str(self.area)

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
