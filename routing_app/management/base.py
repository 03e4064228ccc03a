"""What the operator's commands share."""

from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor


class OperatorCommand(BaseCommand):
    """Lists only its own options, and names a fault of the database or disk in one line."""

    requires_system_checks = []  # They import every page, which costs a worker time and memory.
    suppressed_base_arguments = {
        *("--version", "--verbosity", "--settings", "--pythonpath", "--traceback"),
        *("--no-color", "--force-color"),
    }

    def create_parser(self, prog_name: str, subcommand: str, **options: Any) -> CommandParser:
        return super().create_parser(prog_name, subcommand.replace("_", "-"), **options)

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except DatabaseError as error:
            raise CommandError(f"The database could not be used: {error}") from error
        except OSError as error:
            raise CommandError(f"A file could not be used: {error}") from error

    def say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()


def pending_migrations() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))
