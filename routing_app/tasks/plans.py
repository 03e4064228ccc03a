"""The job that makes a plan."""

import time

from django_tasks import task

from routing_app import planning
from routing_app.models import Plan
from routing_app.planning.editing.given_rounds import Rounds
from routing_app.roads import Network
from routing_app.tasks.failures import failures_recorded
from routing_app.tasks.watching import REPORT_EVERY_SECONDS, watched


@task
def make_plan(plan_id: int) -> None:
    """Plan, score or re-plan the rounds, from the plan's own copy of the boxes and vans."""
    # Nothing is deferred, because the planning thread must not use the database.
    whole = Plan.objects.defer(None).select_related("area", "traffic_profile")
    plan = whole.filter(pk=plan_id).first()
    if plan is None:
        return
    if Plan.objects.filter(pk=plan.kept_from_id or 0, status__in=Plan.PENDING).exists():
        if plan.is_pending:  # Another worker is still making the rounds that it is to keep.
            time.sleep(REPORT_EVERY_SECONDS)
            make_plan.enqueue(plan_id)
        return
    if not plan.claim():
        return
    with failures_recorded(plan):
        if plan.kept_from and not plan.start_rounds:
            plan.start_rounds = plan.kept_from.rounds()
        plan.report("Loading the map", 0)
        network, like = plan.road_map.network(), _latest_rounds(plan)
        plan.store(watched(plan, lambda watch: _work(plan, network, watch, like), "best_cost"))


def _latest_rounds(plan: Plan) -> Rounds | None:
    """A fresh plan names its rounds after these: of the same weekday, if there are any."""
    if plan.kind != Plan.Kind.PLANNED or plan.start_rounds:
        return None
    finished = plan.area.plans.filter(status=Plan.Status.DONE).exclude(kind=Plan.Kind.DRAFT)
    latest = finished.filter(day=plan.day).first() or finished.first()
    return dict(latest.rounds()) if latest else None


def _work(
    plan: Plan, network: Network, watch: planning.Watch, like: Rounds | None
) -> planning.Plan:
    inputs = plan.frozen()
    planner = planning.Planner(network, inputs.boxes, inputs.vans, plan.options(inputs), watch)
    rounds = {
        van: [stop if isinstance(stop, str) else (stop[0], stop[1]) for stop in stops]
        for van, stops in plan.start_rounds
    }
    if plan.kind == Plan.Kind.PLANNED:
        return planner.keep(rounds, watch) if rounds else planner.plan(watch, like)
    given = planner.score(rounds)
    if plan.kind == Plan.Kind.GIVEN:
        return given
    return planner.replan(given, [planning.Pin(*pin) for pin in plan.pins], watch)
