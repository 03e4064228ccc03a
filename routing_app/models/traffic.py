"""An area's traffic profiles, and the job that learns one."""

import hashlib
import json
from typing import Any

from django.core.files.storage import default_storage
from django.db import models, transaction
from django.db.models.signals import post_delete
from django.dispatch import receiver

from routing_app.models.area import Area
from routing_app.models.job import Job
from routing_app.roads import Traffic

TRACKS_FOLDER = "tracks"


class TrafficProfile(models.Model):
    """It never changes. A learned one is large, so the plans that use it share this one copy."""

    area = models.ForeignKey(Area, models.CASCADE, related_name="traffic_profiles")
    digest = models.CharField(max_length=64)
    content = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["area", "digest"], name="profile_once")]

    def __str__(self) -> str:
        return f"Traffic profile {self.digest[:8]}"

    @classmethod
    def of(cls, area: Area, traffic: Traffic) -> "TrafficProfile":
        content = traffic.to_json()
        digest = hashlib.sha256(json.dumps(content).encode()).hexdigest()
        rows = cls.objects.defer("content")
        return rows.get_or_create(area=area, digest=digest, defaults={"content": content})[0]

    def traffic(self) -> Traffic:
        return Traffic.from_json(self.content)


class Learning(Job):
    """Fits a profile to tracks, or else to the records. It counts once a planner accepts it."""

    area = models.OneToOneField(Area, models.CASCADE, related_name="learning")
    # Pairs of the stored name and the user's. Not file fields, which a backup would follow.
    uploads = models.JSONField(default=list)
    time_zone = models.CharField(max_length=64, blank=True)  # Of times that name none.
    findings = models.JSONField(default=list)  # Sentences.
    proposal = models.JSONField(null=True)

    def __str__(self) -> str:
        return f"Learning {self.pk}"

    def delete_tracks(self) -> None:
        """Tracks are personal data, so they go as soon as the job has ended, however it did."""
        for stored, _ in self.uploads:
            default_storage.delete(stored)
        Learning.objects.filter(pk=self.pk).update(uploads=[])


@receiver(post_delete, sender=Learning)
def _delete_tracks(instance: Learning, **_: Any) -> None:
    transaction.on_commit(instance.delete_tracks)
