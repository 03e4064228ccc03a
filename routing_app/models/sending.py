"""The form that each browser sent last, and how it was answered."""

from django.db import models


class Sending(models.Model):
    """Only `views.once` uses it. Its two names are digests, so it gives nothing away."""

    key = models.CharField(max_length=64, primary_key=True)
    browser = models.CharField(max_length=64, db_index=True)
    began_at = models.DateTimeField(auto_now_add=True)
    answer = models.BinaryField(null=True)  # It is null while the first request is at work.

    def __str__(self) -> str:
        return self.key
