"""A plan's rounds as rows, for pages and queries."""

from django.db import models

from routing_app import planning
from routing_app.models.fields import Place


class Route(models.Model):
    """One van's round. Times of day are in seconds after midnight."""

    plan = models.ForeignKey("Plan", models.CASCADE, related_name="routes")
    number = models.PositiveIntegerField()
    van = models.TextField()
    depot = models.TextField()
    end_depot = models.TextField()
    stop_count = models.PositiveIntegerField()
    start_seconds = models.PositiveIntegerField()
    end_seconds = models.PositiveIntegerField()
    drive_seconds = models.PositiveIntegerField()
    wait_seconds = models.PositiveIntegerField()
    metres = models.PositiveIntegerField()
    load = models.FloatField()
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
    collection = models.PositiveIntegerField(help_text="Which of the day's, from 1.")
    name = models.TextField(blank=True)
    seconds = models.PositiveIntegerField(help_text="When emptying starts, after midnight.")
    posted_seconds = models.PositiveIntegerField(null=True)
    wait_seconds = models.PositiveIntegerField()
    load = models.FloatField(help_text="On board afterwards.")
    street = models.TextField(blank=True)
    kerb = models.CharField(max_length=5)
    side_unknown = models.BooleanField()
    crosses_street = models.BooleanField()
    walk_metres = models.FloatField()

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["route", "number"], name="stop_once")]

    def __str__(self) -> str:
        return f"{self.number}. {self.box}"

    @property
    def arrival_seconds(self) -> int:
        return self.seconds - self.wait_seconds


def store_rounds(plan_id: int, result: planning.Plan) -> None:
    """Replace the plan's rows with those of `result`."""
    Route.objects.filter(plan=plan_id).delete()
    rows = Route.objects.bulk_create(
        _route_row(plan_id, number, route) for number, route in enumerate(result.routes, start=1)
    )
    Stop.objects.bulk_create(
        _stop_row(row, number, stop)
        for row, route in zip(rows, result.routes, strict=True)
        for number, stop in enumerate(route.stops, start=1)
    )


def _route_row(plan_id: int, number: int, route: planning.Route) -> Route:
    return Route(
        plan_id=plan_id,
        number=number,
        van=route.van,
        depot=route.depot.name,
        end_depot=(route.end_depot or route.depot).name,
        stop_count=len(route.stops),
        start_seconds=route.start_seconds,
        end_seconds=route.end_seconds,
        drive_seconds=route.drive_seconds,
        wait_seconds=route.wait_seconds,
        metres=route.metres,
        load=route.load,
        cost=route.cost,
    )


def _stop_row(route: Route, number: int, stop: planning.Stop) -> Stop:
    return Stop(
        route=route,
        number=number,
        box=stop.box,
        collection=stop.collection,
        name=stop.name,
        lat=stop.lat,
        lon=stop.lon,
        seconds=stop.seconds,
        posted_seconds=stop.posted_seconds,
        wait_seconds=stop.wait_seconds,
        load=stop.load,
        street=stop.pickup.street,
        kerb=stop.pickup.kerb,
        side_unknown=stop.pickup.side_unknown,
        crosses_street=stop.crosses_street,
        walk_metres=stop.pickup.walk_metres,
    )
