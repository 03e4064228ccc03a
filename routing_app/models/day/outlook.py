"""An area's figures for the home page, which would take too long to work out for many at once."""

from django.db import models

from routing_app.models.area import Area


class Outlook(models.Model):
    """What the area's board and report said at one moment. `day.outlooks` keeps it up to date."""

    area = models.OneToOneField(Area, models.CASCADE, primary_key=True, related_name="+")
    date = models.DateField()  # On the area's clock.
    as_at = models.DateTimeField()
    # It holds until then, unless what it rests on changes first.
    holds_until = models.DateTimeField()
    basis = models.TextField()

    has_rounds = models.BooleanField()
    boxes_at_risk = models.PositiveIntegerField()
    dispatches_at_risk = models.PositiveIntegerField()
    in_no_round = models.PositiveIntegerField()
    # Of the collections of last week.
    due = models.PositiveIntegerField()
    on_time = models.PositiveIntegerField()

    def __str__(self) -> str:
        return f"Outlook of {self.area}"

    @property
    def risks(self) -> int:
        return self.boxes_at_risk + self.dispatches_at_risk + self.in_no_round
