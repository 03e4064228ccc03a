"""A plan: a frozen copy of what went in, and the rounds that came out."""

from collections.abc import Sequence
from dataclasses import fields, is_dataclass
from datetime import time
from typing import Any

from django.conf import settings
from django.db import models, transaction
from django.urls import reverse

from routing_app import planning
from routing_app.models.area import Area
from routing_app.models.fields import Place, between
from routing_app.models.job import Job
from routing_app.models.road_map import RoadMap


class PlanManager(models.Manager["Plan"]):
    def get_queryset(self) -> models.QuerySet["Plan"]:
        # These two run to megabytes, and most pages need neither.
        return super().get_queryset().defer("inputs", "result")


class Plan(Job):
    """It points at no box, depot or van, so that later edits cannot change it."""

    area = models.ForeignKey(Area, models.CASCADE, related_name="plans")
    name = models.CharField(max_length=100)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    even_rounds = models.BooleanField(default=True)
    start_time = models.TimeField("vans leave at", default=time(9))
    time_limit = models.PositiveIntegerField(
        "seconds to search", default=10, validators=between(1, 3600)
    )
    stop_requested = models.BooleanField(default=False)

    road_map = models.ForeignKey(RoadMap, models.RESTRICT, related_name="+")
    revision = models.PositiveIntegerField()
    inputs = models.JSONField()

    # plan.json, for maps and downloads. Pages and queries use the fields below, Route and Stop.
    result = models.JSONField(default=dict)
    boxes = models.PositiveIntegerField(default=0)
    served = models.PositiveIntegerField(default=0)
    drive_seconds = models.PositiveBigIntegerField(default=0)
    metres = models.PositiveBigIntegerField(default=0)
    cost = models.FloatField(default=0)
    unserved = models.JSONField(default=list)
    unused_vans = models.JSONField(default=list)

    objects = PlanManager()
    routes: "models.Manager[Route]"

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("plan", args=[self.area.pk, self.pk])

    @property
    def is_out_of_date(self) -> bool:
        return self.revision != self.area.revision

    def freeze_inputs(self) -> None:
        """Copy the area as it is now. Call it in the transaction that saves the plan."""
        area = self.area
        area.refresh_from_db()
        boxes = [box.as_input() for box in area.boxes.prefetch_related("vans")]
        vans = [van.as_input() for van in area.vans.select_related("depot")]
        self.road_map = area.road_map
        self.revision = area.revision
        self.inputs = {
            "boxes": [_freeze(box) for box in boxes],
            "vans": [_freeze(van) for van in vans],
        }

    def frozen_boxes(self) -> list[planning.Box]:
        return [
            planning.Box(**box | {"vans": frozenset(box.get("vans", ())) or None})
            for box in self.inputs["boxes"]
        ]

    def frozen_vans(self) -> list[planning.Van]:
        vans = self.inputs["vans"]
        return [planning.Van(**van | {"depot": planning.Depot(**van["depot"])}) for van in vans]

    def options(self) -> planning.Options:
        return planning.Options(
            even_rounds=self.even_rounds,
            time_limit=self.time_limit,
            start_seconds=self.start_time.hour * 3600 + self.start_time.minute * 60,
        )

    @transaction.atomic
    def store(self, result: planning.Plan) -> None:
        """Finish the plan with all its routes and stops, or with none."""
        data = result.to_json()
        lists = {"unserved": data["unserved"], "unused_vans": data["unused_vans"]}
        totals = ("boxes", "served", "drive_seconds", "metres", "cost")
        if self.finish(result=data, **lists, **{name: data["summary"][name] for name in totals}):
            for number, route in enumerate(result.routes, start=1):
                _store_stops(_store_route(self, number, route), route.stops)


class Route(models.Model):
    """One van's round. Times of day are in seconds after midnight."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="routes")
    number = models.PositiveIntegerField()
    van = models.TextField()
    depot = models.TextField()
    start_seconds = models.PositiveIntegerField()
    end_seconds = models.PositiveIntegerField()
    drive_seconds = models.PositiveIntegerField()
    metres = models.PositiveIntegerField()
    cost = models.FloatField()

    stops: "models.Manager[Stop]"

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["plan", "number"], name="route_once")]

    def __str__(self) -> str:
        return self.van

    @property
    def duration_seconds(self) -> int:
        return self.end_seconds - self.start_seconds


class Stop(Place):
    """The emptying of one box. The position is the box's; the rest describes the chosen pickup."""

    route = models.ForeignKey(Route, models.CASCADE, related_name="stops")
    number = models.PositiveIntegerField()
    box = models.TextField()
    name = models.TextField(blank=True)
    seconds = models.PositiveIntegerField(help_text="When emptying starts, after midnight.")
    street = models.TextField(blank=True)
    kerb = models.CharField(max_length=5)
    side_unknown = models.BooleanField()
    walk_metres = models.FloatField()

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["route", "number"], name="stop_once")]

    def __str__(self) -> str:
        return f"{self.number}. {self.box}"


def _freeze(value: Any) -> Any:
    """An input as JSON, without the fields that are at their defaults."""
    if is_dataclass(value):
        given = [
            field.name for field in fields(value) if getattr(value, field.name) != field.default
        ]
        return {name: _freeze(getattr(value, name)) for name in given}
    return sorted(value) if isinstance(value, frozenset) else value


def _store_route(plan: Plan, number: int, route: planning.Route) -> Route:
    return plan.routes.create(
        number=number,
        van=route.van,
        depot=route.depot.name,
        start_seconds=route.start_seconds,
        end_seconds=route.end_seconds,
        drive_seconds=route.drive_seconds,
        metres=route.metres,
        cost=route.cost,
    )


def _store_stops(route: Route, stops: Sequence[planning.Stop]) -> None:
    route.stops.bulk_create(
        Stop(
            route=route,
            number=number,
            box=stop.box,
            name=stop.name,
            lat=stop.lat,
            lon=stop.lon,
            seconds=stop.seconds,
            street=stop.pickup.street,
            kerb=stop.pickup.kerb,
            side_unknown=stop.pickup.side_unknown,
            walk_metres=stop.pickup.walk_metres,
        )
        for number, stop in enumerate(stops, start=1)
    )
