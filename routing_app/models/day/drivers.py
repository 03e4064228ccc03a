"""The two ways in which a driver gets at a van's round: an account, and a code on the sheet."""

import secrets
from base64 import b32encode
from datetime import timedelta

from django.conf import settings
from django.db import models
from django.utils import timezone

from routing_app.models.access import digest_of
from routing_app.models.fleet import Van

# A longer life spares printing, and leaves a lost sheet of use to its finder for longer.
CODE_DAYS = 8


class Driver(models.Model):
    """An account that opens one van's round. It gives no role in the area."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    van = models.ForeignKey(Van, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return f"{self.user} drives {self.van}"


class DriverCode(models.Model):
    """Only a digest is stored, so a code cannot be shown again. Revoking one deletes it."""

    van = models.ForeignKey(Van, models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64, unique=True, editable=False)
    made_by = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Code {self.pk} of {self.van}"

    @classmethod
    def issue(cls, van: Van, made_by: str) -> tuple["DriverCode", str]:
        """A new code, and its secret."""
        now = timezone.now()
        secret = b32encode(secrets.token_bytes(15)).decode().lower()  # It can be typed.
        cls.objects.filter(van=van, expires_at__lte=now).delete()
        values = {"digest": digest_of(secret), "expires_at": now + timedelta(CODE_DAYS)}
        return cls.objects.create(van=van, made_by=made_by, **values), secret

    @classmethod
    def valid(cls) -> models.QuerySet["DriverCode"]:
        return cls.objects.filter(expires_at__gt=timezone.now())

    @classmethod
    def of_secret(cls, secret: str) -> "DriverCode | None":
        codes = cls.valid().select_related("van__area__road_map")
        return codes.filter(digest=digest_of(secret)).first()
