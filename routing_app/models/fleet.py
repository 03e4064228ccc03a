"""Depots and their vans."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from routing_app import exchange, planning
from routing_app.models.area import Area
from routing_app.models.fields import DAY_SECONDS, Positioned, Versioned, between, time_of_day
from routing_app.planning import LARGEST_LOAD
from routing_app.roads import VanProfile


class Depot(Positioned, Versioned):
    # The fields that planning's Depot has under the same name.
    PLAIN = ("name", "lat", "lon", "cutoff_seconds", "dispatch_seconds", "unload_seconds")

    area = models.ForeignKey(Area, models.CASCADE, related_name="depots")
    name = models.CharField(max_length=100)
    cutoff_seconds = time_of_day("dispatch cut-off")
    dispatch_seconds = models.JSONField("dispatches", default=list, blank=True)
    unload_seconds = models.PositiveIntegerField(
        "time to unload", null=True, blank=True, validators=between(0, DAY_SECONDS)
    )

    vans: "models.Manager[Van]"
    ending_vans: "models.Manager[Van]"

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                fields=["area", "name"],
                name="depot_name_unique_in_area",
                violation_error_message="Another depot in this area has this name.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def obstacle_to_deleting(self) -> str:
        vans = self.area.vans.filter(models.Q(depot=self) | models.Q(end_depot=self))
        names = ", ".join(vans.values_list("name", flat=True)[:20])
        return names and f"First move or delete the vans that start or end here: {names}."

    def as_input(self) -> planning.Depot:
        return planning.Depot(**{name: getattr(self, name) for name in self.PLAIN})

    @classmethod
    def values_of(cls, depot: planning.Depot) -> dict[str, Any]:
        """As they are stored."""
        values = {name: getattr(depot, name) for name in cls.PLAIN}
        return values | {"dispatch_seconds": list(depot.dispatch_seconds)}


class Van(Versioned):
    # What the vans of one type usually share.
    OF_A_TYPE = (
        *("speed_factor", "cost_per_hour", "cost_per_km", "fixed_cost", "capacity"),
        *("height_metres", "width_metres", "weight_tonnes", "range_km"),
    )
    # The fields that planning's Van has under the same name, besides the depots.
    PLAIN = (
        *("name", "type", *OF_A_TYPE, "required"),
        *("shift_start_seconds", "shift_end_seconds", "max_shift_seconds"),
    )

    area = models.ForeignKey(Area, models.CASCADE, related_name="vans")
    name = models.CharField(max_length=100)
    type = models.CharField(max_length=100, blank=True)
    depot = models.ForeignKey(Depot, models.RESTRICT, related_name="vans")
    end_depot = models.ForeignKey(
        Depot, models.RESTRICT, null=True, blank=True, related_name="ending_vans"
    )
    speed_factor = models.FloatField(default=1, validators=between(0.05, 5))
    cost_per_hour = models.FloatField(default=30, validators=between(0, 1e9))
    cost_per_km = models.FloatField(default=0, validators=between(0, 1e9))
    fixed_cost = models.FloatField(default=0, validators=between(0, 1e9))
    capacity = models.FloatField(null=True, blank=True, validators=between(0, LARGEST_LOAD))
    height_metres = models.FloatField(
        "height in metres", default=VanProfile.height_metres, validators=between(0.5, 6)
    )
    width_metres = models.FloatField(
        "width in metres", default=VanProfile.width_metres, validators=between(0.5, 4)
    )
    weight_tonnes = models.FloatField(
        "weight in tonnes", default=VanProfile.weight_tonnes, validators=between(0.05, 60)
    )
    shift_start_seconds = time_of_day("shift starts")
    shift_end_seconds = time_of_day("shift ends")
    max_shift_seconds = models.PositiveIntegerField(
        "longest shift", null=True, blank=True, validators=between(1, DAY_SECONDS)
    )
    required = models.BooleanField(
        "always goes out",
        default=False,
        help_text="Give it boxes even if it is cheaper left at the depot.",
    )
    breaks = models.CharField(max_length=500, blank=True, default="")  # "30 min after 4 h"
    later_shifts = models.CharField(max_length=100, blank=True, default="")  # "16:00-20:00"
    ends_at_last_box = models.BooleanField("ends at its last box", default=False)
    range_km = models.FloatField(
        "range in km", null=True, blank=True, validators=between(0.001, 100_000)
    )
    days = models.CharField("working days", max_length=40, blank=True, default="")  # "Mon, Tue"

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["area", "name"],
                name="van_name_unique_in_area",
                violation_error_message="Another van in this area has this name.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        try:
            check_shifts(vars(self))
        except planning.InputError as error:
            raise ValidationError(f"{str(error).capitalize()}.") from None

    def obstacle_to_deleting(self) -> str:
        """A box left with no chosen van would silently be open to all of them."""
        others = self.area.vans.exclude(pk=self.pk)
        alone = self.area.boxes.filter(vans=self).exclude(vans__in=others)
        refs = ", ".join(alone.values_list("ref", flat=True)[:20])
        return refs and f"It is the only van allowed at these boxes, so change them first: {refs}."

    def as_input(self) -> planning.Van:
        return planning.Van(
            depot=self.depot.as_input(),
            end_depot=self.end_depot.as_input() if self.end_depot else None,
            **{name: getattr(self, name) for name in self.PLAIN},
            breaks=exchange.parse_breaks(self.breaks),
            later_shifts=_shifts(self.later_shifts),
            ends_at_last_box=self.ends_at_last_box,
            days=exchange.parse_days(self.days or "none"),
        )

    @classmethod
    def values_of(cls, van: planning.Van) -> dict[str, Any]:
        """As they are stored, but for the depots."""
        return {name: getattr(van, name) for name in cls.PLAIN} | {
            "breaks": exchange.format_breaks(van.breaks),
            "later_shifts": exchange.format_shifts(van.later_shifts),
            "ends_at_last_box": van.ends_at_last_box,
            "days": ", ".join(day.title() for day in van.days),
        }


def check_shifts(values: Mapping[str, Any]) -> None:
    """Raise InputError unless the shifts among a van's stored values fit together."""
    try:
        planning.Van(
            "",
            planning.Depot("", 0, 0),
            shift_start_seconds=values.get("shift_start_seconds"),
            shift_end_seconds=values.get("shift_end_seconds"),
            later_shifts=_shifts(values.get("later_shifts", "")),
        )
    except planning.InputError as error:
        raise planning.InputError(str(error).removeprefix("Van '': ")) from None


def _shifts(text: str) -> tuple[tuple[int, int], ...]:
    return exchange.parse_shifts(text) if text else ()
