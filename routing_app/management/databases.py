"""What SQLite and PostgreSQL each do their own way: locking, copying and replacing."""

import os
import sqlite3
import subprocess
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.db import connection, transaction
from psycopg.conninfo import make_conninfo

_LOCK_NUMBER = int.from_bytes(b"postrnd")
_LOCK_WAIT_SECONDS = 3600


@contextmanager
def alone() -> Iterator[None]:
    """Wait until no other process is migrating or restoring. The lock ends with its process."""
    if connection.vendor == "sqlite":
        lock = sqlite3.connect(settings.HOME / "start.lock", timeout=_LOCK_WAIT_SECONDS)
        with closing(lock):
            lock.execute("BEGIN EXCLUSIVE")
            yield
    else:
        with closing(connection.copy()) as own, own.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_LOCK_NUMBER])
            yield


@contextmanager
def copied_to(path: Path) -> Iterator[Any]:
    """Copy the database as of one moment, and give a cursor that reads that same moment."""
    if connection.vendor == "sqlite":
        connection.ensure_connection()
        with connection.wrap_database_errors, closing(sqlite3.connect(path)) as copy:
            connection.connection.backup(copy)
            copy.execute("PRAGMA journal_mode=DELETE")  # One file, with no log beside it.
            yield copy.cursor()
    else:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            cursor.execute("SELECT pg_export_snapshot()")
            moment = f"--snapshot={cursor.fetchone()[0]}"
            _run("pg_dump", _address(), moment, "--format=custom", f"--file={path}")
            yield cursor


def replace_with(path: Path) -> None:
    """Replace the whole database with a copy, in one transaction."""
    if connection.vendor == "sqlite":
        connection.ensure_connection()
        with connection.wrap_database_errors, closing(sqlite3.connect(path)) as copy:
            copy.backup(connection.connection)
        return
    script = path.with_suffix(".sql")
    _run("pg_restore", "--no-owner", "--no-privileges", f"--file={script}", str(path))
    # All tables, and not just the copy's: those of a later version would stop its migration.
    tables = ", ".join(map(connection.ops.quote_name, connection.introspection.table_names()))
    drop = [f"--command=DROP TABLE {tables} CASCADE"] if tables else []
    all_or_nothing = ["--no-psqlrc", "--single-transaction", "--set=ON_ERROR_STOP=1"]
    _run("psql", _address(), *all_or_nothing, *drop, f"--file={script}")


def _address() -> str:
    known = connection.settings_dict
    parts = {name: known[name.upper()] or None for name in ("host", "port", "user")}
    return "--dbname=" + make_conninfo(**parts | known["OPTIONS"], dbname=known["NAME"])


def _run(*command: str) -> None:
    # Not an argument, which every user of the machine could read.
    password = connection.settings_dict["PASSWORD"]
    environment = os.environ | ({"PGPASSWORD": password} if password else {})
    try:
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
    except FileNotFoundError:
        raise CommandError(f"{command[0]} is not on PATH. Install PostgreSQL's client.") from None
    if done.returncode:
        raise CommandError(f"{command[0]} failed: {done.stderr.strip()}")
