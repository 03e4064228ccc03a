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

from routing_app.management import dumps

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
            tables = (f"--table={table}" for table in own_tables())
            _run("pg_dump", _address(), moment, *tables, "--format=custom", f"--file={path}")
            yield cursor


def replace_with(path: Path) -> None:
    """Replace the whole database with a copy, in one transaction."""
    if connection.vendor == "sqlite":
        connection.ensure_connection()
        with connection.wrap_database_errors, closing(sqlite3.connect(path)) as copy:
            copy.backup(connection.connection)
        return
    script = _script_of(path)
    # All tables, and not just the copy's: those of a later version would stop its migration.
    tables = ", ".join(own_tables())
    drop = [f"--command=DROP TABLE {tables} CASCADE"] if tables else []
    all_or_nothing = ["--no-psqlrc", "--single-transaction", "--set=ON_ERROR_STOP=1"]
    _run("psql", _address(), *all_or_nothing, *drop, f"--file={script}")


def own_tables() -> list[str]:
    """Quoted. Others' tables, such as an extension's, are neither copied nor replaced."""
    names = connection.introspection.table_names()
    return [connection.ops.quote_name(one) for one in names if one.startswith(dumps.OWN_PREFIXES)]


def _script_of(dump: Path) -> Path:
    """The SQL that puts a dump's tables into the schema in which this role creates its own."""
    entries, plain, script = (dump.with_suffix(end) for end in (".list", ".plain", ".sql"))
    contents = _run("pg_restore", "--list", str(dump))
    with connection.cursor() as cursor:
        cursor.execute("SELECT current_schema()")
        if (present := cursor.fetchone()[0]) is None:
            raise CommandError("This database has no schema in which the role may create tables.")
        schema = dumps.schema_of(contents, present)
        cursor.execute("SELECT quote_ident(%s), quote_ident(%s)", [schema, present])
        source, target = cursor.fetchone()
    entries.write_text(dumps.own_entries(contents, schema))
    anywhere = ["--no-owner", "--no-privileges", "--no-tablespaces"]
    _run("pg_restore", *anywhere, f"--use-list={entries}", f"--file={plain}", str(dump))
    with plain.open("rb") as lines, script.open("wb") as written:
        written.writelines(dumps.moved(lines, source, target))
    return script


def _address() -> str:
    known = connection.settings_dict
    parts = {name: known[name.upper()] or None for name in ("host", "port", "user")}
    return "--dbname=" + make_conninfo(**parts | known["OPTIONS"], dbname=known["NAME"])


def _run(*command: str) -> str:
    # Not an argument, which every user of the machine could read.
    password = connection.settings_dict["PASSWORD"]
    environment = os.environ | ({"PGPASSWORD": password} if password else {})
    try:
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
    except FileNotFoundError:
        raise CommandError(f"{command[0]} is not on PATH. Install PostgreSQL's client.") from None
    if done.returncode:
        raise CommandError(f"{command[0]} failed: {done.stderr.strip()}")
    return done.stdout
