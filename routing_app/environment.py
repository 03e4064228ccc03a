"""Reads the settings that need more than a look-up. A bad value ends the process with its name."""

import json
from os import environ
from pathlib import Path
from typing import Any

import dj_database_url


def database(home: Path) -> dict[str, Any]:
    reuse = {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}
    if url := environ.get("DATABASE_URL"):
        return _postgresql(url) | reuse
    return reuse | {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": home / "postround.sqlite3",
        "OPTIONS": {
            "init_command": "PRAGMA journal_mode=WAL",
            # A transaction that reads first and writes later would fail instead of waiting.
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
        },
    }


def _postgresql(url: str) -> dict[str, Any]:
    try:
        found = dict(dj_database_url.parse(url))
    except ValueError:
        found = {}
    if found.get("ENGINE") != "django.db.backends.postgresql" or not found["NAME"]:
        # Without the value, which holds a password.
        raise SystemExit("DATABASE_URL must look like postgresql://USER:PASSWORD@HOST:PORT/NAME.")
    return found


def storage() -> dict[str, Any]:
    """An entry of Django's STORAGES setting."""
    if not (text := environ.get("POSTROUND_STORAGE")):
        return {"BACKEND": "routing_app.storage.WholeFileStorage"}
    try:
        found = json.loads(text)
    except ValueError:
        found = None
    if not isinstance(found, dict) or "BACKEND" not in found:
        raise SystemExit('POSTROUND_STORAGE must be JSON: {"BACKEND": "...", "OPTIONS": {...}}.')
    return found


def seconds(name: str, default: int) -> int:
    text = environ.get(name) or str(default)
    if not (text.isdecimal() and 1 <= int(text) <= 3600):
        raise SystemExit(f"{name} must be a whole number from 1 to 3600, not {text!r}.")
    return int(text)
