"""Runs the real `postround serve` on a free loopback port."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass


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


def start(home, *arguments):
    return subprocess.Popen(
        [sys.executable, "-m", "routing_app", "serve", "--port=0", *arguments],
        env=os.environ | {"POSTROUND_HOME": str(home), "POSTROUND_TILES": ""},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


@contextmanager
def serve(home, *arguments):
    process = start(home, *arguments)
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
