"""Which plan is driven on which date."""

from django.db import models

from routing_app import planning
from routing_app.models.area import Area
from routing_app.models.plans.plan import Plan


class PlanInUse(models.Model):
    """The plan that is driven on one day of the week."""

    area = models.ForeignKey(Area, models.CASCADE, related_name="+")
    day = models.CharField(max_length=3, choices=planning.DAYS)
    plan = models.ForeignKey(Plan, models.RESTRICT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["area", "day"], name="one_plan_a_day")]

    def __str__(self) -> str:
        return f"{planning.DAYS[self.day]}: {self.plan}"


class SpecialDate(models.Model):
    """A date with no collection, or with another day's rounds and posted times."""

    area = models.ForeignKey(Area, models.CASCADE, related_name="+")
    date = models.DateField()
    runs_as = models.CharField(max_length=3, choices=planning.DAYS, blank=True)
    name = models.CharField(max_length=100, blank=True)

    class Meta:
        ordering = ["date"]
        constraints = [models.UniqueConstraint(fields=["area", "date"], name="special_date_once")]

    def __str__(self) -> str:
        return self.name or self.date.isoformat()


class Logbook(models.Model):
    """How an area keeps its records."""

    area = models.OneToOneField(Area, models.CASCADE, primary_key=True, related_name="+")
    keeps_positions = models.BooleanField(
        "record the phone's position at each tap",
        default=False,
        help_text="Never between taps. A position is personal data, so tell the drivers first.",
    )
    # Every collection that was due on an earlier date has its verdict.
    open_from = models.DateField(null=True, editable=False)

    def __str__(self) -> str:
        return f"Logbook of {self.area}"

    @classmethod
    def of(cls, area: Area) -> "Logbook":
        return cls.objects.filter(area=area).first() or cls(area=area)
