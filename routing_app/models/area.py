"""An area: the owner of a road map, boxes, depots, vans and plans."""

from typing import TYPE_CHECKING

from django.db import models
from django.urls import reverse

if TYPE_CHECKING:
    from routing_app.models import Depot, Plan, PostBox, RoadMap, Van


class Area(models.Model):
    name = models.CharField(max_length=100)
    # The newest of `road_maps` that was read without fault. Older plans keep theirs.
    road_map = models.ForeignKey(
        "RoadMap", models.SET_NULL, null=True, editable=False, related_name="+"
    )
    # Counts changes to what goes into a plan. Whatever holds an older number is out of date.
    revision = models.PositiveIntegerField(default=0, editable=False)
    pickups_revision = models.PositiveIntegerField(default=0, editable=False)
    pickups_error = models.TextField(blank=True, editable=False)
    is_demo = models.BooleanField(default=False, editable=False)

    road_maps: "models.Manager[RoadMap]"
    boxes: "models.Manager[PostBox]"
    depots: "models.Manager[Depot]"
    vans: "models.Manager[Van]"
    plans: "models.Manager[Plan]"

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("area", args=[self.pk])

    @property
    def pickups_pending(self) -> bool:
        return self.road_map is not None and self.pickups_revision != self.revision
