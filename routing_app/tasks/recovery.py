"""Runs again the work that a dead worker left, a bounded number of times.

Unfinished work must have a task that is waiting, or running in a live worker. Recovery looks for
work that has none, so it does not matter at which step the worker died. Any number of processes
may do that at once: at worst a task is queued twice, and the second finds its job taken.
"""

import logging
from collections.abc import Iterable
from datetime import timedelta
from typing import TypeVar

from django.db import transaction
from django.db.models import F, Model, QuerySet
from django.utils import timezone
from django_tasks.base import Task, TaskResultStatus
from django_tasks_db.models import DBTaskResult

from routing_app.models import (
    Area,
    Costing,
    Job,
    Learning,
    Part,
    Plan,
    Proposal,
    RoadMap,
    ScanImport,
    Sharing,
    Worker,
)
from routing_app.tasks.areas import read_map, refresh_pickups
from routing_app.tasks.costing import cost_week, plan_part
from routing_app.tasks.day import share_rounds
from routing_app.tasks.plans import make_plan
from routing_app.tasks.review import make_proposal
from routing_app.tasks.scans import import_scans
from routing_app.tasks.traffic import delete_stray_tracks, delete_used_tracks, learn

logger = logging.getLogger(__name__)

Row = TypeVar("Row", bound=Model)

MAX_ATTEMPTS = 3
_GAVE_UP = (
    f"The worker stopped {MAX_ATTEMPTS} times before this was finished. It may have run out of "
    "memory or been restarted. The server's log has the details."
)
_KEEP_RECORDS = timedelta(days=2)


def recover() -> None:
    _fail_tasks_of_dead_workers()
    _recover_jobs(read_map, RoadMap.objects.all())
    _recover_jobs(share_rounds, Sharing.objects.all())
    _recover_jobs(make_plan, Plan.objects.all())
    _recover_jobs(make_proposal, Proposal.objects.all())
    _recover_jobs(plan_part, Part.objects.all())
    _recover_jobs(cost_week, Costing.with_nothing_to_wait_for())
    _recover_jobs(learn, Learning.objects.all())
    _recover_jobs(import_scans, ScanImport.objects.all())
    delete_used_tracks()
    _recover_pickups()


def forget_old_records() -> None:
    long_ago = timezone.now() - _KEEP_RECORDS
    DBTaskResult.objects.filter(finished_at__lt=long_ago).delete()
    Worker.objects.filter(seen_at__lt=long_ago).delete()
    delete_stray_tracks()


def _fail_tasks_of_dead_workers() -> None:
    running = DBTaskResult.objects.filter(status=TaskResultStatus.RUNNING)
    # In this order: a worker takes out its lease before its first task.
    rows = list(running)
    alive = set(Worker.alive().values_list("name", flat=True))
    abandoned = running.filter(pk__in=[row.pk for row in rows if row.worker_ids[-1] not in alive])
    abandoned.update(status=TaskResultStatus.FAILED, finished_at=timezone.now())


def _recover_jobs(task: Task, jobs: QuerySet) -> None:
    for job in _without_task(task, jobs.filter(status__in=Job.PENDING).only("attempt")):
        with transaction.atomic():
            error = _GAVE_UP if _failures(task, job).count() >= MAX_ATTEMPTS else ""
            if not job.take_back(error):
                continue
            if not error:
                task.enqueue(job.pk)
        outcome = "given up" if error else "queued again"
        logger.warning("%s %d was interrupted, and is %s", type(job).__name__, job.pk, outcome)


def _recover_pickups() -> None:
    pending = Area.objects.exclude(road_map=None).exclude(pickups_revision=F("revision"))
    for area in _without_task(refresh_pickups, pending):
        failures = _failures(refresh_pickups, area)
        with transaction.atomic():
            if failures.count() < MAX_ATTEMPTS:
                refresh_pickups.enqueue(area.pk)
            else:
                as_seen = pending.filter(pk=area.pk, revision=area.revision)
                as_seen.update(pickups_revision=area.revision, pickups_error=_GAVE_UP)
                failures.delete()  # The area's next change starts afresh.


def _without_task(task: Task, unfinished: Iterable[Row]) -> list[Row]:
    # In this order: work is committed together with its task.
    rows = list(unfinished)
    open_tasks = DBTaskResult.objects.filter(
        task_path=task.module_path, status__in=(TaskResultStatus.READY, TaskResultStatus.RUNNING)
    )
    covered = {call["args"][0] for call in open_tasks.values_list("args_kwargs", flat=True)}
    return [row for row in rows if row.pk not in covered]


def _failures(task: Task, row: Model) -> QuerySet[DBTaskResult]:
    failed = DBTaskResult.objects.filter(status=TaskResultStatus.FAILED)
    return failed.filter(task_path=task.module_path, args_kwargs__args__0=row.pk)
