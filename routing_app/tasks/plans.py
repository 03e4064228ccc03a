"""The job that makes a plan."""

import time

from django_tasks import task

from routing_app import planning
from routing_app.models import Plan, PlanInUse, Stop
from routing_app.models.plans.rounds import StartRound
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
            plan.start_rounds = plan.kept_from.rounds(plan.keys())
        plan.report("Loading the map", 0)
        network = plan.road_map.network()
        began = [StartRound(*one) for one in plan.start_rounds] or _known_rounds(plan)
        where = _kept_addresses(plan)
        result = watched(plan, lambda watch: _work(plan, network, watch, began, where), "best_cost")
        plan.store(result, began)


def _known_rounds(plan: Plan) -> list[StartRound]:
    """What a fresh plan names its rounds after. Its own weekday comes first, then being in use."""
    finished = plan.area.plans.filter(status=Plan.Status.DONE).exclude(kind=Plan.Kind.DRAFT)
    in_use = PlanInUse.objects.filter(area=plan.area)
    known = (
        finished.filter(pk__in=in_use.filter(day=plan.day).values("plan")).first()
        or finished.filter(day=plan.day).first()
        or finished.filter(pk__in=in_use.values("plan")).first()
        or finished.first()
    )
    return known.rounds(plan.keys()) if known else []


def _kept_addresses(plan: Plan) -> dict[str, str]:
    """Those of the kept plan's stops, so that a driver can be told where a deleted box stood."""
    if plan.kept_from is None:
        return {}
    now = plan.kept_from.keys().carried_to(plan.keys()).boxes
    stops = Stop.objects.filter(route__plan=plan.kept_from)
    return {now[box]: address for box, address in stops.values_list("box", "address")}


def _work(
    plan: Plan,
    network: Network,
    watch: planning.Watch,
    began: list[StartRound],
    addresses: dict[str, str],
) -> planning.Plan:
    inputs = plan.frozen()
    planner = planning.planner_for(network, inputs.boxes, inputs.vans, plan.options(inputs), watch)
    rounds = planning.NamedRounds.of(
        (van, [one if isinstance(one, str) else (one[0], one[1]) for one in stops], name or van)
        for van, stops, name, _ in began
    )
    rounds.addresses = addresses
    pins = [planning.Pin(*pin) for pin in plan.pins]
    if plan.kind == Plan.Kind.PLANNED:
        if plan.start_rounds:
            return planner.keep(rounds, watch, pins)
        return planner.plan(watch, rounds or None)
    given = planner.score(rounds)
    if plan.kind == Plan.Kind.GIVEN:
        return given
    return planner.replan(given, pins, watch)
