"""Who may do what in which area, and the tokens that stand for a user in the API."""

import hashlib
import secrets
from typing import Any

from axes.utils import reset as reset_lockouts
from django.conf import settings
from django.contrib.auth.models import User
from django.db import models
from django.db.models.signals import pre_save
from django.dispatch import receiver


class Role(models.IntegerChoices):
    """Each role may do all that the lower ones may."""

    VIEWER = 1
    PLANNER = 2
    ADMIN = 3


class Grant(models.Model):
    """One user's role in one area. A superuser needs none."""

    area = models.ForeignKey("routing_app.Area", models.CASCADE, related_name="grants")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="grants")
    role = models.PositiveSmallIntegerField(choices=Role, default=Role.VIEWER)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["area", "user"], name="one_role_per_area")]

    def __str__(self) -> str:
        return f"{self.user} in {self.area}"


class MadeAccount(models.Model):
    """Who made an account on an area's pages, and so may give it a new password."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="made")
    maker = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return f"{self.user}, made by {self.maker}"


@receiver(pre_save, sender=User)
def _lift_lock_out(instance: User, **_: Any) -> None:
    """A new password works at once, wherever it was set."""
    if User.objects.filter(pk=instance.pk or 0).exclude(password=instance.password).exists():
        reset_lockouts(username=instance.username)


class Token(models.Model):
    """Only a digest is stored. A fast hash is enough, as the secret is 256 random bits."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def issue(cls, user: User, name: str) -> str:
        """Make a token, and return its secret, which cannot be had again."""
        secret = f"postround_{secrets.token_urlsafe(32)}"
        cls.objects.create(user=user, name=name, digest=digest_of(secret))
        return secret

    @classmethod
    def owner(cls, secret: str) -> User | None:
        return User.objects.filter(tokens__digest=digest_of(secret), is_active=True).first()


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
