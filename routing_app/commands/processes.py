"""Readying the command's processes. This comes before the slow imports, so it makes none."""

import atexit
import gc
import os
import subprocess
import sys
from argparse import ArgumentError, ArgumentParser
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

# Of the map's file. Less shortens the wait for smaller towns too, and costs them a second of
# processor time for the second process's imports.
LARGE_MAP_BYTES = 300_000
_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # More is quicker, and holds garbage for longer.

Process = subprocess.Popen[bytes]


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """A map is millions of objects that all stay, and Python would look through them often."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@contextmanager
def second_process(argv: Sequence[str]) -> Iterator[Process | None]:
    """One that runs `drafting.serve`, if the map is large and there is a core for it."""
    process = None
    with suppress(OSError, ArgumentError):
        if _has_second_core() and _map_file(argv).stat().st_size >= LARGE_MAP_BYTES:
            process = _start()
    try:
        yield process
    finally:
        if process:
            with suppress(OSError), process:
                process.kill()


def _has_second_core() -> bool:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0)) > 1
    return (os.cpu_count() or 1) > 1


def _map_file(argv: Sequence[str]) -> Path:
    parser = ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    parser.add_argument("--map", default="")
    return Path(parser.parse_known_args(argv)[0].map)


def _start() -> Process:
    """Not by multiprocessing, which would run the calling program's own script once more."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__package__}.drafting import serve; serve()"],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,  # After Ctrl-C, the best plan so far still needs its files.
    )
