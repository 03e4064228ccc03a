"""Running a search while showing its progress, and passing on a stop or a cancel."""

from collections import deque
from collections.abc import Callable
from multiprocessing.pool import ThreadPool
from threading import Event
from typing import Any, TypeVar

from routing_app.models.plans.frozen import FrozenJob
from routing_app.planning import Watch, abandon_on

Result = TypeVar("Result")

REPORT_EVERY_SECONDS = 0.25  # Less passes a cancel on sooner, and asks the database more often.


def watched(job: FrozenJob, work: Callable[[Watch], Result], cost_field: str = "") -> Result:
    """`work` runs in another thread, so it must not use the database.

    Measuring the drives can take minutes without a report, so the reports cannot pass on a stop.
    """
    stages = deque([(job.stage, 0.0)], maxlen=1)
    costs: deque[float | None] = deque([None], maxlen=1)
    stop, cancelled = Event(), Event()
    watch = Watch(lambda *stage: stages.append(stage), stop, costs.append)
    asked_to_stop = type(job)._default_manager.filter(pk=job.pk, stop_requested=True)

    def unless_cancelled() -> Result:
        with abandon_on(cancelled):
            return work(watch)

    with ThreadPool(1) as pool:
        outcome = pool.apply_async(unless_cancelled)
        try:
            while not outcome.ready():
                details: dict[str, Any] = {cost_field: costs[-1]} if cost_field else {}
                wanted = job.report(*stages[-1], **details)
                if not wanted:
                    cancelled.set()
                if not wanted or asked_to_stop.exists():
                    stop.set()
                outcome.wait(REPORT_EVERY_SECONDS)
        finally:
            stop.set()
        return outcome.get()
