"""`postround manage worker`: runs queued jobs."""

import os
import sys
from argparse import ArgumentParser
from threading import Thread
from typing import Any

from django_tasks_db.management.commands import db_worker


class Command(db_worker.Command):
    help = "Run queued map imports and plans."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.set_defaults(interval=0.25, startup_delay=False, reload=False)
        parser.add_argument(
            "--until-input-ends",
            action="store_true",
            help="Exit when standard input closes, as a pipe does however its writer dies.",
        )

    def handle(self, **options: Any) -> None:
        if options["until_input_ends"]:
            Thread(target=_exit_when_input_ends, daemon=True).start()
        super().handle(**options)


def _exit_when_input_ends() -> None:
    # Unbuffered: a thread waiting inside sys.stdin would block Python's own shutdown.
    while os.read(sys.stdin.fileno(), 1):
        pass
    os._exit(0)
