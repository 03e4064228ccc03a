"""Run the engine on a thread of its own, since it speaks only when it improves."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event
from typing import TypeVar

from routing_app.roads.abandoning import checkpoint
from routing_app.roads.large_tables import page_out
from routing_app.roads.threads import TICK_SECONDS

Result = TypeVar("Result")


def run_aside(work: Callable[[Event], Result], tick: Callable[[], bool] = lambda: False) -> Result:
    """`work` gets an event that tells it to end: once `tick` is true, or the plan is abandoned."""
    stop, pool = Event(), ThreadPoolExecutor(1)
    if tick():
        stop.set()
    running = pool.submit(work, stop)
    try:
        while wait([running], TICK_SECONDS).not_done:
            checkpoint()
            page_out()  # The engine copies what it needs of the tables.
            if tick():
                stop.set()
    finally:
        stop.set()
        pool.shutdown(wait=False)
    return running.result()
