"""Keeps a server's worker processes alive, and leaves none behind."""

import logging
import os
import subprocess
import sys
import time
from contextlib import suppress

from django.db import Error, close_old_connections

from routing_app.models import Worker

logger = logging.getLogger(__name__)

# -P keeps files in the current folder from being imported in place of ours.
_COMMAND = [sys.executable, "-P", "-m", "routing_app", "worker"]
_NICENESS = 10  # A search takes every core. With less, pages would wait for it.


def keep_workers_running(count: int) -> None:
    """Returns only by an exception, such as that of Ctrl+C."""
    workers: dict[str, subprocess.Popen] = {}
    try:
        while True:
            while len(workers) < count:
                name = Worker.new_name()
                workers[name] = _start(name)
            time.sleep(1)
            for name, process in list(workers.items()):
                if (status := process.poll()) is not None:
                    logger.warning("A worker stopped with status %d. Starting another.", status)
                    _end(name, workers.pop(name))
    finally:
        for name, process in workers.items():
            _end(name, process)


def _start(name: str) -> subprocess.Popen:
    # In a session of its own, Ctrl+C reaches only this process, which then ends it.
    process = subprocess.Popen(
        [*_COMMAND, f"--supervised-as={name}"], stdin=subprocess.PIPE, start_new_session=True
    )
    if hasattr(os, "setpriority"):
        with suppress(OSError):  # It may have ended already.
            os.setpriority(os.PRIO_PROCESS, process.pid, os.nice(0) + _NICENESS)
    return process


def _end(name: str, process: subprocess.Popen) -> None:
    process.kill()
    process.communicate()
    # Its job can be recovered at once. Failing this, the lease runs out by itself.
    with suppress(Error):
        close_old_connections()
        Worker.objects.filter(name=name).delete()
