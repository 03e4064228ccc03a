"""What plans and proposals share: the options of a search, and a frozen copy of the area."""

from functools import cached_property
from typing import Any

from django.conf import settings
from django.db import models

from routing_app import planning
from routing_app.models.area import Area
from routing_app.models.job import Job
from routing_app.models.plans.inputs import Keys, PlanInputs
from routing_app.models.road_map import RoadMap
from routing_app.models.traffic import TrafficProfile
from routing_app.planning.inputs.options import OPTIONS, STORED_OPTIONS
from routing_app.roads import TYPICAL_TRAFFIC


def _column(key: str) -> Any:
    """It has no label or help, so that a change of wording needs no migration."""
    option = OPTIONS[key]
    if option.kind == "names":
        return models.JSONField(default=list)
    if option.kind == "choice":
        longest = max(map(len, option.choices))
        return models.CharField(max_length=longest, choices=option.choices, default=option.default)
    if option.kind == "percent":
        return models.FloatField(default=option.default)
    field = models.TimeField if option.kind == "time" else models.PositiveIntegerField
    return field(null=bool(option.blank), default=option.default)


class FrozenJob(Job):
    area = models.ForeignKey(Area, models.CASCADE, related_name="%(class)ss")
    name = models.CharField(max_length=100)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )

    day = _column("day")
    objective = _column("objective")
    time_limit = _column("time_limit")
    traffic = _column("traffic")  # It is blank in a plan of release 0.1, which had empty roads.
    on_time_percent = _column("on_time_percent")
    margin_minutes = _column("margin_minutes")
    lateness_minutes = _column("lateness_minutes")
    start_time = _column("start_time")
    vans_left_out = _column("vans_left_out")
    method = _column("method")
    stop_requested = models.BooleanField(default=False)

    road_map = models.ForeignKey(RoadMap, models.RESTRICT, related_name="+")
    traffic_profile = models.ForeignKey(
        TrafficProfile, models.RESTRICT, null=True, related_name="%(class)ss"
    )
    date = models.DateField(null=True, help_text="It obeys the closures of this date.")
    revision = models.PositiveIntegerField()
    inputs = models.JSONField()

    area_id: int
    traffic_profile_id: int | None

    class Meta:
        abstract = True

    @property
    def is_out_of_date(self) -> bool:
        return self.area.has_changed_since(self.revision, self.day, self.date)

    def freeze_inputs(self) -> None:
        """Copy the area as it is now. Call it in the transaction that saves the job."""
        area = self.area
        # Read first, so that a change made meanwhile marks the job out of date.
        area.refresh_from_db()
        self.road_map = area.road_map
        self.revision = area.revision
        self.date = area.next_date(self.day)
        self.inputs = PlanInputs.of(area, self.day or None, self.date).to_json()
        if self.traffic == "area" and area.traffic_profile_id:
            self.traffic_profile_id = area.traffic_profile_id
        elif self.traffic in ("area", "typical"):
            # A copy, because a later version may ship another.
            self.traffic_profile = TrafficProfile.of(area, TYPICAL_TRAFFIC)

    def frozen(self) -> PlanInputs:
        return PlanInputs.from_json(self.inputs)

    def keys(self) -> Keys:
        """What leads from its ids and names to the boxes, vans and depots of today."""
        if "inputs" in self.get_deferred_fields():  # The rest of them may run to megabytes.
            return self._stored_keys
        return Keys.from_json(self.inputs["keys"])

    @cached_property
    def _stored_keys(self) -> Keys:
        own = type(self)._default_manager.filter(pk=self.pk)
        return Keys.from_json(own.values_list("inputs__keys", flat=True).get())

    def choices(self) -> dict[str, Any]:
        """Its stored options, by key."""
        return {option.key: getattr(self, option.key) for option in STORED_OPTIONS}

    def options(self, inputs: PlanInputs) -> planning.Options:
        chosen = {
            option.attribute: option.for_planning(getattr(self, option.key))
            for option in STORED_OPTIONS
            if option.attribute
        }
        traffic = self.traffic_profile.traffic() if self.traffic_profile else None
        return planning.Options(
            rules=inputs.rules, traffic=traffic, units=self.area.units, **chosen
        )

    def request_stop(self) -> bool:
        """Ask for the best so far. False if the job has ended."""
        return self._update_if(models.Q(status__in=self.PENDING), stop_requested=True)
