"""What was done at each box, and how each collection therefore went."""

from typing import Any, NoReturn

from django.db import models

from routing_app.models.area import Area
from routing_app.models.fields import between
from routing_app.models.plans.plan import Plan

_ONLY_ADDED = "Records are only added to. Add one that corrects this one."
_WRONG_CLOCK_SECONDS = 120  # Any less could be the time that the sending took.


class Verdict(models.TextChoices):
    """From best to worst. A box that was emptied early still holds the mail posted after that."""

    ON_TIME = "on_time", "On time"
    LATE = "late", "Late"
    EARLY = "early", "Early"
    MISSED = "missed", "Missed"


class RecordQuerySet(models.QuerySet["Record"]):
    def standing(self) -> "RecordQuerySet":
        """Those that no later record corrects."""
        return self.filter(corrections=None)

    def judged(self) -> "RecordQuerySet":
        """Those with a verdict, which reports and takings back lack."""
        return self.exclude(verdict="")

    def update(self, **values: Any) -> NoReturn:
        raise TypeError(_ONLY_ADDED)

    def delete(self) -> NoReturn:
        raise TypeError(_ONLY_ADDED)


class Record(models.Model):
    """It outlives its box, van and author. It has their names as they were, beside the keys."""

    class Outcome(models.TextChoices):
        EMPTIED = "emptied", "Emptied"
        NOT_EMPTIED = "not_emptied", "Could not empty"
        FAULT = "fault", "Fault"
        MISPLACED = "misplaced", "The box is really here"
        WITHDRAWN = "withdrawn", "Taken back"

    class Source(models.TextChoices):
        PHONE = "phone", "Phone"
        DESK = "desk", "Desk"
        API = "api", "API"
        SCANNER = "scanner", "Scanner"
        SIMULATED = "simulated", "Simulated"

    COLLECTIONS = (Outcome.EMPTIED, Outcome.NOT_EMPTIED)
    REPORTS = (Outcome.FAULT, Outcome.MISPLACED)

    area = models.ForeignKey(Area, models.CASCADE, related_name="+", db_index=False)
    key = models.UUIDField()  # Chosen by the sender, so that sending twice stores once.
    corrects = models.ForeignKey("self", models.RESTRICT, null=True, related_name="corrections")
    plan = models.ForeignKey(Plan, models.RESTRICT, null=True, related_name="+")

    date = models.DateField()  # Of the round, which may go on past midnight.
    box = models.TextField()
    box_key = models.UUIDField()
    place = models.TextField(blank=True)
    collection = models.PositiveSmallIntegerField()  # From 1, or 0 if none was due.
    van = models.TextField(blank=True)
    van_key = models.UUIDField(null=True)  # None if the fleet had no such van.

    outcome = models.CharField(max_length=12, choices=Outcome)
    fill = models.FloatField(null=True, validators=between(0, 1))
    note = models.TextField(blank=True)
    lat = models.FloatField(null=True)
    lon = models.FloatField(null=True)

    at = models.DateTimeField()  # By the sender's clock.
    received_at = models.DateTimeField()
    clock_error_seconds = models.IntegerField(null=True)  # How fast the sender's clock was.
    # What the verdict was judged against.
    posted_at = models.DateTimeField(null=True)
    late_after = models.DateTimeField(null=True)
    verdict = models.CharField(max_length=7, choices=Verdict, blank=True)

    author = models.TextField()
    source = models.CharField(max_length=10, choices=Source)

    objects = RecordQuerySet.as_manager()
    corrections: Any  # The records that correct this one.
    corrects_id: int | None
    plan_id: int | None

    class Meta:
        ordering = ["at", "pk"]
        constraints = [models.UniqueConstraint(fields=["area", "key"], name="record_once")]
        indexes = [
            models.Index(fields=["area", "date", "box_key"], name="records_of_a_date"),
            models.Index(fields=["area", "outcome", "date"], name="records_of_an_outcome"),
            models.Index(fields=["area", "id"], name="latest_record"),
        ]

    def __str__(self) -> str:
        return f"{self.Outcome(self.outcome).label}: box {self.box} on {self.date}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError(_ONLY_ADDED)
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError(_ONLY_ADDED)

    @property
    def clock_fault(self) -> str:
        """In words, if the sender's clock was wrong enough to put its verdict in doubt."""
        error = self.clock_error_seconds or 0
        if abs(error) < _WRONG_CLOCK_SECONDS:
            return ""
        return f"Clock {round(abs(error) / 60):,} min {'fast' if error > 0 else 'slow'}"


class Result(models.Model):
    """How one collection that was due went: by its best record, or missed if it has none.

    It follows from the records and is rewritten with them, so that a report need only count.
    """

    area = models.ForeignKey(Area, models.CASCADE, related_name="+", db_index=False)
    date = models.DateField()
    box = models.TextField()
    box_key = models.UUIDField()
    collection = models.PositiveSmallIntegerField()
    van = models.TextField(blank=True)
    van_key = models.UUIDField(null=True)  # None if the fleet had no such van.
    verdict = models.CharField(max_length=7, choices=Verdict)
    fill = models.FloatField(null=True)
    record = models.ForeignKey(Record, models.CASCADE, null=True, related_name="+")

    record_id: int | None

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["area", "date", "box_key", "collection"], name="one_result_a_collection"
            )
        ]

    def __str__(self) -> str:
        return f"Box {self.box} on {self.date}: {Verdict(self.verdict).label}"
