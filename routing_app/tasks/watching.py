"""Running a search while showing its progress, and passing on a stop or a cancel."""

from collections import deque
from collections.abc import Callable
from typing import Any, TypeVar

from routing_app.models import Job
from routing_app.models.plans.frozen import FrozenJob
from routing_app.planning import Watch
from routing_app.roads.abandoning import Abandoned
from routing_app.roads.threads import run_aside

Result = TypeVar("Result")

REPORT_EVERY_SECONDS = 0.25  # Less passes a cancel on sooner, and asks the database more often.


def watched(job: Job, work: Callable[[Watch], Result], cost_field: str = "") -> Result:
    """`work` runs in another thread, so it must not use the database.

    Measuring the drives can take minutes without a report, so the reports cannot pass on a stop.
    """
    stages = deque([(job.stage, 0.0)], maxlen=1)
    costs: deque[float | None] = deque([None], maxlen=1)
    own = type(job)._default_manager.filter(pk=job.pk)

    def report() -> bool:
        details: dict[str, Any] = {cost_field: costs[-1]} if cost_field else {}
        if not job.report(*stages[-1], **details):
            raise Abandoned
        return isinstance(job, FrozenJob) and own.filter(stop_requested=True).exists()

    return run_aside(
        lambda stop: work(Watch(lambda *stage: stages.append(stage), stop, costs.append)),
        report,
        REPORT_EVERY_SECONDS,
    )
