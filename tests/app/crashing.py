"""Runs a `postround` command that signals itself just after a given SQL statement.

usage: crashing.py SIGNAL PATTERN COMMAND [ARGUMENTS]
"""

import os
import re
import signal
import sys

from django.db.backends.signals import connection_created

from routing_app.cli import main

name, pattern, *arguments = sys.argv[1:]
unsent = [signal.Signals[name]]


def watch(execute, sql, *rest):
    result = execute(sql, *rest)
    if unsent and re.search(pattern, sql):
        os.kill(os.getpid(), unsent.pop())
    return result


connection_created.connect(
    lambda connection, **_: connection.execute_wrappers.append(watch), weak=False
)
sys.exit(main(arguments))
