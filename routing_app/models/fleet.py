"""Depots and their vans."""

from django.db import models

from routing_app import planning
from routing_app.models.area import Area
from routing_app.models.fields import Place, between


class Depot(Place):
    area = models.ForeignKey(Area, models.CASCADE, related_name="depots")
    name = models.CharField(max_length=100)

    vans: "models.Manager[Van]"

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

    def as_input(self) -> planning.Depot:
        return planning.Depot(self.name, self.lat, self.lon)


class Van(models.Model):
    area = models.ForeignKey(Area, models.CASCADE, related_name="vans")
    name = models.CharField(max_length=100)
    depot = models.ForeignKey(Depot, models.RESTRICT, related_name="vans")
    speed_factor = models.FloatField(
        default=1,
        validators=between(0.05, 5),
        help_text="1 is an ordinary van. At 0.5 every drive takes twice as long.",
    )
    cost_per_hour = models.FloatField(
        default=30,
        validators=between(0, 1e9),
        help_text="While driving and emptying. Use one currency throughout.",
    )
    cost_per_km = models.FloatField(default=0, validators=between(0, 1e9))
    fixed_cost = models.FloatField(
        default=0, validators=between(0, 1e9), help_text="Paid once if the van goes out at all."
    )
    required = models.BooleanField(
        "always goes out",
        default=False,
        help_text="Give it boxes even if it is cheaper left at the depot.",
    )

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

    def as_input(self) -> planning.Van:
        return planning.Van(
            name=self.name,
            depot=self.depot.as_input(),
            speed_factor=self.speed_factor,
            cost_per_km=self.cost_per_km,
            cost_per_hour=self.cost_per_hour,
            fixed_cost=self.fixed_cost,
            required=self.required,
        )
