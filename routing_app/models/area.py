"""An area: the owner of a road map, its rules, boxes, depots, vans and plans."""

from datetime import date, timedelta
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

from django.db import models
from django.urls import reverse
from django.utils import timezone

from routing_app import planning
from routing_app.models.fields import Positioned, between
from routing_app.planning.problem.pickups import check_depot
from routing_app.roads import LONGEST_WALK_METRES, TYPICAL_TRAFFIC, AreaRules, Marker, Traffic


class Side(models.TextChoices):
    RIGHT = "right", "On the right"
    LEFT = "left", "On the left"


class Area(models.Model):
    class Units(models.TextChoices):
        KM = "km", "Kilometres"
        MILES = "miles", "Miles"

    class UTurns(models.TextChoices):
        JUNCTIONS = "junctions", "At junctions and dead ends"
        DEAD_ENDS = "dead_ends", "Only at dead ends and turning places"

    name = models.CharField(max_length=100)
    units = models.CharField("distances in", max_length=5, choices=Units, default=Units.KM)
    # Where these two are blank, they follow from where the map lies.
    driving_side = models.CharField("traffic drives", max_length=5, choices=Side, blank=True)
    chosen_time_zone = models.CharField("time zone", max_length=64, blank=True)

    u_turns = models.CharField("U-turns", max_length=10, choices=UTurns, default=UTurns.JUNCTIONS)
    turn_mid_block = models.BooleanField(
        "vans may turn round at a barrier or turning circle between junctions", default=False
    )
    walk_metres = models.FloatField(
        "longest walk in metres",
        default=AreaRules.walk_metres,
        validators=between(1, LONGEST_WALK_METRES),
        help_text="From the van to a box.",
    )
    corner_metres = models.FloatField(
        "corner radius in metres",
        default=AreaRules.corner_metres,
        validators=between(0, LONGEST_WALK_METRES),
        help_text="A box this near to an adjoining street is emptied from there too.",
    )
    far_kerb = models.BooleanField("vans may stop at either kerb of a one-way street", default=True)
    ferries = models.BooleanField("vans may take ferries", default=False)

    # The one of `road_maps` that is in use. Older plans keep theirs.
    road_map = models.ForeignKey(
        "RoadMap", models.SET_NULL, null=True, editable=False, related_name="+"
    )
    # A map of somewhere else, which waits for a planner to say whether it is meant.
    offered_map = models.ForeignKey(
        "RoadMap", models.SET_NULL, null=True, editable=False, related_name="+"
    )
    # The map that the present one replaced, to which a planner can go back.
    previous_map = models.ForeignKey(
        "RoadMap", models.SET_NULL, null=True, editable=False, related_name="+"
    )
    # None is the typical traffic.
    traffic_profile = models.ForeignKey(
        "TrafficProfile", models.SET_NULL, null=True, editable=False, related_name="+"
    )
    # Counts changes to what goes into a plan. Whatever holds an older number is out of date.
    revision = models.PositiveIntegerField(default=0, editable=False)
    pickups_revision = models.PositiveIntegerField(default=0, editable=False)
    pickups_error = models.TextField(blank=True, editable=False)
    is_demo = models.BooleanField(default=False, editable=False)
    # In a scenario, the area that it is a copy of. It has that area's map and roles.
    live = models.ForeignKey(
        "self", models.CASCADE, null=True, editable=False, related_name="scenarios"
    )

    scenarios: "models.Manager[Any]"
    closures: "models.Manager[Closure]"
    # These models import this one, so their types are not named here.
    road_maps: "models.Manager[Any]"
    boxes: "models.Manager[Any]"
    box_changes: "models.Manager[Any]"
    depots: "models.Manager[Any]"
    vans: "models.Manager[Any]"
    held_taps: "models.Manager[Any]"
    scan_imports: "models.Manager[Any]"
    plans: "models.Manager[Any]"
    proposals: "models.Manager[Any]"
    traffic_profiles: "models.Manager[Any]"
    traffic_profile_id: int | None
    live_id: int | None
    # What the signed-in user may do here. `views.access.get_area` sets them.
    can_edit: bool
    can_admin: bool

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("area", args=[self.pk])

    @property
    def live_area(self) -> "Area":
        """Itself, unless it is a scenario."""
        return self.live or self

    @property
    def pickups_pending(self) -> bool:
        return self.road_map is not None and self.pickups_revision != self.revision

    @property
    def time_zone(self) -> str:
        """An IANA name."""
        return self.chosen_time_zone or (self.road_map and self.road_map.time_zone) or "UTC"

    def lock(self) -> None:
        """Make other editors of this area wait until the present transaction ends."""
        Area.objects.select_for_update(no_key=True).filter(pk=self.pk).values("pk").first()

    def today(self) -> date:
        return timezone.now().astimezone(ZoneInfo(self.time_zone)).date()

    def next_date(self, day: str) -> date:
        """The first date from today that is this weekday. With no weekday, it is today."""
        today = self.today()
        ahead = (list(planning.DAYS).index(day) - today.weekday()) % 7 if day else 0
        return today + timedelta(ahead)

    @cached_property
    def dated_closures(self) -> list["Closure"]:
        return list(Closure.dated().filter(area=self))

    def has_changed_since(self, revision: int, day: str, planned_for: date | None) -> bool:
        """A closure that has begun or ended for that weekday counts as a change."""
        return revision != self.revision or any(
            one.holds_on(planned_for) != one.holds_on(self.next_date(day))
            for one in self.dated_closures
        )

    def traffic(self) -> Traffic:
        return self.traffic_profile.traffic() if self.traffic_profile else TYPICAL_TRAFFIC

    def rules(self, on: date | None = None) -> AreaRules:
        """With the closures that hold on a date, or else only those that have no dates."""
        return AreaRules(
            u_turns=str(self.u_turns),
            turn_mid_block=self.turn_mid_block,
            walk_metres=self.walk_metres,
            corner_metres=self.corner_metres,
            far_kerb=self.far_kerb,
            ferries=self.ferries,
            closures=tuple(one.marker for one in self.closures.all() if one.holds_on(on)),
        )

    def obstacle_to_depot(self, depot: planning.Depot) -> str:
        """Why no van could set out from there. A map that cannot be read is reported elsewhere."""
        try:
            network = self.road_map and self.road_map.network()
        except planning.InputError:
            return ""
        try:
            if network:
                for place in dict.fromkeys((depot, depot.mail_depot)):
                    check_depot(network, place, self.rules())
        except planning.InputError as error:
            return f"{error}."
        return ""

    def box_inputs(self, day: str | None = None) -> list[planning.Box]:
        """The boxes that go into a plan: the active ones."""
        boxes = self.boxes.filter(active=True).prefetch_related("vans", "depot")
        return [box.as_input(day) for box in boxes]

    def van_inputs(self) -> list[planning.Van]:
        return [van.as_input() for van in self.vans.select_related("depot", "end_depot")]


class Closure(Positioned):
    """A road closed both ways between two junctions. A position outlives a map; an id does not."""

    area = models.ForeignKey(Area, models.CASCADE, related_name="closures")
    bearing = models.FloatField(validators=between(0, 360))
    street = models.TextField(blank=True)
    points = models.JSONField(default=list)  # To draw: the road as it ran when it was closed.
    created_at = models.DateTimeField(auto_now_add=True)
    first_date = models.DateField(null=True)
    last_date = models.DateField(null=True)
    batch = models.UUIDField(null=True)  # Shared by the blocks that were closed at once.

    area_id: int

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.street or "Unnamed road"

    @classmethod
    def dated(cls) -> "models.QuerySet[Closure]":
        return cls.objects.exclude(first_date=None, last_date=None).defer("points")

    @property
    def marker(self) -> Marker:
        return Marker(self.lat, self.lon, self.bearing)

    def holds_on(self, day: date | None) -> bool:
        """With no date, whether it holds on every date."""
        if day is None:
            return self.first_date is None and self.last_date is None
        return (self.first_date or day) <= day <= (self.last_date or day)
