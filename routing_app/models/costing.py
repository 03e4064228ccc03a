"""The cost of an area's week, and the parts in which it is planned. None of it is ever driven."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from django.conf import settings
from django.db import models
from pydantic import TypeAdapter

from routing_app import planning
from routing_app.models.area import Area
from routing_app.models.coverage import Coverage
from routing_app.models.day.week import PlanInUse
from routing_app.models.job import Job
from routing_app.models.plans.inputs import Keys
from routing_app.models.road_map import RoadMap
from routing_app.review.costing.figures import Outcome
from routing_app.review.costing.searching import LivePart, Start


@dataclass(frozen=True)
class PartInputs:
    """A scenario's has the `live` parts whose rounds it starts from."""

    group: planning.Group
    start: Start
    live: Sequence[LivePart] = ()

    def to_json(self) -> dict[str, Any]:
        return _PART.dump_python(self, mode="json")


@dataclass(frozen=True)
class WeekInputs:
    """What a costing needs of its area besides the parts, as that was when it began."""

    vans: list[planning.Van]
    depots: list[planning.Depot]
    keys: Keys

    def to_json(self) -> dict[str, Any]:
        return _WEEK.dump_python(self, mode="json")


_PART, _WEEK, _OUTCOME = TypeAdapter(PartInputs), TypeAdapter(WeekInputs), TypeAdapter(Outcome)


class PartManager(models.Manager["Part"]):
    def get_queryset(self) -> models.QuerySet["Part"]:
        return super().get_queryset().defer("inputs", "drawing")  # Each may run to megabytes.


class Part(Job):
    """The rounds of one group of depots on one day. Days and scenarios that are alike share it."""

    area = models.ForeignKey(Area, models.CASCADE, related_name="+")  # It is always a live one.
    road_map = models.ForeignKey(RoadMap, models.CASCADE, related_name="+")
    work = models.CharField(max_length=64)  # The digest of its `Work`.
    digest = models.CharField(max_length=64)  # Of that, its map and the rounds it starts from.
    inputs = models.JSONField()

    result = models.JSONField(null=True)  # An `Outcome`.
    noise = models.FloatField(default=0)
    drawing = models.JSONField(null=True)  # A `Drawing`.
    prices = models.JSONField(default=dict)  # Of its boxes.

    objects = PartManager()
    costings: "models.Manager[Costing]"

    class Meta:
        constraints = [models.UniqueConstraint(fields=["area", "digest"], name="part_once")]

    def __str__(self) -> str:
        return f"Part {self.digest[:8]}"

    def frozen(self) -> PartInputs:
        return _PART.validate_python(self.inputs)

    def outcome(self) -> Outcome:
        return _OUTCOME.validate_python(self.result)


class Costing(Job):
    """A scenario's waits for its `live` one, and then each waits for its parts.

    One that is waiting counts as running, but has no task.
    """

    area = models.ForeignKey(Area, models.CASCADE, related_name="costings")
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    effort = models.CharField(max_length=10)
    live = models.ForeignKey("self", models.CASCADE, null=True, related_name="trials")
    chooses_fleet = models.BooleanField(default=False)  # The scenario's vans are yet to be chosen.

    # What it was worked out from. These are set when it begins.
    road_map = models.ForeignKey(RoadMap, models.CASCADE, null=True, related_name="+")
    revision = models.PositiveIntegerField(null=True)
    basis = models.JSONField(default=list)
    inputs = models.JSONField(null=True)
    parts = models.ManyToManyField(Part, related_name="costings")
    days = models.JSONField(default=dict)  # The primary keys of each weekday's parts.

    week_cost = models.FloatField(null=True)
    result = models.JSONField(default=dict)

    area_id: int
    live_id: int | None
    trials: "models.Manager[Any]"

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Costing of {self.area}"

    @classmethod
    def with_nothing_to_wait_for(cls) -> models.QuerySet[Self]:
        pending = cls.objects.filter(status__in=cls.PENDING)
        return pending.exclude(parts__status__in=cls.PENDING).exclude(live__status__in=cls.PENDING)

    @staticmethod
    def basis_of(area: Area) -> list[Any]:
        """What a costing rests on, but does not count as a change of the area."""
        in_use = PlanInUse.objects.filter(area=area).order_by("day").values_list("day", "plan")
        coverage = Coverage.objects.filter(area=area).values_list("rule", "list_digest")
        return [list(row) for row in (*in_use, *coverage)]

    @classmethod
    def tidy(cls, live: Area) -> None:
        """Delete the costings that later ones replace, and then the parts that none needs."""
        live.lock()
        own = cls.objects.filter(models.Q(area=live) | models.Q(area__live=live))
        later = cls.objects.filter(
            area=models.OuterRef("area"), pk__gt=models.OuterRef("pk"), status=cls.Status.DONE
        )
        replaced = own.filter(models.Exists(later), trials=None).only("pk")
        replaced.filter(area__live=live).delete()
        replaced.delete()
        Part.objects.filter(area=live, costings=None).only("pk").delete()

    @property
    def is_out_of_date(self) -> bool:
        if self.revision is None:
            return False
        if (self.revision, self.basis) != (self.area.revision, self.basis_of(self.area)):
            return True
        return bool(self.live and self.live.is_out_of_date)

    @property
    def share_done(self) -> float:
        """From 0 to 1. The live week is the first half of a scenario's."""
        if self.status == self.Status.DONE:
            return 1
        own = self.parts.aggregate(mean=models.Avg("progress"))["mean"] or 0
        return (self.live.share_done + own) / 2 if self.live else own

    def frozen(self) -> WeekInputs:
        return _WEEK.validate_python(self.inputs)

    def parts_by_day(self) -> dict[str, list[Part]]:
        """In the order of the week."""
        parts, days = self.parts.in_bulk(), [day for day in planning.DAYS if day in self.days]
        return {day: [parts[pk] for pk in self.days[day]] for day in days}

    def outcomes(self) -> dict[str, Outcome]:
        return {day: _joined(parts) for day, parts in self.parts_by_day().items()}


def _joined(parts: Sequence[Part]) -> Outcome:
    return Outcome.joined([part.outcome() for part in parts])
