"""The state of a piece of background work, and the workers that do it."""

import socket
from datetime import timedelta
from typing import Any
from uuid import UUID, uuid4

from django.conf import settings
from django.db import models
from django.db.models.functions import Now


class Job(models.Model):
    """Each change of state is one conditional UPDATE, so two processes never both make it.

    Only the object that made the latest claim can report, finish or fail. A worker that was
    given up for dead and wakes again therefore stores nothing.
    """

    class Status(models.TextChoices):
        QUEUED = "queued", "Waiting"
        RUNNING = "running", "Running"
        DONE = "done", "Finished"
        FAILED = "failed", "Failed"
        CANCELLED = "cancelled", "Cancelled"

    PENDING = (Status.QUEUED, Status.RUNNING)

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    stage = models.TextField(blank=True)
    progress = models.FloatField(default=0)
    error = models.TextField(blank=True)
    attempt = models.UUIDField(default=uuid4, editable=False)  # New with each claim.
    created_at = models.DateTimeField(auto_now_add=True)

    _own_attempt: UUID | None = None  # Not a field: refresh_from_db() must not adopt a later one.

    class Meta:
        abstract = True

    @property
    def is_pending(self) -> bool:
        return self.status in self.PENDING

    def claim(self) -> bool:
        """Take the job. False if it was taken, cancelled or deleted first."""
        self._own_attempt = uuid4()
        waiting = models.Q(status=self.Status.QUEUED)
        return self._update_if(waiting, status=self.Status.RUNNING, attempt=self._own_attempt)

    def report(self, stage: str, progress: float, **details: Any) -> bool:
        """Show how far the job is. False if it is no longer wanted."""
        return self._update_if(self._still_ours(), stage=stage, progress=progress, **details)

    def finish(self, **results: Any) -> bool:
        """Store the job's results. False if it is no longer wanted."""
        done = {"status": self.Status.DONE, "stage": "", "progress": 1}
        return self._update_if(self._still_ours(), **done, **results)

    def fail(self, error: str) -> None:
        self._update_if(self._still_ours(), status=self.Status.FAILED, stage="", error=error)

    def cancel(self) -> bool:
        """End a waiting or running job with no result. False if it had already ended."""
        pending = models.Q(status__in=self.PENDING)
        return self._update_if(pending, status=self.Status.CANCELLED, stage="")

    def take_back(self, error: str = "") -> bool:
        """Queue an abandoned job again, or fail it with `error`. False if it has moved on."""
        as_seen = models.Q(status__in=self.PENDING, attempt=self.attempt)
        status = self.Status.FAILED if error else self.Status.QUEUED
        return self._update_if(as_seen, status=status, stage="", progress=0, error=error)

    def _still_ours(self) -> models.Q:
        return models.Q(status=self.Status.RUNNING, attempt=self._own_attempt)

    def _update_if(self, condition: models.Q, **values: Any) -> bool:
        if not type(self)._default_manager.filter(condition, pk=self.pk).update(**values):
            return False
        for name, value in values.items():
            setattr(self, name, value)
        return True


class Worker(models.Model):
    """A worker process's lease on whatever it runs. Times are the database's: machines differ."""

    name = models.CharField(max_length=64, primary_key=True)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name

    @staticmethod
    def new_name() -> str:
        return f"{socket.gethostname()[:40]}-{uuid4().hex[:12]}"

    @classmethod
    def renew(cls, name: str) -> None:
        cls(name=name, seen_at=Now()).save()

    @classmethod
    def alive(cls) -> models.QuerySet["Worker"]:
        return cls.objects.filter(seen_at__gt=Now() - timedelta(seconds=settings.LEASE_SECONDS))
