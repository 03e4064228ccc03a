"""What plans and proposals share: the options of a search, and a frozen copy of the area."""

from django.conf import settings
from django.db import models

from routing_app import planning
from routing_app.models.area import Area
from routing_app.models.fields import between
from routing_app.models.job import Job
from routing_app.models.plans.inputs import PlanInputs
from routing_app.models.road_map import RoadMap
from routing_app.models.traffic import TrafficProfile
from routing_app.roads import TYPICAL_TRAFFIC

MAX_TIME_LIMIT = 3_600


class FrozenJob(Job):
    class Traffic(models.TextChoices):
        AREA = "area", "This area's traffic"
        TYPICAL = "typical", "Typical traffic"
        NONE = "none", "Empty roads"

    area = models.ForeignKey(Area, models.CASCADE, related_name="%(class)ss")
    name = models.CharField(max_length=100)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )

    day = models.CharField("weekday", max_length=3, choices=planning.DAYS, blank=True)
    objective = models.CharField(max_length=10, choices=planning.OBJECTIVES, default="even")
    lateness_minutes = models.PositiveIntegerField(default=60, validators=between(0, 1440))
    start_time = models.TimeField(null=True, blank=True)
    time_limit = models.PositiveIntegerField(default=10, validators=between(1, MAX_TIME_LIMIT))
    # The defaults are how release 0.1 planned. The plan form has other ones.
    traffic = models.CharField(max_length=7, choices=Traffic, blank=True, default="")
    margin_minutes = models.PositiveIntegerField(
        null=True, default=0, validators=between(0, 1440), help_text="None is automatic."
    )
    vans_left_out = models.JSONField(default=list)  # Their names.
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
        """Whether the area has changed, or a closure has begun or ended for this weekday."""
        area = self.area
        return self.revision != area.revision or any(
            one.holds_on(self.date) != one.holds_on(area.next_date(self.day))
            for one in area.dated_closures
        )

    def freeze_inputs(self) -> None:
        """Copy the area as it is now. Call it in the transaction that saves the job."""
        area = self.area
        # Read first, so that a change made meanwhile marks the job out of date.
        area.refresh_from_db()
        self.road_map = area.road_map
        self.revision = area.revision
        self.date = area.next_date(self.day)
        self.inputs = PlanInputs.of(area, self.day or None, self.date).to_json()
        if self.traffic == self.Traffic.AREA and area.traffic_profile_id:
            self.traffic_profile_id = area.traffic_profile_id
        elif self.traffic in (self.Traffic.AREA, self.Traffic.TYPICAL):
            # A copy, because a later version may ship another.
            self.traffic_profile = TrafficProfile.of(area, TYPICAL_TRAFFIC)

    def frozen(self) -> PlanInputs:
        return PlanInputs.from_json(self.inputs)

    def options(self, inputs: PlanInputs) -> planning.Options:
        start = self.start_time
        return planning.Options(
            objective=self.objective,
            time_limit=self.time_limit,
            start_seconds=None if start is None else start.hour * 3600 + start.minute * 60,
            day=self.day or None,
            lateness_seconds=self.lateness_minutes * 60,
            rules=inputs.rules,
            traffic=self.traffic_profile.traffic() if self.traffic_profile else None,
            margin_seconds=None if self.margin_minutes is None else self.margin_minutes * 60,
            vans_left_out=tuple(self.vans_left_out),
        )

    def request_stop(self) -> bool:
        """Ask for the best so far. False if the job has ended."""
        return self._update_if(models.Q(status__in=self.PENDING), stop_requested=True)
