"""`postround restore`: puts a backup in place."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from routing_app.management import backups, databases
from routing_app.management.base import OperatorCommand


class Command(OperatorCommand):
    help = "Put a backup's database and maps in place. The server may keep running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("file", type=Path, help="what `postround backup` wrote")
        add("--replace", action="store_true", help="back up the present data, then replace it")

    def handle(self, **options: Any) -> None:
        backups.check(options["file"])
        with databases.alone():
            if databases.own_tables():
                if not options["replace"]:
                    message = "This installation holds data. Add --replace to replace it."
                    raise CommandError(message, returncode=2)
                kept = backups.dated_path("before-restore", ".zip")
                backups.write(kept)
                self.say(f"Kept the present data in {kept}")
            backups.restore(options["file"])
        self.say(f"Restored {options['file']}")
