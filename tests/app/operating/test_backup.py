"""Backups, restores and upgrades."""

import json
import stat
import subprocess
from io import StringIO
from pathlib import Path
from threading import Event, Thread
from urllib.parse import quote, urlsplit
from uuid import uuid4
from zipfile import ZipFile

import psycopg
import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import connection

from routing_app.management import databases
from routing_app.models import Area
from tests.app.server import run, serve
from tests.app.town import make_plan, new_area, url

EVERYTHING = ("dumpdata", "routing_app", "auth.user")


def command(*arguments):
    output = StringIO()
    call_command(*map(str, arguments), stdout=output)
    return output.getvalue()


def test_round_trip_while_serving(here, elsewhere, planner, town, tmp_path):
    """A backup brings every row and map back, in a new installation and under a live server."""
    plan = make_plan(planner, town)
    rows, backup = command(*EVERYTHING), tmp_path / "backup.zip"
    source = town.road_map.source.name
    content = Path(default_storage.path(source)).read_bytes()
    with serve(here.pop("home"), "--workers=0", **here) as server:
        visitor, page = server.visitor(planner.cookies), server.address + url("plan", town, plan)
        assert visitor.get(page).status_code == 200
        command("backup", backup)
        assert stat.S_IMODE(backup.stat().st_mode) == 0o600
        visitor.post(server.address + url("area-delete", town))
        assert visitor.get(page).status_code == 404
        assert not default_storage.exists(source)

        with pytest.raises(CommandError, match="Add --replace"):
            command("restore", backup)
        assert "before-restore" in command("restore", backup, "--replace")
        assert visitor.get(page).status_code == 200
    assert command(*EVERYTHING) == rows
    assert Path(default_storage.path(source)).read_bytes() == content

    bucket = {"BACKEND": "django.core.files.storage.FileSystemStorage"}
    bucket["OPTIONS"] = {"location": str(tmp_path / "bucket")}
    run("restore", backup, POSTROUND_STORAGE=json.dumps(bucket), **elsewhere)
    assert run("manage", *EVERYTHING, **elsewhere).strip() == rows.strip()
    assert (tmp_path / "bucket" / source).read_bytes() == content


def test_area_deleted_during_a_backup(here, planner, tmp_path, monkeypatch):
    """The backup never holds a map's row without its file."""
    new_area(planner)
    opening = default_storage.open

    def delete_then_open(name):
        Area.objects.all().delete()
        return opening(name)

    monkeypatch.setattr(default_storage, "open", delete_then_open)
    command("backup", tmp_path / "backup.zip")
    monkeypatch.undo()
    new_area(planner)
    command("restore", tmp_path / "backup.zip", "--replace")
    assert not Area.objects.exists()


def test_unusable_backups_change_nothing(here, planner, tmp_path):
    """Each is refused with its cause, and a backup never overwrites a file."""
    area, good, bad = new_area(planner), tmp_path / "good.zip", tmp_path / "bad.zip"
    command("backup", good)
    whole = good.read_bytes()
    with pytest.raises(CommandError, match="exists already"):
        command("backup", good)

    def refused(cause):
        with pytest.raises(CommandError, match=cause):
            command("restore", bad, "--replace")
        assert Area.objects.get() == area

    refused("No such file")
    middle = len(whole) // 2
    for content in (b"", whole[:middle], whole[:middle] + b"damage" + whole[middle + 6 :]):
        bad.write_bytes(content)
        refused("is damaged")
    manifest = {"format": 1, "engine": connection.vendor, "migrations": []}
    for cause, changes, name, database in [
        ("later version", {"migrations": [["routing_app", "9999_future"]]}, "files/a", b""),
        ("holds a oracle", {"engine": "oracle"}, "files/a", b""),
        ("leads out", {}, "files/../a", b""),
        ("not a database|pg_restore failed", {}, "files/a", b"Not a database. " * 100),
    ]:
        with ZipFile(bad, "w") as archive:
            archive.writestr("manifest.json", json.dumps(manifest | changes))
            archive.writestr("database", database)
            archive.writestr(name, "")
        refused(cause)


def test_second_process_waits_its_turn(here):
    """While one process migrates or restores, another cannot take the same lock."""
    entered = Event()

    def enter():
        with databases.alone():
            entered.set()

    with databases.alone():
        Thread(target=enter).start()
        assert not entered.wait(0.5)
    assert entered.wait(60)


@pytest.mark.postgresql_only
@pytest.mark.skipif(connection.vendor != "postgresql", reason="It needs TEST_DATABASE_URL.")
@pytest.mark.parametrize("whole_database", [False, True], ids=["today", "as 0.1 dumped"])
def test_an_ordinary_role_restores(here, elsewhere, planner, town, tmp_path, whole_database):
    """Into its own schema and back again, beside a superuser's extension and table, which stay."""
    town.boxes.update(name="in public.auth_user")
    rows, first, second = command(*EVERYTHING), tmp_path / "first.zip", tmp_path / "second.zip"
    command("backup", first)
    role, server = f"Clerk {uuid4().hex[:8]}", elsewhere["DATABASE_URL"]
    with psycopg.connect(server, autocommit=True) as superuser:
        superuser.execute(f"""
            CREATE ROLE "{role}" LOGIN PASSWORD 'secret'; CREATE SCHEMA AUTHORIZATION "{role}";
            CREATE EXTENSION citext; CREATE TABLE public.theirs AS SELECT 1 AS one;
            CREATE TABLE "{role}".notes (one int); CREATE INDEX ON "{role}".notes (one)""")
        address = urlsplit(server)
        host = address.netloc.rpartition("@")[2]
        clerk = address._replace(netloc=f"{quote(role)}:secret@{host}").geturl()
        elsewhere |= {"DATABASE_URL": clerk}
        run("restore", first, **elsewhere)
        run("backup", second, **elsewhere)
        if whole_database:
            dump = subprocess.check_output(["pg_dump", "--format=custom", server])
            with ZipFile(second) as archive:
                files = {name: archive.read(name) for name in archive.namelist()}
            with ZipFile(second, "w") as archive:
                for name, content in (files | {"database": dump}).items():
                    archive.writestr(name, content)
        run("restore", second, "--replace", **elsewhere)
        assert run("manage", *EVERYTHING, **elsewhere).strip() == rows.strip()
        assert superuser.execute("SELECT one::text::citext FROM theirs").fetchall() == [("1",)]
        superuser.execute(f'DROP OWNED BY "{role}" CASCADE; DROP ROLE "{role}"')
    with connection.cursor() as cursor:
        parts = "SELECT indexdef FROM pg_indexes WHERE schemaname = current_schema() ORDER BY 1"
        indexes = cursor.execute(parts).fetchall()
        command("restore", second, "--replace")
        assert cursor.execute(parts).fetchall() == indexes
    assert command(*EVERYTHING) == rows
    assert new_area(planner).pk > town.pk
