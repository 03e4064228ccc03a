"""A plan's rounds as rows, for pages and queries."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any, NamedTuple
from uuid import UUID, uuid4

from django.db import models

from routing_app import planning
from routing_app.models.fields import Positioned
from routing_app.models.plans.inputs import Keys
from routing_app.planning.editing.naming import with_names
from routing_app.planning.route import round_title

StopKey = tuple[str, int]  # A box, and which of its collections of the day.
_Values = dict[str, Any]


class StartRound(NamedTuple):
    """A round that a job starts from. Its key finds it if it is renamed while the job runs."""

    van: str
    stops: Sequence[str | StopKey]
    name: str = ""
    key: str = ""


class Route(models.Model):
    """A round as one plan has it, with its van. Times of day are in seconds after midnight.

    In all the plans of an area, a round has one name and one key. Other names are as they were.
    """

    plan = models.ForeignKey("Plan", models.CASCADE, related_name="routes")
    number = models.PositiveIntegerField()
    round = models.TextField()
    round_key = models.UUIDField(db_index=True)
    van = models.TextField()
    van_key = models.UUIDField()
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
    # The fields of planning's DepotCall, but for its steps, and those of its PlannedBreak.
    depot_calls = models.JSONField(default=list)
    breaks = models.JSONField(default=list)
    on_time_chance = models.FloatField(null=True)
    ends_at_last_box = models.BooleanField(default=False)
    paid_seconds = models.PositiveIntegerField(default=0)
    overtime_seconds = models.PositiveIntegerField(default=0)

    stops: "models.Manager[Stop]"

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["plan", "number"], name="route_once")]

    def __str__(self) -> str:
        return self.round

    @property
    def title(self) -> str:
        return round_title(self.round, self.van)

    @property
    def duration_seconds(self) -> int:
        """The time worked, which leaves out the rest between the parts of a split shift."""
        rests = (call for call in self.depot_calls if call["between_shifts"])
        unpaid = sum(call["end_seconds"] - call["seconds"] for call in rests)
        return self.end_seconds - self.start_seconds - unpaid


class Stop(Positioned):
    """The emptying of one box. The position is the box's; the rest describes the chosen pickup."""

    route = models.ForeignKey(Route, models.CASCADE, related_name="stops")
    number = models.PositiveIntegerField()
    box = models.TextField()
    box_key = models.UUIDField()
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
    address = models.TextField(blank=True, default="")
    notes = models.TextField(blank=True, default="")
    tight = models.BooleanField(default=False, help_text="It has less than the margin in hand.")
    latest_seconds = models.PositiveIntegerField(null=True, help_text="After this it is late.")
    dispatch_seconds = models.PositiveIntegerField(null=True)
    kind = models.CharField(max_length=10, default="box")
    own_deadline = models.BooleanField(default=False)
    takes = models.FloatField(null=True, help_text="Its share of a load that is split.")
    # Release 0.1 did not store these three.
    service_seconds = models.PositiveIntegerField(null=True)
    drive_seconds = models.PositiveIntegerField(null=True, help_text="Since the stop before.")
    free_seconds = models.PositiveIntegerField(null=True, help_text="The same with no traffic.")

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["route", "number"], name="stop_once")]

    def __str__(self) -> str:
        return f"{self.number}. {self.box}"

    @property
    def arrival_seconds(self) -> int:
        return self.seconds - self.wait_seconds


def round_names(area_id: int) -> dict[UUID, str]:
    """The name of every round in the plans of an area."""
    routes = Route.objects.filter(plan__area=area_id).order_by()
    return dict(routes.values_list("round_key", "round").distinct())


def as_named_now(result: planning.Plan, area_id: int, began: Sequence[StartRound]) -> planning.Plan:
    """`result` with the present names of the rounds that its job `began` with."""
    now = round_names(area_id)
    renamed = {one.name: now.get(UUID(one.key), one.name) for one in began if one.key}
    taken = set(renamed.values())
    names = {
        route.van: renamed.get(route.round, "" if route.round in taken else route.round)
        for route in result.routes
    }
    return replace(result, routes=with_names(result.routes, names, renamed))


def store_rounds(plan_id: int, area_id: int, result: planning.Plan, keys: Keys) -> None:
    """Replace the plan's rows with those of `result`. A move by hand leaves most as they are."""
    stale, changed = {row.number: row for row in Route.objects.filter(plan=plan_id)}, []
    round_keys = {name: key for key, name in round_names(area_id).items()}
    for number, route in enumerate(result.routes, start=1):
        values = _route_values(number, route, keys)
        values["round_key"] = round_keys.get(route.round) or uuid4()
        stops = [_stop_values(*pair, keys) for pair in enumerate(route.stops, start=1)]
        if number in stale and _holds(stale[number], values, stops):
            del stale[number]
        else:
            changed.append((Route(plan_id=plan_id, **values), stops))
    Route.objects.filter(plan=plan_id, number__in=stale).delete()
    Route.objects.bulk_create(row for row, _ in changed)
    Stop.objects.bulk_create(Stop(route=row, **one) for row, stops in changed for one in stops)


def _holds(row: Route, values: _Values, stops: list[_Values]) -> bool:
    return values.items() <= vars(row).items() and list(row.stops.values(*stops[0])) == stops


def _route_values(number: int, route: planning.Route, keys: Keys) -> _Values:
    return {
        "number": number,
        "round": route.round,
        "van": route.van,
        "van_key": keys.vans[route.van],
        "depot": route.depot.name,
        "end_depot": (route.end_depot or route.depot).name,
        "stop_count": len(route.stops),
        "start_seconds": route.start_seconds,
        "end_seconds": route.end_seconds,
        "drive_seconds": route.drive_seconds,
        "wait_seconds": route.wait_seconds,
        "metres": route.metres,
        "load": route.load,
        "cost": route.cost,
        "paid_seconds": route.paid_seconds,
        "overtime_seconds": route.overtime_seconds,
        "depot_calls": [
            {name: value for name, value in vars(call).items() if name != "steps"}
            for call in route.depot_calls
        ],
        "breaks": [asdict(one) for one in route.breaks],
        "on_time_chance": route.on_time_chance,
        "ends_at_last_box": route.ends_at_last_box,
    }


def _stop_values(number: int, stop: planning.Stop, keys: Keys) -> _Values:
    return {
        "number": number,
        "box": stop.box,
        "box_key": keys.boxes[stop.box],
        "collection": stop.collection,
        "name": stop.name,
        "lat": stop.lat,
        "lon": stop.lon,
        "seconds": stop.seconds,
        "posted_seconds": stop.posted_seconds,
        "wait_seconds": stop.wait_seconds,
        "load": stop.load,
        "street": stop.pickup.street,
        "kerb": stop.pickup.kerb,
        "side_unknown": stop.pickup.side_unknown,
        "crosses_street": stop.crosses_street,
        "walk_metres": stop.pickup.walk_metres,
        "address": stop.address,
        "notes": stop.notes,
        "tight": stop.tight,
        "latest_seconds": stop.latest_seconds,
        "dispatch_seconds": stop.dispatch_seconds,
        "kind": stop.kind,
        "own_deadline": stop.own_deadline,
        "takes": stop.takes,
        "service_seconds": stop.service_seconds,
        "drive_seconds": stop.drive_seconds,
        "free_seconds": stop.free_seconds,
    }
