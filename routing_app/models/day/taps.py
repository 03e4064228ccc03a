"""The taps that the office must check, and the key that tells a driver's tap from a stranger's."""

import hashlib

from django.conf import settings
from django.db import models

from routing_app.models.area import Area
from routing_app.models.day.records import Record
from routing_app.models.fleet import Van


def first_seal_key() -> str:
    """Release 0.2 sealed stops with this key, and phones may still hold taps of those."""
    return hashlib.sha256(f"postround.stop{settings.SECRET_KEY}".encode()).hexdigest()


class SealKey(models.Model):
    """The one row is in every backup, so that seals outlast a change of the secret key."""

    secret = models.CharField(max_length=64, default=first_seal_key)

    def __str__(self) -> str:
        return "The key of the seals"

    @classmethod
    def current(cls) -> bytes:
        return bytes.fromhex(cls.objects.get_or_create(pk=1)[0].secret)


class HeldTapQuerySet(models.QuerySet["HeldTap"]):
    def waiting(self) -> "HeldTapQuerySet":
        return self.filter(state=HeldTap.State.WAITING)


class HeldTap(models.Model):
    """A tap that could not become a record as it came. What could not be read is left blank."""

    class State(models.TextChoices):
        WAITING = "waiting", "To check"
        PLACED = "placed", "Placed"
        DISMISSED = "dismissed", "Dismissed"

    class Kind(models.TextChoices):
        SIGNED_OUT = "signed_out", "The phone was not signed in to this van"
        UNSEALED = "unsealed", "Nothing shows that the van was given this stop"
        UNREADABLE = "unreadable", "It cannot be read"
        REFUSED = "refused", "It cannot be stored"

    area = models.ForeignKey(Area, models.CASCADE, related_name="held_taps", db_index=False)
    key = models.UUIDField()  # Its record gets the same.
    van = models.ForeignKey(Van, models.SET_NULL, null=True, related_name="+")
    van_name = models.TextField(blank=True)  # It outlives the van.
    author = models.TextField()
    received_at = models.DateTimeField()
    kind = models.CharField(max_length=10, choices=Kind)
    cause = models.TextField()

    round_date = models.DateField(null=True)
    box = models.TextField(blank=True)
    box_key = models.UUIDField(null=True)  # The id may be another box's by now.
    collection = models.PositiveSmallIntegerField(null=True)
    at = models.DateTimeField(null=True)
    outcome = models.CharField(max_length=12, choices=Record.Outcome, blank=True)
    fill = models.FloatField(null=True)
    note = models.TextField(blank=True)
    lat = models.FloatField(null=True)
    lon = models.FloatField(null=True)
    corrects = models.UUIDField(null=True)

    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    settled_by = models.TextField(blank=True)

    objects = HeldTapQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]  # A taking back comes after the tap that it takes back.
        constraints = [models.UniqueConstraint(fields=["area", "key"], name="tap_held_once")]
        indexes = [models.Index(fields=["area", "state"], name="taps_to_check")]

    def __str__(self) -> str:
        return f"Tap at box {self.box}"

    @property
    def van_now(self) -> str:
        return self.van.name if self.van else self.van_name
