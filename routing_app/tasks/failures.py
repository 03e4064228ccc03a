"""What happens when a job fails or is interrupted."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from routing_app import planning
from routing_app.models import Job, Plan, RoadMap

logger = logging.getLogger(__name__)

_UNEXPECTED = "Postround met an unexpected error. The server's log has the details."


def fail_interrupted_jobs() -> None:
    """Call when no worker is running, so that nothing stays "running" for ever."""
    for model in (RoadMap, Plan):
        for job in model.objects.filter(status=Job.Status.RUNNING):
            job.fail("The worker stopped before this was finished. Please start it again.")


@contextmanager
def failures_recorded(job: Job) -> Iterator[None]:
    try:
        yield
    except Exception as failure:
        job.fail(explain(failure))


def explain(failure: Exception) -> str:
    if isinstance(failure, planning.InputError):
        return str(failure)
    logger.error("A background job failed", exc_info=failure)
    if isinstance(failure, OSError) and failure.strerror:
        return f"The data folder could not be used: {failure.strerror}."
    return _UNEXPECTED
