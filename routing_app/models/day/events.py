"""What befalls the vans and rounds of a date. It belongs to the date, whichever plan is in use."""

from uuid import UUID

from django.db import models

from routing_app.models.area import Area
from routing_app.models.job import Job
from routing_app.models.plans.plan import Plan


class DayEvent(models.Model):
    """Events are only added to, and hold in the order in which they were."""

    class Kind(models.TextChoices):
        BEGAN = "began", "The date began with this plan"
        BROKE_DOWN = "broke_down", "Broke down"
        REPAIRED = "repaired", "Back in service"
        SHARED_OUT = "shared_out", "Shared out"
        TOOK_OVER = "took_over", "A spare van took over a round"
        FETCHED = "fetched", "Its mail was fetched"

    area = models.ForeignKey(Area, models.CASCADE, related_name="+", db_index=False)
    date = models.DateField()
    kind = models.CharField(max_length=10, choices=Kind)
    # The keys of the vans concerned. Of a takeover, the spare van's comes last.
    vans = models.JSONField(default=list)
    plan = models.ForeignKey(Plan, models.SET_NULL, null=True, related_name="+")  # In use then.
    rest = models.JSONField(null=True)  # The plan.json that replaces those vans' rounds.
    keys = models.JSONField(null=True)  # Of the boxes, vans, depots and rounds that it names.
    author = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    plan_id: int | None

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["area", "date"], name="events_of_a_date")]

    def __str__(self) -> str:
        return f"{self.Kind(self.kind).label} on {self.date}"

    @property
    def van_keys(self) -> list[UUID]:
        return [UUID(key) for key in self.vans]


class Sharing(Job):
    """A wish for new rounds, which a worker meets from the date as it then stands."""

    area = models.ForeignKey(Area, models.CASCADE, related_name="+")
    date = models.DateField()
    called = models.JSONField(default=list)  # The keys of vans with no stops left that can help.
    relieved = models.UUIDField(null=True)  # If set, only this van's round goes to the one called.
    author = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Sharing out on {self.date}"
