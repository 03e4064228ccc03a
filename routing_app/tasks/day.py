"""The jobs of the working day: sharing out what is left, and closing the dates that are over."""

from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver
from django_tasks import task

from routing_app.day.closing import close_dates
from routing_app.day.handing_over import share
from routing_app.models import Logbook, Sharing
from routing_app.tasks.failures import failures_recorded


@task(queue_name="day")  # Drivers are waiting, so a worker runs it beside any other job.
def share_rounds(sharing_id: int) -> None:
    job = Sharing.objects.filter(pk=sharing_id).first()
    if job and job.claim():
        with failures_recorded(job):
            share(job)


@receiver(post_save, sender=Sharing)
def _queue(instance: Sharing, created: bool, raw: bool, **details: Any) -> None:
    """The day asks for it, from a part that may not import this one."""
    if created and not raw:
        share_rounds.enqueue(instance.pk)


@task
def close_past_dates() -> None:
    """So that no page has many to catch up on."""
    for logbook in Logbook.objects.exclude(open_from=None).select_related("area__road_map"):
        close_dates(logbook.area)
