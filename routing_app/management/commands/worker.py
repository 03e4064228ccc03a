"""`postround worker`: runs queued jobs, and recovers those of workers that died."""

import logging
import os
import sys
import time
from argparse import SUPPRESS, ArgumentParser
from contextlib import suppress
from threading import Thread
from typing import Any

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import Error, connection
from django_tasks_db.management.commands.db_worker import Worker as TaskRunner

from routing_app.management.base import OperatorCommand, pending_migrations
from routing_app.models import Sharing, Worker
from routing_app.tasks import recovery
from routing_app.tasks.day import OUTLOOKS_EVERY, close_past_dates, queue_outlooks, share_rounds

logger = logging.getLogger(__name__)

_RENEWALS_PER_LEASE = 6
_FORGET_EVERY_SECONDS = 3600
_LOOK_FOR_SHARING_SECONDS = 0.5


class Command(OperatorCommand):
    help = "Run queued map imports and plans, one at a time. Start as many workers as you like."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("--until-idle", action="store_true", help="exit once nothing is waiting")
        # `serve` names its workers, and holds a pipe to each that closes however it dies.
        add("--supervised-as", help=SUPPRESS)

    def handle(self, **options: Any) -> None:
        if pending_migrations():
            raise CommandError("The database is not up to date. Run `postround serve` first.")
        name = options["supervised_as"] or Worker.new_name()
        if options["supervised_as"]:
            Thread(target=_exit_when_input_ends, args=[name], daemon=True).start()
        Worker.renew(name)
        recovery.recover()
        Thread(target=_keep_lease, args=[name], daemon=True).start()
        if not options["until_idle"]:
            Thread(target=_share_meanwhile, args=[name], daemon=True).start()
        logger.info("Worker %s started", name)
        try:
            call_command(
                "db_worker",
                *("--queue-name=*", "--interval=0.25", "--no-startup-delay", "--no-reload"),
                worker_id=name,
                batch=options["until_idle"],
            )
        finally:
            _give_up_lease(name)


def _keep_lease(name: str) -> None:
    forgot_at = looked_at = -float("inf")
    while True:
        time.sleep(settings.LEASE_SECONDS / _RENEWALS_PER_LEASE)
        try:
            Worker.renew(name)
            # One worker is enough, and a long queue makes the search costly.
            if Worker.alive().order_by("name").first() == Worker(name=name):
                recovery.recover()
                if time.monotonic() - forgot_at > _FORGET_EVERY_SECONDS:
                    recovery.forget_old_records()
                    close_past_dates.enqueue()
                    forgot_at = time.monotonic()
                if time.monotonic() - looked_at > OUTLOOKS_EVERY.total_seconds():
                    queue_outlooks()
                    looked_at = time.monotonic()
        except Exception:
            logger.exception("Worker %s could not renew its lease or recover jobs", name)
            connection.close()


def _share_meanwhile(name: str) -> None:
    """So that a breakdown does not wait for a plan that takes minutes."""
    runner = TaskRunner(
        queue_names=[share_rounds.queue_name],
        excluded_queue_names=[],
        backend_name=share_rounds.backend,
        worker_id=name,
        interval=0,
        batch=True,
        startup_delay=False,
        max_tasks=None,
    )
    while True:
        time.sleep(_LOOK_FOR_SHARING_SECONDS)
        try:
            if Sharing.objects.filter(status=Sharing.Status.QUEUED).exists():
                runner.run()
        except Error:
            connection.close()  # The database is away, which the lease's renewal reports.


def _give_up_lease(name: str) -> None:
    with suppress(Error):  # It then runs out by itself.
        Worker.objects.filter(name=name).delete()


def _exit_when_input_ends(name: str) -> None:
    # Unbuffered: a thread waiting inside sys.stdin would block Python's own shutdown.
    while os.read(sys.stdin.fileno(), 1):
        pass
    _give_up_lease(name)
    os._exit(0)
