"""Runs a `postround` command for a test, with no time spent on what the tests do not look at.

usage: command.py [--crash SIGNAL PATTERN] COMMAND [ARGUMENTS]

With --crash, the process signals itself just after the first SQL statement that matches.
"""

import gc
import os
import re
import signal
import sys

from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.db.backends.signals import connection_created

from routing_app.commands.cli import main


def crash_after(name, pattern):
    unsent = [signal.Signals[name]]

    def watch(execute, sql, *rest):
        result = execute(sql, *rest)
        if unsent and re.search(pattern, sql):
            os.kill(os.getpid(), unsent.pop())
        return result

    # A connection may open within one of the app's own wrappers, which then takes off the last.
    connection_created.connect(
        lambda connection, **_: connection.execute_wrappers.insert(0, watch), weak=False
    )


PBKDF2PasswordHasher.iterations = 1  # A stored password is still checked with its own count.
gc.set_threshold(200_000)  # Imports make many objects and little garbage.
os.setpriority = lambda *_: None  # Or a server's worker would wait for every other test.
arguments = sys.argv[1:]
if arguments[0] == "--crash":
    _, name, pattern, *arguments = arguments
    crash_after(name, pattern)
try:
    sys.exit(main(arguments))
finally:
    gc.freeze()  # Or Python would search all of them for garbage as it exits.
