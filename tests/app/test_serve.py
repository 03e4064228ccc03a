"""`postround serve` as a process."""

import os
import re
import signal
import socket
import sqlite3
import stat
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest

from tests.app.server import serve, start


def signs_in(server, password):
    browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())
    with browser.open(server.address) as page:
        token = re.search(r'csrfmiddlewaretoken" value="(\w+)', page.read().decode())[1]
    fields = {"username": "admin", "password": password, "csrfmiddlewaretoken": token}
    with browser.open(page.url, urlencode(fields).encode()) as answer:
        return "Sign out" in answer.read().decode()


def test_first_start_and_restarts(tmp_path):
    """A new installation is private, and its password holds until a new one is asked for."""
    home = tmp_path / "home"
    with serve(home) as first:
        assert first.address.startswith("http://127.0.0.1:")
        assert signs_in(first, first.password)
        assert not signs_in(first, "admin")
    assert first.process.returncode == 0
    assert stat.S_IMODE(home.stat().st_mode) == 0o700
    key = (home / "secret-key").read_text()
    assert len(key) >= 50
    with closing(sqlite3.connect(home / "postround.sqlite3")) as database:
        assert database.execute("PRAGMA journal_mode").fetchone() == ("wal",)

    with serve(home) as second:
        assert second.password is None
        assert signs_in(second, first.password)
    with serve(home, "--new-password") as third:
        assert signs_in(third, third.password)
        assert not signs_in(third, first.password)
    assert (home / "secret-key").read_text() == key


def worker_of(server):
    """Waits until the server has a child process, and returns its id."""
    children = Path(f"/proc/{server.process.pid}/task/{server.process.pid}/children")
    while not (child := children.read_text()):
        assert server.process.poll() is None
        time.sleep(0.05)
    return int(child)


@pytest.mark.skipif(not Path("/proc/thread-self/children").exists(), reason="needs Linux's /proc")
def test_worker_is_replaced_and_ends_with_the_server(tmp_path):
    """A killed worker is replaced. After kill -9 of the server, the worker closes their pipe."""
    with serve(tmp_path) as server:
        first = worker_of(server)
        os.kill(first, signal.SIGKILL)
        assert "Starting another" in server.process.stdout.readline()
        assert worker_of(server) != first
        server.process.kill()
        assert "Traceback" not in server.process.communicate(timeout=60)[0]


def test_busy_port(tmp_path):
    """A port in use is named, with no traceback, before a password is made and lost."""
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        process = start(tmp_path, f"--port={port}")
        output = process.communicate(timeout=60)[0]
    assert process.returncode == 2
    assert f"Cannot listen on 127.0.0.1 port {port}" in output
    assert "Traceback" not in output
    assert "Password" not in output


def test_plan_command_needs_no_django():
    """`postround plan` is reached without importing Django."""
    command = [sys.executable, "-X", "importtime", "-m", "routing_app", "plan", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--depot" in result.stdout
    assert not re.search(r"\| +django$", result.stderr, re.MULTILINE)
    assert re.search(r"\| +routing_app.cli$", result.stderr, re.MULTILINE)
