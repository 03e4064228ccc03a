"""What happens when a job fails."""

import errno
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import OperationalError

from routing_app import planning
from routing_app.models import Job

logger = logging.getLogger(__name__)

DISK_FULL = "The server's disk is full, so this was not saved. Make room, then try again."
UNEXPECTED = "Postround met an unexpected error. The server's log has the details."
_POSTGRESQL_DISK_FULL = "53100"


@contextmanager
def failures_recorded(job: Job) -> Iterator[None]:
    began = time.monotonic()
    try:
        yield
    except planning.Abandoned:
        pass  # It was cancelled, deleted or given to another worker.
    except Exception as failure:
        if isinstance(failure, OperationalError) and not is_disk_full(failure):
            raise  # The database was away or busy. Recovery runs the job again.
        job.fail(explain(failure))
    outcome = "set aside" if job.is_pending else job.status
    logger.info("%s %d %s in %.1f s", type(job).__name__, job.pk, outcome, time.monotonic() - began)


def explain(failure: Exception) -> str:
    """What to tell the user. Whatever is not their input's fault is logged too."""
    if isinstance(failure, planning.InputError):
        return str(failure)
    logger.error("A background job failed", exc_info=failure)
    if is_disk_full(failure):
        return DISK_FULL
    if isinstance(failure, MemoryError):
        return "The worker ran out of memory. Try a smaller map or fewer boxes."
    if isinstance(failure, OSError) and failure.strerror:
        return f"The data folder could not be used: {failure.strerror}."
    return UNEXPECTED


def is_disk_full(failure: BaseException | None) -> bool:
    """Whether this, or what caused it, is a file's or either database's way of saying so."""
    return failure is not None and (
        getattr(failure, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
        or getattr(failure, "sqlite_errorname", None) == "SQLITE_FULL"
        or getattr(failure, "sqlstate", None) == _POSTGRESQL_DISK_FULL
        or is_disk_full(failure.__cause__ or failure.__context__)
    )
