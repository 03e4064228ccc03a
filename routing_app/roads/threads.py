"""Compiled work shared among the cores, while the plan's own thread listens for a cancel."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from gtsp_core.run import usable_cores
from routing_app.roads.abandoning import checkpoint

TICK_SECONDS = 0.1  # Less answers a cancel sooner, and calls the caller's functions more often.

Item = TypeVar("Item")


def on_all_cores(work: Callable[[Item], object], items: Sequence[Item]) -> None:
    """A lone item is done on this thread."""
    with meanwhile(work, items if items[1:] else (), usable_cores()):
        if len(items) == 1:
            checkpoint()
            work(items[0])


@contextmanager
def meanwhile(
    work: Callable[[Item], object], items: Iterable[Item], threads: int = 1
) -> Iterator[None]:
    """Do the `work` on other threads during the block, and wait for it at the block's end."""
    pool = ThreadPoolExecutor(threads)
    try:
        futures = [pool.submit(work, item) for item in items]
        yield
        for future in futures:
            _finish(future)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _finish(future: Future[object]) -> None:
    checkpoint()
    while wait([future], TICK_SECONDS).not_done:
        checkpoint()
    future.result()
