"""Room for tables of drives. The largest lie in temporary files, and are paged in as they are read.

A plan has several tables for each kind of van, and reads most of them only here and there.
"""

import mmap
import os
import tempfile
from contextlib import suppress
from threading import Lock
from weakref import WeakSet

import numpy as np

# About 2,500 boxes. Less bounds the memory of smaller plans too, and makes them use the disk.
LARGE_BYTES = 50_000_000

_FILES: WeakSet[mmap.mmap] = WeakSet()
_LOCK = Lock()


def new_table(size: int) -> np.ndarray:
    """A square int32 table of zeros. It is in memory if it is small, or the disk has no room."""
    length = 4 * size * size
    if length >= LARGE_BYTES and hasattr(os, "posix_fallocate"):
        page_out()
        with suppress(OSError), tempfile.TemporaryFile() as file:
            os.posix_fallocate(file.fileno(), 0, length)  # Or a full disk would kill the process.
            pages = mmap.mmap(file.fileno(), length)
            with _LOCK:
                _FILES.add(pages)
            return np.ndarray((size, size), np.int32, pages)
    return np.zeros((size, size), np.int32)


def page_out() -> None:
    """Hand the large tables' pages to the system's file cache. Their content stays."""
    with _LOCK:
        files = list(_FILES)
    for pages in files:
        pages.madvise(mmap.MADV_DONTNEED)
