"""`postround serve` as a process, and the settings that an operator gives it."""

import os
import re
import signal
import socket
import stat
import subprocess
import sys
from pathlib import Path

import pytest
from django.db import connection

from routing_app import environment
from routing_app.models import Worker
from tests.app.server import run, serve, wait_for


def signs_in(server, password):
    fields = {"username": "admin", "password": password}
    return "Sign out" in server.visitor().post(f"{server.address}/sign-in/", fields).text


def test_first_start_and_restarts(elsewhere):
    """A new installation is private, and its password holds until a new one is asked for."""
    home = elsewhere.pop("home")
    with serve(home, "--workers=0", **elsewhere) as first:
        assert first.address.startswith("http://127.0.0.1:")
        assert signs_in(first, first.password)
        assert not signs_in(first, "admin")
        key = (home / "secret-key").read_text()
        with serve(home, "--workers=0", **elsewhere) as second:
            assert second.password is None
            assert signs_in(second, first.password)
    assert first.process.returncode == 0
    assert stat.S_IMODE(home.stat().st_mode) == 0o700
    assert len(key) >= 50

    with serve(home, "--workers=0", "--new-password", **elsewhere) as third:
        assert signs_in(third, third.password)
        assert not signs_in(third, first.password)
    assert (home / "secret-key").read_text() == key


@pytest.mark.skipif(sys.platform != "linux", reason="finds the worker in /proc")
@pytest.mark.sqlite_only
def test_worker_is_replaced_and_ends_with_the_server(here):
    """A killed worker is replaced. After kill -9 of the server, the worker closes their pipe."""
    with serve(**here) as server:
        children = Path(f"/proc/{server.process.pid}/task/{server.process.pid}/children")
        first = wait_for(Worker.alive().first)
        assert server.visitor().get(f"{server.address}/health/").json()["worker"] is True
        os.kill(int(children.read_text()), signal.SIGKILL)
        assert "Starting another" in server.process.stdout.readline()
        wait_for(Worker.alive().exclude(pk=first.pk).exists)
        server.process.kill()
        assert "Traceback" not in server.process.communicate(timeout=60)[0]
    assert not Worker.objects.exists()


@pytest.mark.sqlite_only
def test_behind_a_tls_proxy(here):
    """Django's deployment check passes, plain HTTP is turned away, and requests are logged."""
    here |= {"POSTROUND_TLS_PROXY": "127.0.0.1", "POSTROUND_HOSTS": "rounds.example"}
    assert "no issues" in run("manage", "check", "--deploy", "--fail-level=WARNING", **here)
    with serve(here.pop("home"), "--workers=0", POSTROUND_VERBOSE="1", **here) as server:
        page, host = f"{server.address}/sign-in/", {"Host": "rounds.example"}
        plain = server.visitor().get(page, headers=host, allow_redirects=False)
        assert plain.headers["Location"] == "https://rounds.example/sign-in/"
        forwarded = {"X-Forwarded-Proto": "https", "X-Forwarded-For": "::ffff:192.0.2.7"}
        secure = server.visitor().get(page, headers=host | forwarded, allow_redirects=False)
        assert "Secure" in secure.headers["Set-Cookie"]
        assert secure.headers["Strict-Transport-Security"] == "max-age=31536000; includeSubDomains"
        logged = server.process.stdout.readline()
        assert re.search(r"INFO .* GET /sign-in/ 200 \d+ ms from 192.0.2.7$", logged)
        health = server.visitor().get(f"{server.address}/health/", allow_redirects=False)
        assert health.status_code == 503
        assert (health.json()["database"], health.json()["worker"]) == (True, False)


@pytest.mark.sqlite_only
def test_busy_port(tmp_path):
    """A port in use is named, with no traceback, before a password is made and lost."""
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        output = run("serve", f"--port={port}", home=tmp_path, status=2)
    assert f"Cannot listen on 127.0.0.1 port {port}" in output
    assert "Password" not in output


@pytest.mark.sqlite_only
def test_database_that_is_away(tmp_path):
    """A worker that cannot reach its database says so in a line, without the password."""
    url = f"postgresql://van:hunter2@/rounds?host={tmp_path}"
    output = run("worker", home=tmp_path, status=1, DATABASE_URL=url)
    assert "The database could not be used" in output
    assert "hunter2" not in output


def test_the_database_is_the_one_asked_for(db):
    """The suite runs on PostgreSQL when told to, and otherwise on SQLite in WAL mode."""
    if os.environ.get("TEST_DATABASE_URL"):
        assert connection.vendor == "postgresql"
    else:
        assert connection.cursor().execute("PRAGMA journal_mode").fetchone() == ("wal",)


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("DATABASE_URL", "mysql://van:hunter2@localhost/rounds", environment.database),
        ("DATABASE_URL", "hunter2", environment.database),
        ("POSTROUND_STORAGE", "hunter2", lambda _: environment.storage()),
        ("POSTROUND_LEASE_SECONDS", "0", lambda name: environment.seconds(name, 30)),
    ],
)
def test_bad_setting(monkeypatch, name, value, read):
    """A bad value is refused by its name, and one that may hold a secret is not repeated."""
    monkeypatch.setenv(name, value)
    with pytest.raises(SystemExit, match=f"^{name} must") as refusal:
        read(name)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.sqlite_only
def test_plan_command_needs_no_django():
    """`postround plan` is reached without importing Django."""
    command = [sys.executable, "-X", "importtime", "-m", "routing_app", "plan", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--depot" in result.stdout
    assert not re.search(r"\| +django$", result.stderr, re.MULTILINE)
    assert re.search(r"\| +routing_app.commands.cli$", result.stderr, re.MULTILINE)
