"""`postround backup`: the database and the maps, in one file."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.db import connection

from routing_app.management import backups
from routing_app.management.base import OperatorCommand


class Command(OperatorCommand):
    help = "Write the database and the maps to one zip file. The server may keep running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        default = "default: a dated name in the data folder's backups/"
        parser.add_argument("file", nargs="?", type=Path, help=default)

    def handle(self, **options: Any) -> None:
        if not connection.introspection.table_names():
            raise CommandError(f"There is nothing to back up in {settings.HOME}.", returncode=2)
        path = options["file"] or backups.dated_path("postround", ".zip")
        if path.exists():
            raise CommandError(f"{path} exists already. Choose another name.", returncode=2)
        if not path.parent.is_dir():
            raise CommandError(f"There is no folder {path.parent}.", returncode=2)
        backups.write(path)
        self.say(f"Wrote {path}")
