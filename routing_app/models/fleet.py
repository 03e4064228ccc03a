"""Depots and their vans."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.text import capfirst

from routing_app import planning
from routing_app.exchange.cells.kinds import from_stored
from routing_app.exchange.readers.fleet_columns import DEPOT_ROLES
from routing_app.models.area import Area
from routing_app.models.fields import (
    Keyed,
    Positioned,
    Versioned,
    arguments,
    as_declared,
    key_unique_in_area,
)
from routing_app.planning.inputs import (
    CENTRE_FIELDS,
    DEPOT_FIELDS,
    VAN_FIELDS,
    check_overtime,
    check_shifts,
)


class Depot(Keyed, Positioned, Versioned):
    area = models.ForeignKey(Area, models.CASCADE, related_name="depots")
    name = models.CharField(max_length=DEPOT_FIELDS["name"].longest)
    cutoff_seconds = models.PositiveIntegerField(
        "dispatch cut-off", **as_declared(DEPOT_FIELDS["cutoff_seconds"])
    )
    dispatch_seconds = models.JSONField("dispatches", default=list, blank=True)
    unload_seconds = models.PositiveIntegerField(
        "time to unload", **as_declared(DEPOT_FIELDS["unload_seconds"])
    )
    mail_centre = models.CharField(max_length=DEPOT_FIELDS["name"].longest, blank=True, default="")
    mail_centre_lat = models.FloatField(**as_declared(DEPOT_FIELDS["mail_centre_lat"]))
    mail_centre_lon = models.FloatField(**as_declared(DEPOT_FIELDS["mail_centre_lon"]))
    mail_centre_dispatch_seconds = models.JSONField(default=list, blank=True)
    mail_centre_unload_seconds = models.PositiveIntegerField(
        **as_declared(DEPOT_FIELDS["mail_centre_unload_seconds"])
    )
    cost_per_week = models.FloatField(**as_declared(DEPOT_FIELDS["cost_per_week"]))

    area_id: int
    vans: "models.Manager[Van]"
    ending_vans: "models.Manager[Van]"

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                fields=["area", "name"],
                name="depot_name_unique_in_area",
                violation_error_message="Another depot in this area has this name.",
            ),
            key_unique_in_area("depot"),
        ]

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **options: Any) -> None:
        """Depots that name one mail centre agree on it, so a new dispatch is entered only once."""
        super().save(*args, **options)
        if self.mail_centre:
            centre = {name: getattr(self, name) for name in CENTRE_FIELDS}
            for other in self.area.depots.filter(mail_centre=self.mail_centre):
                if not centre.items() <= vars(other).items():
                    self.area.depots.filter(pk=other.pk).update(**centre, version=other.version + 1)

    def clean(self) -> None:
        centre = {name: getattr(self, name) for name in CENTRE_FIELDS}
        others = Depot.objects.filter(area=self.area_id).exclude(pk=self.pk)
        sharing = others.filter(mail_centre=self.mail_centre)
        try:
            for depot in (self, *sharing) if self.mail_centre else (self,):
                planning.Depot(depot.name, 0, 0, dispatch_seconds=depot.dispatch_seconds, **centre)
        except planning.InputError as error:
            raise ValidationError(f"{error}.") from None

    def obstacle_to_deleting(self) -> str:
        """A box left with no depot would silently be open to the vans of all."""
        if refs := ", ".join(self.area.boxes.filter(depot=self).values_list("ref", flat=True)[:20]):
            return f"First give its boxes to another depot: {refs}."
        vans = self.area.vans.filter(models.Q(depot=self) | models.Q(end_depot=self))
        names = ", ".join(vans.values_list("name", flat=True)[:20])
        return names and f"First move or delete the vans that start or end here: {names}."

    def as_input(self) -> planning.Depot:
        return planning.Depot(**arguments(DEPOT_FIELDS, self))


class Van(Keyed, Versioned):
    area = models.ForeignKey(Area, models.CASCADE, related_name="vans")
    name = models.CharField(max_length=VAN_FIELDS["name"].longest)
    type = models.CharField(max_length=VAN_FIELDS["type"].longest, blank=True)
    depot = models.ForeignKey(Depot, models.RESTRICT, related_name="vans")
    end_depot = models.ForeignKey(
        Depot, models.RESTRICT, null=True, blank=True, related_name="ending_vans"
    )
    speed_factor = models.FloatField(**as_declared(VAN_FIELDS["speed_factor"]))
    cost_per_hour = models.FloatField(**as_declared(VAN_FIELDS["cost_per_hour"]))
    cost_per_km = models.FloatField(**as_declared(VAN_FIELDS["cost_per_km"]))
    fixed_cost = models.FloatField(**as_declared(VAN_FIELDS["fixed_cost"]))
    capacity = models.FloatField(**as_declared(VAN_FIELDS["capacity"]))
    height_metres = models.FloatField(
        "height in metres", **as_declared(VAN_FIELDS["height_metres"])
    )
    width_metres = models.FloatField("width in metres", **as_declared(VAN_FIELDS["width_metres"]))
    weight_tonnes = models.FloatField(
        "weight in tonnes", **as_declared(VAN_FIELDS["weight_tonnes"])
    )
    shift_start_seconds = models.PositiveIntegerField(
        "shift starts", **as_declared(VAN_FIELDS["shift_start_seconds"])
    )
    shift_end_seconds = models.PositiveIntegerField(
        "shift ends", **as_declared(VAN_FIELDS["shift_end_seconds"])
    )
    max_shift_seconds = models.PositiveIntegerField(
        "longest shift", **as_declared(VAN_FIELDS["max_shift_seconds"])
    )
    required = models.BooleanField(
        "always goes out",
        default=False,
        help_text="Give it boxes even if it is cheaper left at the depot.",
    )
    breaks = models.CharField(max_length=500, blank=True, default="")  # "30 min after 4 h"
    later_shifts = models.CharField(max_length=100, blank=True, default="")  # "16:00-20:00"
    ends_at_last_box = models.BooleanField("ends at its last box", default=False)
    range_km = models.FloatField("range in km", **as_declared(VAN_FIELDS["range_km"]))
    days = models.CharField("working days", max_length=40, blank=True, default="")  # "Mon, Tue"
    min_paid_seconds = models.PositiveIntegerField(
        "guaranteed hours", **as_declared(VAN_FIELDS["min_paid_seconds"])
    )
    sign_on_seconds = models.PositiveIntegerField(
        "time to sign on", **as_declared(VAN_FIELDS["sign_on_seconds"])
    )
    overtime_after_seconds = models.PositiveIntegerField(
        "overtime after", **as_declared(VAN_FIELDS["overtime_after_seconds"])
    )
    overtime_per_hour = models.FloatField(**as_declared(VAN_FIELDS["overtime_per_hour"]))
    kwh_per_km = models.FloatField(**as_declared(VAN_FIELDS["kwh_per_km"]))
    co2_grams_per_km = models.FloatField(**as_declared(VAN_FIELDS["co2_grams_per_km"]))
    owning_cost = models.FloatField(**as_declared(VAN_FIELDS["owning_cost"]))

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["area", "name"],
                name="van_name_unique_in_area",
                violation_error_message="Another van in this area has this name.",
            ),
            key_unique_in_area("van"),
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        try:
            check_stored_shifts(vars(self))
        except planning.InputError as error:
            raise ValidationError(f"{capfirst(str(error))}.") from None

    def obstacle_to_deleting(self) -> str:
        """A box left with no chosen van would silently be open to all of them."""
        others = self.area.vans.exclude(pk=self.pk)
        alone = self.area.boxes.filter(vans=self, van_types=[]).exclude(vans__in=others)
        refs = ", ".join(alone.values_list("ref", flat=True)[:20])
        return refs and f"It is the only van allowed at these boxes, so change them first: {refs}."

    def as_input(self) -> planning.Van:
        depots = {name: getattr(self, name) for name in DEPOT_ROLES}
        return planning.Van(
            **arguments(VAN_FIELDS, self),
            **{name: depot and depot.as_input() for name, depot in depots.items()},
        )


def check_stored_shifts(values: Mapping[str, Any]) -> None:
    """Raise InputError unless the shifts and the pay among a van's stored values fit together."""
    later = from_stored(VAN_FIELDS["later_shifts"], values.get("later_shifts", ""))
    check_shifts(values.get("shift_start_seconds"), values.get("shift_end_seconds"), later)
    check_overtime({"cost_per_hour": VAN_FIELDS["cost_per_hour"].default, **values})
