"""Room for tables of drives. The largest lie in temporary files, and are paged in as they are read.

The search copies the two tables that it needs of each kind of van. While it runs, those and the
tables that they were made from are hardly read, but would take over twice as much memory again.
"""

import mmap
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from threading import Lock
from weakref import WeakSet

import numpy as np

from routing_app.roads.abandoning import checkpoint
from routing_app.roads.threads import on_all_cores

# About 2,500 boxes. Less bounds the memory of smaller plans too, and makes them use the disk.
LARGE_BYTES = 50_000_000
_CELLS_AT_ONCE = 1 << 20  # More takes fewer calls, and shares a table less evenly among the cores.

_FILES: WeakSet[mmap.mmap] = WeakSet()
_LOCK = Lock()


def new_table(size: int) -> np.ndarray:
    """A square int32 table of zeros. It is in memory if it is small, or the disk has no room."""
    length = 4 * size * size
    if length >= LARGE_BYTES and hasattr(os, "posix_fallocate"):
        page_out()
        with suppress(OSError), tempfile.TemporaryFile() as file:
            os.posix_fallocate(file.fileno(), 0, length)  # Or a full disk would kill the process.
            checkpoint()
            pages = mmap.mmap(file.fileno(), length)
            with _LOCK:
                _FILES.add(pages)
            return np.ndarray((size, size), np.int32, pages)
    return np.zeros((size, size), np.int32)


def by_rows(fill: Callable[[slice], object], size: int) -> None:
    """Fill a square table on all cores, some rows at a time."""
    step = _CELLS_AT_ONCE // max(size, 1) + 1
    on_all_cores(fill, [slice(first, first + step) for first in range(0, size, step)])


def page_out() -> None:
    """Hand the large tables' pages to the system's file cache. Their content stays."""
    for pages in _files():
        pages.madvise(mmap.MADV_DONTNEED)
        checkpoint()


def bytes_in_files() -> int:
    return sum(map(len, _files()))


def _files() -> list[mmap.mmap]:
    with _LOCK:
        return list(_FILES)
