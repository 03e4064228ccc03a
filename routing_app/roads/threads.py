"""Work on other threads, while the thread that asked for it listens for a cancel."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event
from typing import TypeVar

from gtsp_core.run import usable_cores, wait_for
from routing_app.roads.abandoning import abandon_on, checkpoint

TICK_SECONDS = 0.1  # Less answers a cancel sooner, and calls the caller's functions more often.

Item = TypeVar("Item")
Result = TypeVar("Result")


def run_aside(
    work: Callable[[Event], Result], tick: Callable[[], object], seconds: float = TICK_SECONDS
) -> Result:
    """Do `work` on another thread, and call `tick` on this one, first and every so many `seconds`.

    Once `tick` is true, the event that `work` gets is set, and it should end with what it has. If
    `tick` raises, or this thread's work is abandoned, then `work` is abandoned and not waited for.
    """
    cancel, left, pool = Event(), Event(), ThreadPoolExecutor(1)

    def look() -> None:
        checkpoint()
        if tick():
            cancel.set()

    try:
        look()
        return wait_for([pool.submit(abandon_on(left)(work), cancel)], look, seconds)[0]
    finally:
        left.set()
        cancel.set()
        pool.shutdown(wait=False)


def on_all_cores(work: Callable[[Item], object], items: Sequence[Item]) -> None:
    """A lone item is done on this thread."""
    with meanwhile(work, items if items[1:] else (), usable_cores()):
        if len(items) == 1:
            work(items[0])


@contextmanager
def meanwhile(
    work: Callable[[Item], object], items: Iterable[Item], threads: int = 1
) -> Iterator[None]:
    """Do the `work` on other threads during the block, and wait for it at the block's end."""
    pool = ThreadPoolExecutor(threads)
    try:
        checkpoint()
        futures = [pool.submit(work, item) for item in items]
        yield
        wait_for(futures, checkpoint, TICK_SECONDS)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
