"""The files that hold machine code: where they go, which may be trusted, and how many stay."""

import hashlib
import logging
import os
import stat
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from uuid import uuid4

from platformdirs import user_cache_path

logger = logging.getLogger(__name__)

# For one folder. More keeps the code of more versions and processors that share it.
MOST_BYTES = 100_000_000
_CHECKSUM_BYTES = 32


def load(name: str, beside: Path) -> bytes | None:
    """None if the file is missing or damaged, or if another user could have written it."""
    for folder in _folders(beside):
        with suppress(OSError), (folder / name).open("rb") as file:
            if _is_trusted(os.fstat(file.fileno())):
                stored = file.read()
                content = stored[:-_CHECKSUM_BYTES]
                if stored == _with_checksum(name, content):
                    with suppress(OSError):
                        os.utime(folder / name)  # Files that are in use are the last to go.
                    return content
    return None


def save(name: str, beside: Path, content: bytes) -> None:
    """Failing to keep the code costs only time, so it is no error."""
    folder = next(filter(_is_writable, _folders(beside)), None)
    if folder is None:
        _warn_once("No folder can keep compiled code, so each run compiles. Set NUMBA_CACHE_DIR.")
        return
    partial = folder / f"{name}.{uuid4().hex}"
    try:
        partial.touch(mode=0o644, exist_ok=False)
        partial.write_bytes(_with_checksum(name, content))
        partial.replace(folder / name)
    except OSError as error:
        _warn_once(f"Compiled code cannot be kept in {folder}: {error.strerror}.")
        with suppress(OSError):
            partial.unlink()
    _prune(folder)


def _folders(beside: Path) -> Iterator[Path]:
    """The trusted folders, up to the first writable one. Those before it may be filled already."""
    named = os.environ.get("NUMBA_CACHE_DIR")
    for folder in _candidates(named, beside):
        with suppress(OSError):
            folder.mkdir(mode=0o755, parents=True, exist_ok=True)
        if fault := _fault_of(folder):
            if named and folder == Path(named):
                _warn_once(f"NUMBA_CACHE_DIR is not used, because {fault}.")
            continue
        yield folder
        if _is_writable(folder):
            return


def _candidates(named: str | None, beside: Path) -> Iterator[Path]:
    if named:
        yield Path(named)
    yield beside
    with suppress(RuntimeError):  # A service's account may have no home.
        if (personal := user_cache_path("postround", appauthor=False)).is_absolute():
            yield personal
    with suppress(OSError):
        if (data := os.environ.get("POSTROUND_HOME")) and Path(data).is_dir():
            yield Path(data, "kernels")
    with suppress(OSError):
        yield Path(tempfile.gettempdir(), f"postround-kernels-{_user()}")


def _fault_of(folder: Path) -> str:
    try:
        link, target = folder.lstat(), folder.stat()
    except OSError:
        return f"{folder} cannot be created"
    if not stat.S_ISDIR(target.st_mode):
        return f"{folder} is not a folder"
    if link.st_uid not in (0, _user()) or not _is_trusted(target):
        return f"another user can write to {folder}"
    return ""


def _is_trusted(status: os.stat_result) -> bool:
    """Whether only this user and root can write to it. Windows does not say."""
    shared = status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    return os.name == "nt" or (status.st_uid in (0, _user()) and not shared)


def _user() -> int:
    return os.geteuid() if hasattr(os, "geteuid") else 0


def _is_writable(folder: Path) -> bool:
    return os.access(folder, os.W_OK | os.X_OK)


def _with_checksum(name: str, content: bytes) -> bytes:
    return content + hashlib.sha256(name.encode() + content).digest()


def _prune(folder: Path) -> None:
    """Delete the files that were used longest ago, until the rest fit."""
    files = []
    for path in folder.glob("*.kernel*"):
        with suppress(OSError):  # Another process may be pruning too.
            status = path.stat()
            files.append((status.st_mtime, status.st_size, path))
    total = 0
    for _, size, path in sorted(files, reverse=True):
        total += size
        if total > MOST_BYTES:
            with suppress(OSError):
                path.unlink()


@cache
def _warn_once(message: str) -> None:
    logger.warning(message)
