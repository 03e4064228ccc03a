"""The job that makes a plan."""

from collections import deque
from multiprocessing.pool import ThreadPool
from threading import Event

from django_tasks import task

from gtsp_core.compiling import working_clock
from routing_app import planning
from routing_app.models import Plan
from routing_app.tasks.failures import failures_recorded

_REPORT_EVERY_SECONDS = 0.5
_SEARCH_SHARE = 0.9  # Of the progress bar, once the time limit has passed.


@task
def make_plan(plan_id: int) -> None:
    """Plan the rounds from the plan's own copy of the boxes and vans."""
    plan = Plan.objects.filter(pk=plan_id).first()
    if plan is None or not plan.claim():
        return
    with failures_recorded(plan):
        plan.report("Loading the map", 0)
        plan.store(_plan_while_watching(plan))


def _plan_while_watching(plan: Plan) -> planning.Plan:
    """Plan in another thread, while this one shows the progress and passes on a stop or delete.

    The search speaks only when it finds something better, so its reports cannot do either job.
    """
    inputs = (plan.road_map.network(), plan.frozen_boxes(), plan.frozen_vans(), plan.options())
    reports = deque([(plan.stage, 0.0)], maxlen=1)
    stop = Event()
    began = working_clock()
    with ThreadPool(1) as pool:
        outcome = pool.apply_async(
            planning.plan_rounds, inputs, {"progress": lambda *r: reports.append(r), "cancel": stop}
        )
        try:
            while not outcome.ready():
                stage, share = reports[-1]
                by_clock = min((working_clock() - began) / plan.time_limit, 1) * _SEARCH_SHARE
                wanted = plan.report(stage, max(share, by_clock))
                if not wanted or Plan.objects.filter(pk=plan.pk, stop_requested=True).exists():
                    stop.set()
                outcome.wait(_REPORT_EVERY_SECONDS)
        finally:
            stop.set()
        return outcome.get()
