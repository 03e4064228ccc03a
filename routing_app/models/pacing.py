"""Keeping long work from shutting out other writers."""

import time

from django.db import connection

# A writer that waits for SQLite's lock asks again every 100 ms, so it may miss a shorter gap.
_GAP_SECONDS = 0.11


def give_way() -> None:
    """Call it between the transactions of long work. PostgreSQL queues its waiters by itself."""
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        time.sleep(_GAP_SECONDS)
