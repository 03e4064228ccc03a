"""Runs the real `postround serve` on a free loopback port."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass

# No tiles, and a loopback port on which nothing can listen in place of each outside service.
OFFLINE = {
    "POSTROUND_TILES": "",
    "POSTROUND_OVERPASS": "http://127.0.0.1:0/overpass",
    "POSTROUND_NOMINATIM": "http://127.0.0.1:0/nominatim",
}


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


def start(home, *arguments, **environment):
    return subprocess.Popen(
        [sys.executable, "-m", "routing_app", "serve", "--port=0", *arguments],
        env=os.environ | OFFLINE | {"POSTROUND_HOME": str(home)} | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


@contextmanager
def serve(home, *arguments, **environment):
    process = start(home, *arguments, **environment)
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
