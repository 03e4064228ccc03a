"""Post boxes, and the places where a van can stand to empty them."""

from django.db import models

from routing_app import planning
from routing_app.models.area import Area
from routing_app.models.fields import Place, between
from routing_app.models.fleet import Van


class PostBox(Place):
    area = models.ForeignKey(Area, models.CASCADE, related_name="boxes")
    ref = models.CharField("id", max_length=100, help_text="Your own number or code for the box.")
    name = models.CharField(max_length=300, blank=True, help_text="An address or a landmark.")
    service_seconds = models.PositiveIntegerField(
        "seconds to empty", default=120, validators=between(0, 86_400)
    )
    vans = models.ManyToManyField(
        Van,
        verbose_name="only these vans",
        blank=True,
        related_name="boxes",
        help_text="With none chosen, any van may empty it.",
    )
    no_pickup_reason = models.TextField(blank=True, editable=False)

    pickups: "models.Manager[Pickup]"

    class Meta:
        ordering = ["ref"]
        verbose_name_plural = "post boxes"
        constraints = [
            models.UniqueConstraint(
                fields=["area", "ref"],
                name="box_ref_unique_in_area",
                violation_error_message="Another box in this area has this id.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.ref} ({self.name})" if self.name else self.ref

    @property
    def side_unknown(self) -> bool:
        return any(pickup.side_unknown for pickup in self.pickups.all())

    @property
    def streets(self) -> list[str]:
        """The streets that a van can empty it from."""
        return sorted({pickup.street or "Unnamed road" for pickup in self.pickups.all()})

    def as_input(self) -> planning.Box:
        return planning.Box(
            id=self.ref,
            lat=self.lat,
            lon=self.lon,
            name=self.name,
            service_seconds=self.service_seconds,
            vans=frozenset(van.name for van in self.vans.all()) or None,
        )


class Pickup(Place):
    """A corner box has one on each street. The worker finds them again after every change."""

    box = models.ForeignKey(PostBox, models.CASCADE, related_name="pickups")
    bearing = models.FloatField(help_text="The van's heading, in degrees clockwise from north.")
    street = models.TextField(blank=True)
    kerb = models.CharField(max_length=5, help_text="The side of the van that the box is on.")
    side_unknown = models.BooleanField(default=False)
    walk_metres = models.FloatField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.street or 'Unnamed road'}, {self.kerb} kerb"
