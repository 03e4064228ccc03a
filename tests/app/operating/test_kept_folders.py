"""The data folder of each release, as `kept/make.py` made it, opens whole in this one."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from zipfile import ZipFile

import pytest

from tests.app.server import serve, wait_for

FOLDERS = sorted(Path(__file__).parents[1].glob("kept/[0-9]*"))
pytestmark = pytest.mark.sqlite_only


def assert_kept(found, expected):
    """A later release may add keys, but may lose or change nothing."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_kept(found[key], value)
    elif isinstance(expected, list):
        for pair in zip(found, expected, strict=True):
            assert_kept(*pair)
    else:
        assert found == expected


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_opens_whole(folder, tmp_path):
    """Its password, token, rows, pages and plan are as they were, and its map still plans."""
    expected = json.loads((folder / "expected.json").read_text())
    with serve(shutil.copytree(folder, tmp_path / "home")) as server:
        program = server.visitor()
        program.headers["Authorization"] = f"Bearer {expected['token']}"
        for address, answer in expected["answers"].items():
            assert_kept(program.get(server.address + address).json(), answer)

        first = f"{server.address}/api/v1/areas/1/plans/1"
        result = program.get(f"{first}/result").json()
        vans = [route["van"] for route in result["routes"]]
        assert program.get(first).json()["paid_seconds"] == result["summary"]["duration_seconds"]
        if folder.name in ("0.1", "0.2"):  # Their rounds had no names of their own.
            assert [one["name"] for one in program.get(f"{first}/rounds").json()] == vans

        person = server.visitor()
        account = {"username": "planner", "password": expected["password"]}
        assert "Grid Town" in person.post(f"{server.address}/sign-in/", account).text
        for page in ("", "boxes/", "boxes/history/", "fleet/", "plans/1/", "plans/1/sheets/"):
            assert person.get(f"{server.address}/areas/1/{page}").status_code == 200, page

        for proposal in program.get(f"{server.address}/api/v1/areas/1/proposals").json()["items"]:
            assert (
                person.get(f"{server.address}/areas/1/review/{proposal['id']}/").status_code == 200
            )
        assert "The rule" in person.get(f"{server.address}/areas/1/review/coverage/").text

        plans = f"{server.address}/api/v1/areas/1/plans"
        new = program.post(plans, json={"day": "mon", "time_limit": 1}).json()["id"]
        wait_for(lambda: program.get(f"{plans}/{new}").json()["status"] in ("done", "failed"))
        latest, kept = program.get(plans).json()["items"]
        assert (latest["error"], latest["served"]) == ("", kept["served"])
        if folder.name == "0.1":  # Searching on from its plan brings in no traffic and no margin.
            person.headers["X-CSRFToken"] = person.cookies.get("postround_csrf", domain="127.0.0.1")
            person.post(f"{server.address}/areas/1/plans/1/replan/", {"time_limit": 1})
            again = program.get(plans).json()["items"][0]
            assert (again["kind"], again["traffic"], again["margin_minutes"]) == (
                "replanned",
                "none",
                0,
            )


def test_backup_before_upgrade(tmp_path):
    """`serve` keeps a SQLite database as it was before it migrates it."""
    home = shutil.copytree(FOLDERS[-1], tmp_path / "home")
    with closing(sqlite3.connect(home / "postround.sqlite3")) as database, database:
        database.execute("DROP TABLE django_session")
        database.execute("DELETE FROM django_migrations WHERE app = 'sessions'")
    with serve(home, "--workers=0") as server:
        assert "Upgrading the database" in server.greeting
    (backup,) = (home / "backups").iterdir()
    with ZipFile(backup) as archive:
        kept = archive.extract("database", tmp_path)
    for path, sessions in ((kept, 0), (home / "postround.sqlite3", 1)):
        with closing(sqlite3.connect(path)) as database:
            found = database.execute("SELECT name FROM sqlite_master WHERE name = 'django_session'")
            assert len(found.fetchall()) == sessions
            assert database.execute("SELECT count(*) FROM routing_app_postbox").fetchone()[0] > 0
