"""A scanner's export that is being stored as records, or taken back, a batch at a time."""

from django.db import models

from routing_app.models.area import Area
from routing_app.models.job import Job


class ScanImport(Job):
    """Withdrawing it queues the same job again, which then takes its records back."""

    area = models.ForeignKey(Area, models.CASCADE, related_name="scan_imports")
    filename = models.TextField(blank=True)
    author = models.TextField()
    scans = models.PositiveIntegerField()
    stored = models.PositiveIntegerField(default=0)
    left_out = models.JSONField(default=dict)  # How many scans were refused, by cause.
    withdrawn_by = models.TextField(blank=True)
    withdrawn = models.PositiveIntegerField(default=0)

    batches: models.Manager["ScanBatch"]

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.filename or f"Import {self.pk}"


class ScanBatch(models.Model):
    """The work of one transaction. It is deleted once nothing is left to store or take back."""

    job = models.ForeignKey(ScanImport, models.CASCADE, related_name="batches")
    scans = models.JSONField(null=True)  # Until they are stored.
    keys = models.JSONField(default=list)  # Of the records that they became.

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Batch {self.pk}"
