"""The state of a piece of background work."""

from typing import Any

from django.db import models


class Job(models.Model):
    """Each change of state is one conditional UPDATE, so two processes never both make it."""

    class Status(models.TextChoices):
        QUEUED = "queued", "Waiting"
        RUNNING = "running", "Running"
        DONE = "done", "Finished"
        FAILED = "failed", "Failed"

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    stage = models.TextField(blank=True)
    progress = models.FloatField(default=0)
    error = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True

    @property
    def is_pending(self) -> bool:
        return self.status in (self.Status.QUEUED, self.Status.RUNNING)

    def claim(self) -> bool:
        """Take the job. False if it was taken or deleted first."""
        return self._update_if(self.Status.QUEUED, status=self.Status.RUNNING)

    def report(self, stage: str, progress: float) -> bool:
        """Show how far the job is. False if it is no longer wanted."""
        return self._update_if(self.Status.RUNNING, stage=stage, progress=progress)

    def finish(self, **results: Any) -> bool:
        """Store the job's results. False if it is no longer wanted."""
        done = {"status": self.Status.DONE, "stage": "", "progress": 1}
        return self._update_if(self.Status.RUNNING, **done, **results)

    def fail(self, error: str) -> None:
        self._update_if(self.Status.RUNNING, status=self.Status.FAILED, error=error)

    def _update_if(self, expected: str, **values: Any) -> bool:
        if not type(self)._default_manager.filter(pk=self.pk, status=expected).update(**values):
            return False
        for name, value in values.items():
            setattr(self, name, value)
        return True
