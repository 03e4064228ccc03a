"""Giving up long work whose result nobody wants any more. Each long loop has a `checkpoint`."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event

_SIGNAL: ContextVar[Event | None] = ContextVar("abandon", default=None)


class Abandoned(Exception):
    """The work was given up, and has no result."""


@contextmanager
def abandon_on(event: Event) -> Iterator[None]:
    """Once `event` is set, planning on this thread raises Abandoned, whatever its stage."""
    token = _SIGNAL.set(event)
    try:
        yield
    finally:
        _SIGNAL.reset(token)


def checkpoint() -> None:
    if (event := _SIGNAL.get()) is not None and event.is_set():
        raise Abandoned
