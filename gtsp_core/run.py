"""One call of `solve`: its limits, its clock, its threads and its progress reports."""

import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

import numpy as np

from gtsp_core.fleet.risk import Risk
from gtsp_core.kernels.compiling import working_clock

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

WATCH_SECONDS = 0.005  # Between looks at the limits. Less stops sooner, and wakes more often.


@dataclass(frozen=True)
class Progress:
    """The best cost and bound so far. Either is None until one is known."""

    seconds: float
    cost: float | None
    lower_bound: float | None


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def wait_for(
    futures: Sequence[Future[Outcome]], look: Callable[[], object], seconds: float
) -> list[Outcome]:
    """The results. Until all are there, `look` is called every so many `seconds`, and may raise."""
    while wait(futures, seconds).not_done:
        look()
    return [future.result() for future in futures]


@dataclass
class Run:
    """Methods ask `over()` between steps. Kernels started through `map` poll `stop[0]`."""

    time_limit: float | None = None
    seed: int = 1
    threads: int = field(default_factory=usable_cores)
    target: float | None = None
    iterations: int | None = None
    memory_limit: int = 2**31
    risk: Risk | None = None
    progress: Callable[[Progress], None] | None = None
    cancel: threading.Event = field(default_factory=threading.Event)
    began: float = field(default_factory=working_clock)
    stop: np.ndarray = field(init=False, default_factory=lambda: np.zeros(1, np.int32))
    _best: Progress = field(init=False, default=Progress(0.0, None, None))
    _pool: ThreadPoolExecutor | None = field(init=False, default=None)

    def elapsed(self) -> float:
        return working_clock() - self.began

    def remaining(self) -> float:
        """Seconds left; infinite with no time limit."""
        return np.inf if self.time_limit is None else max(0.0, self.time_limit - self.elapsed())

    def over(self) -> bool:
        """Whether time is up, the caller has cancelled, or the target was reported."""
        if self.cancel.is_set() or self.remaining() == 0:
            self.stop[0] = 1
        return bool(self.stop[0])

    def report(self, cost: float | None = None, lower_bound: float | None = None) -> None:
        """Note a solution's cost or a bound, and tell the caller if it is news."""
        best = self._best
        if cost is None or (best.cost is not None and best.cost <= cost):
            cost = best.cost
        if lower_bound is None or (
            best.lower_bound is not None and best.lower_bound >= lower_bound
        ):
            lower_bound = best.lower_bound
        if (cost, lower_bound) == (best.cost, best.lower_bound):
            return
        self._best = Progress(self.elapsed(), cost, lower_bound)
        if self.target is not None and cost is not None and cost <= self.target:
            self.stop[0] = 1
        if self.progress is not None:
            self.progress(self._best)

    def map(self, work: Callable[[Job], Outcome], jobs: Iterable[Job]) -> list[Outcome]:
        """Do the jobs on the run's threads, while this one watches the clock and Ctrl-C."""
        if self._pool is None:
            self._pool = ThreadPoolExecutor(self.threads)
        self.over()
        futures = [self._pool.submit(work, job) for job in jobs]
        try:
            return wait_for(futures, self.over, WATCH_SECONDS)
        except BaseException:
            self.stop[0] = 1
            raise

    def part(self, seconds: float = np.inf, **changes: Any) -> Self:
        """A run for one phase, or a subproblem, that ends within `seconds` from now.

        It reports to this run. Pass `progress=None, target=None` if its costs mean something else.
        """
        seconds = 0.0 if self.over() else min(seconds, self.remaining())
        settings: dict[str, Any] = {
            "began": working_clock(),
            "time_limit": None if seconds == np.inf else seconds,
            "progress": lambda news: self.report(news.cost, news.lower_bound),
        }
        return replace(self, **settings | changes)


@contextmanager
def interrupt_cancels(cancel: threading.Event) -> Iterator[None]:
    """Make Ctrl-C set `cancel`. A second Ctrl-C interrupts as usual."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def on_interrupt(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        cancel.set()

    signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
