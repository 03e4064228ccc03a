"""The jobs of the working day: sharing out, closing past dates, and renewing outlooks."""

from datetime import timedelta
from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver
from django_tasks import task
from django_tasks.base import TaskResultStatus
from django_tasks_db.models import DBTaskResult

from routing_app.day import outlooks
from routing_app.day.closing import close_dates
from routing_app.day.handing_over import share
from routing_app.models import Area, Logbook, Sharing
from routing_app.tasks.failures import failures_recorded

# Less keeps the home page's figures newer, and takes more of a worker's time from plans.
OUTLOOKS_EVERY = timedelta(minutes=5)
_TURN_SECONDS = 2  # After this long, the other jobs that are waiting have their turn.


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


@task
def renew_outlooks() -> None:
    """So that a home page of many areas opens with recent figures."""
    if not outlooks.renew(Area.objects.filter(live=None), _TURN_SECONDS, OUTLOOKS_EVERY / 2):
        queue_outlooks()


def queue_outlooks() -> None:
    waiting = DBTaskResult.objects.filter(status=TaskResultStatus.READY)
    if not waiting.filter(task_path=renew_outlooks.module_path).exists():
        renew_outlooks.enqueue()
