"""A plan: a frozen copy of what went in, and the rounds that came out."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from django.db import models, transaction
from django.urls import reverse

from routing_app import exchange, planning
from routing_app.models.plans.frozen import FrozenJob
from routing_app.models.plans.inputs import Keys, PlanInputs
from routing_app.models.plans.rounds import (
    Route,
    StartRound,
    Stop,
    StopKey,
    as_named_now,
    store_rounds,
)
from routing_app.planning.inputs.options import STORED_OPTIONS
from routing_app.planning.methods import one_tour_obstacle
from routing_app.planning.plan import DAY_ASSUMED, PlanWarning
from routing_app.planning.route import as_tuples

MAX_BOXES = 25_000  # Of all depots. Those that share boxes are limited by their drives too.
MAX_PENDING_PER_USER = 20

# What a plan made from another one shares with it.
_INHERITED = (
    *("area", "road_map", "revision", "inputs", "pins", "date", "traffic_profile_id"),
    *(option.key for option in STORED_OPTIONS if option.inherited),
)


class PlanManager(models.Manager["Plan"]):
    def get_queryset(self) -> models.QuerySet["Plan"]:
        # These grow with the boxes, and lists need none of them.
        return super().get_queryset().defer("inputs", "start_rounds", "findings")


class Plan(FrozenJob):
    """It points at no box, depot or van, so that later edits cannot change it.

    Only a draft is ever stored twice.
    """

    class Kind(models.TextChoices):
        PLANNED = "planned", "Planned"
        GIVEN = "given", "Imported rounds"
        DRAFT = "draft", "Draft"
        EDITED = "edited", "Changed by hand"
        REPLANNED = "replanned", "Re-planned"

    kind = models.CharField(max_length=10, choices=Kind, default=Kind.PLANNED)
    # The plan that this one was made from, and is measured against.
    parent = models.ForeignKey("self", models.SET_NULL, null=True, related_name="children")
    edits = models.PositiveIntegerField(default=0, help_text="Counts the changes to a draft.")

    # The plan whose rounds it keeps, which are copied into `start_rounds`.
    kept_from = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")
    best_cost = models.FloatField(null=True, help_text="So far, while it is running.")

    # Each is the fields of a StartRound, to score or to search on from.
    start_rounds = models.JSONField(default=list)
    pins = models.JSONField(default=list)  # Each is the fields of a planning.Pin.

    boxes = models.PositiveIntegerField(default=0, help_text="With a collection on the day.")
    served = models.PositiveIntegerField(default=0)
    vans_used = models.PositiveIntegerField(default=0)
    drive_seconds = models.PositiveBigIntegerField(default=0)
    metres = models.PositiveBigIntegerField(default=0)
    cost = models.FloatField(default=0)
    duration_seconds = models.PositiveBigIntegerField(default=0, help_text="Worked, on the rounds.")
    paid_seconds = models.PositiveBigIntegerField(default=0)
    quality = models.TextField(blank=True, help_text="How near the best possible, if known.")
    findings = models.JSONField(default=dict, help_text="plan.json without its routes.")

    objects = PlanManager()
    routes: "models.Manager[Route]"
    children: "models.Manager[Plan]"
    file: "PlanFile"
    parent_id: int | None
    kept_from_id: int | None

    class Meta:
        ordering = ["-pk"]
        # For the home page. SQLite would read through each plan's inputs to reach these columns.
        indexes = [
            models.Index(
                fields=["area", "status", "id", "day", "date", "revision", "cost"],
                name="plans_at_a_glance",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def free_name(self, wanted: str) -> str:
        """With a number after it if another plan of the area has it. Save in this transaction."""
        self.area.lock()
        taken = set(self.area.plans.exclude(pk=self.pk).values_list("name", flat=True))
        name, number = wanted[:100], 1
        while name in taken:
            number += 1
            name = f"{wanted[:90]} ({number})"
        return name

    def get_absolute_url(self) -> str:
        return reverse("plan", args=[self.area_id, self.pk])

    @property
    def warnings(self) -> list[str]:
        return self.findings.get("warnings", [])

    @property
    def method_text(self) -> str:
        return self.findings.get("method_text", "")

    @property
    def is_one_tour(self) -> bool:
        """As far as its stops, vans and options tell, since its boxes take long to read."""
        stops = Stop.objects.filter(route__plan=self)
        if stops.exclude(posted_seconds=None, dispatch_seconds=None).exists():
            return False
        vans, rules = Plan.objects.values_list("inputs__vans", "inputs__rules").get(pk=self.pk)
        rest = {"boxes": [], "keys": asdict(Keys({}, {}, {}))}
        inputs = PlanInputs.from_json({"vans": vans, "rules": rules} | rest)
        return not one_tour_obstacle([], inputs.vans, self.options(inputs))

    @property
    def on_time_share(self) -> float | None:
        return self.findings.get("on_time_share")

    @property
    def is_draft(self) -> bool:
        return self.kind == self.Kind.DRAFT

    @property
    def result(self) -> dict[str, Any]:
        """A finished plan's plan.json. A round may have been renamed since it was stored."""
        content, names = self.file.content, dict(self.routes.values_list("van", "round"))
        routes = [route | {"round": names[route["van"]]} for route in content["routes"]]
        return content | {"routes": routes}

    def outcome(self) -> planning.Plan:
        return planning.Plan.from_json(self.result)

    def assignments(self, keys: Keys | None = None) -> list[planning.Assignment]:
        """Its stops, round by round and in order. With `keys`, under the names that those have."""
        stops = Stop.objects.filter(route__plan=self).order_by("route__number", "number")
        rows = list(stops.values_list("box", "collection", "name", "route__van"))
        if keys is None:
            return rows
        now = self.keys().carried_to(keys)
        return [(now.boxes[box], number, name, now.vans[van]) for box, number, name, van in rows]

    def rounds(self, keys: Keys) -> list[StartRound]:
        """For a plan with these `keys` to start from, whatever has been renamed in between."""
        now, stops = self.keys().carried_to(keys), defaultdict(list)
        for box, collection, _, van in self.assignments():
            stops[van].append((now.boxes[box], collection))
        return [
            StartRound(now.vans[route.van], stops[route.van], route.round, str(route.round_key))
            for route in self.routes.all()
        ]

    def pinned(self) -> dict[StopKey, bool]:
        """For each pinned box and collection, whether it keeps its place as well as its van."""
        return {(box, collection): place for box, collection, place in self.pins}

    def counterpart(self) -> "Plan | None":
        """What a saving is measured against: the parent, or else imported rounds of the same work.

        For imported rounds it is the latest plan of that work.
        """
        finished = self.area.plans.filter(status=self.Status.DONE)
        if self.parent_id:
            return finished.filter(pk=self.parent_id).first()
        same_work = finished.filter(revision=self.revision, day=self.day)
        if self.kind == self.Kind.GIVEN:
            return same_work.exclude(kind__in=[self.Kind.GIVEN, self.Kind.DRAFT]).first()
        return same_work.filter(kind=self.Kind.GIVEN).first()

    def described_options(self) -> list[tuple[str, str]]:
        """The label and words of each option. Nothing was searched for in imported rounds."""
        chosen = self.choices() | {"traffic": self.traffic or "none"}
        if self.findings.get("on_time_percent") is None:  # It kept a margin instead.
            del chosen["on_time_percent"]
        if self.method == "auto":
            del chosen["method"]
        return [
            (option.label, option.words(chosen[option.key]))
            for option in STORED_OPTIONS
            if option.key in chosen and (option.group == "day" or self.kind != self.Kind.GIVEN)
        ]

    def derive(self, **values: Any) -> "Plan":
        """An unsaved plan with this one's inputs, options and pins."""
        inherited = {name: getattr(self, name) for name in _INHERITED}
        return Plan(**inherited | {"parent": self} | values)

    @transaction.atomic
    def store(self, result: planning.Plan, began: Sequence[StartRound] = ()) -> None:
        """Finish the plan with all its routes and stops, or with none."""
        self.area.lock()
        result = as_named_now(result, self.area_id, began)
        queued = (PlanWarning(**as_tuples(one)) for one in self.findings.get("warning_details", ()))
        of_request = (one for one in queued if one.kind == DAY_ASSUMED)
        result = replace(result, warning_details=(*result.warning_details, *of_request))
        data, made = result.to_json(), result.collections_made()
        pins = [pin for pin in self.pins if (pin[0], pin[1]) in made]  # A pinned box may be gone.
        if self.finish(**_figures(result, data), pins=pins):
            self._store_content(result, data)

    @transaction.atomic
    def redraft(self, result: planning.Plan) -> None:
        """Give a draft other rounds."""
        data = result.to_json()
        Plan.objects.filter(pk=self.pk).update(**_figures(result, data))
        self._store_content(result, data)

    def _store_content(self, result: planning.Plan, data: dict[str, Any]) -> None:
        PlanFile(plan=self, content=data).save()
        self.area.lock()  # So that two plans with a new round's name give it one key.
        store_rounds(self.pk, self.area_id, result, self.keys())


class PlanFile(models.Model):
    """plan.json runs to megabytes. In a table of its own, it does not slow the list of plans."""

    plan = models.OneToOneField(Plan, models.CASCADE, primary_key=True, related_name="file")
    content = models.JSONField()

    def __str__(self) -> str:
        return f"plan.json of {self.plan}"


def _figures(result: planning.Plan, data: dict[str, Any]) -> dict[str, Any]:
    total = result.summary
    findings = {key: value for key, value in data.items() if key != "routes"}
    # Pages need each box's plain id.
    findings["unserved"] = [asdict(entry) for entry in result.unserved + result.no_collection]
    findings["depot_summaries"] = {
        name: own | {"on_time_share": result.of_depot(name).on_time_share}
        for name, own in data["depot_summaries"].items()
    }
    return {
        "boxes": total.served + total.unserved,
        "served": total.served,
        "vans_used": total.vans,
        "drive_seconds": total.drive_seconds,
        "metres": total.metres,
        "cost": total.cost,
        "duration_seconds": total.duration_seconds,
        "paid_seconds": total.paid_seconds,
        "quality": exchange.describe_bound(result.bound) if result.bound else "",
        "findings": findings,
    }
