"""Runs the real `postround` commands as processes, and the server on a free loopback port."""

import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import requests

# No tiles, a loopback port on which nothing can listen in place of each outside service, and
# nothing of an installation that the developer's shell may point at.
OFFLINE = {
    "POSTROUND_TILES": "",
    "POSTROUND_OVERPASS": "http://127.0.0.1:0/overpass",
    "POSTROUND_NOMINATIM": "http://127.0.0.1:0/nominatim",
    "POSTROUND_FILES": "",
    "POSTROUND_STORAGE": "",
    "POSTROUND_SECRET_KEY": "",
    "POSTROUND_TLS_PROXY": "",
    "DATABASE_URL": "",
}
PATIENCE = 400  # Seconds. The first plan compiles the planner.


@dataclass
class Server:
    process: subprocess.Popen
    greeting: str

    @property
    def address(self):
        return re.search(r"running at (\S+)/", self.greeting)[1]

    @property
    def password(self):
        match = re.search(r"Password: (\S+)", self.greeting)
        return match and match[1]

    def visitor(self, cookies=None):
        """A session that sends the CSRF header as the pages do."""
        session = requests.Session()
        session.trust_env = False
        session.cookies.update({name: cookie.value for name, cookie in (cookies or {}).items()})
        session.cookies["postround_csrf"] = session.headers["X-CSRFToken"] = "x" * 32
        return session


def launch(*arguments, home, crash=None, **environment):
    """`crash` is a signal's name and the SQL after which the process sends it to itself."""
    program = [Path(__file__).with_name("command.py"), *(["--crash", *crash] if crash else [])]
    return subprocess.Popen(
        [sys.executable, "-P", *map(str, [*program, *arguments])],
        env=os.environ | OFFLINE | {"POSTROUND_HOME": str(home)} | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def run(*arguments, status=0, **options):
    """Run a command to its end, and return what it printed."""
    process = launch(*arguments, **options)
    try:
        output = process.communicate(timeout=PATIENCE)[0]
    finally:
        process.kill()
    assert process.returncode == status, output
    assert "Traceback" not in output, output
    return output


@contextmanager
def serve(home, *arguments, **options):
    process = launch("serve", "--port=0", *arguments, home=home, **options)
    try:
        greeting = ""
        while "Ctrl+C" not in greeting:
            line = process.stdout.readline()
            assert line, f"The server stopped:\n{greeting}"
            greeting += line
        yield Server(process, greeting)
    finally:
        process.terminate()
        # The worker shares this pipe, so it closes only when both have gone.
        print(process.communicate(timeout=60)[0])


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, "It never happened"
        time.sleep(0.05)
    return found
