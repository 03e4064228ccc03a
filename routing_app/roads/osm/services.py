"""The outside services, and how an installation takes turns at them."""

import hashlib
import os
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import requests

from routing_app.roads.errors import InputError

BUSY_STATUSES = (429, 504)
INSTEAD = "You can upload an OpenStreetMap file of the area instead."


@contextmanager
def file_turn(name: str, folder: Path | None = None) -> Iterator[None]:
    """Waits until no other thread or process holds `name` in `folder`, or in the temporary one.

    SQLite's lock works on every platform, and ends with a process that is killed.
    """
    # Users share the temporary folder, and cannot lock each other's files.
    owner = os.getuid() if folder is None and hasattr(os, "getuid") else ""
    digest = hashlib.sha256(f"{owner} {name}".encode()).hexdigest()[:16]
    path = Path(folder or tempfile.gettempdir(), f"postround-{digest}.lock")
    with closing(_locked(path)):
        yield


def _locked(path: Path) -> sqlite3.Connection:
    while True:
        try:
            lock = sqlite3.connect(path, timeout=1, isolation_level=None)
            lock.execute("BEGIN IMMEDIATE")
            return lock
        except sqlite3.Error as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise InputError(f"The lock file {path} cannot be used: {error}") from None
            lock.close()


@dataclass(frozen=True)
class Services:
    """Whom to ask. The public servers want a User-Agent that names the application."""

    nominatim_url: str = "https://nominatim.openstreetmap.org"
    overpass_url: str = "https://overpass-api.de/api/interpreter"
    user_agent: str = "Postround (planner of post box collection rounds)"
    pause_seconds: float = 30  # Before asking a busy Overpass server again.
    # Both services want one request at a time. Given a service's URL, this holds the turn at it.
    turn: Callable[[str], AbstractContextManager[object]] = field(default=file_turn, compare=False)


@contextmanager
def explained(service: str) -> Iterator[None]:
    """Turns a failed request into a message for the user."""
    try:
        yield
    except requests.HTTPError as error:
        status = error.response.status_code if error.response is not None else 0
        fault = "is busy: try again later" if status in BUSY_STATUSES else "refused the request"
        raise InputError(f"{service} {fault} (status {status}). {INSTEAD}") from None
    except requests.RequestException:
        fault = "cannot be reached, or broke off. Is this computer online?"
        raise InputError(f"{service} {fault} {INSTEAD}") from None
