"""Each step queues the next, so no worker ever waits for another."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django_tasks import task

from routing_app.maps.days import drawing_of
from routing_app.models import Area, Costing, Part
from routing_app.models.costing import PartInputs
from routing_app.planning import InputError, NamedRounds, Watch
from routing_app.review.costing.figures import Outcome
from routing_app.review.costing.prices import price_day
from routing_app.review.costing.searching import cost_part
from routing_app.roads import Network
from routing_app.tasks.costing.adding import result_of
from routing_app.tasks.costing.fleet import give_fleet
from routing_app.tasks.costing.reading import read_week
from routing_app.tasks.costing.splitting import split
from routing_app.tasks.failures import failures_recorded
from routing_app.tasks.watching import watched


@transaction.atomic
def ask_for_costing(
    area: Area, effort: str, user: Any = None, chooses_fleet: bool = False
) -> Costing:
    """One that is under way or done is the answer, if it has this effort and is up to date."""
    area.live_area.lock()
    live = area.live and ask_for_costing(area.live, effort, user)
    latest = Costing.objects.filter(area=area).first()
    is_sound = latest and latest.status != Costing.Status.FAILED and not latest.is_out_of_date
    if latest and is_sound and (latest.effort, latest.live) == (effort, live) and not chooses_fleet:
        return latest
    Costing.objects.filter(area=area, status__in=Costing.PENDING, trials=None).delete()
    costing = Costing.objects.create(
        area=area, effort=effort, live=live, created_by=user, chooses_fleet=chooses_fleet
    )
    cost_week.enqueue(costing.pk)
    return costing


@task
def cost_week(costing_id: int) -> None:
    """Split the week, or add it up. It is queued again when what it waits for has ended."""
    ready = Costing.with_nothing_to_wait_for().select_related("area__live", "live")
    costing = ready.filter(pk=costing_id).first()
    if costing is None or not costing.claim():
        return
    with failures_recorded(costing):
        if costing.live and costing.live.status != Costing.Status.DONE:
            raise InputError(f"The live week could not be costed. {costing.live.error}")
        if costing.chooses_fleet:
            give_fleet(costing)
        if costing.inputs is None:
            costing.report("Splitting the week", 0)
            split(costing, read_week(costing.area, costing.effort), plan_part.enqueue)
        if not costing.parts.filter(status__in=Part.PENDING).exists():
            result = result_of(costing)
            with transaction.atomic():
                costing.area.live_area.lock()
                costing.finish(result=result, week_cost=result["week"]["cost"])
                Costing.tidy(costing.area.live_area)
    _wake(Costing.objects.filter(live=costing_id))


@task(priority=-5)  # A planner who waits for one plan goes before a region's week.
def plan_part(part_id: int) -> None:
    part = Part.objects.filter(pk=part_id).first()
    if part is None or not part.claim():
        return
    with failures_recorded(part):
        network, inputs = part.road_map.network(), part.frozen()
        part.finish(**watched(part, lambda watch: _plan(network, inputs, watch)))
    _wake(Costing.objects.filter(parts=part_id))


def _plan(network: Network, inputs: PartInputs, watch: Watch) -> dict[str, Any]:
    """The part's results, by field."""
    group, rounds, quiet = inputs.group, NamedRounds.of(inputs.start), Watch(cancel=watch.cancel)
    watch.stage("Searching for the best rounds", 0.2)
    costed = cost_part(network, group, rounds, inputs.live, quiet)
    pricing = Watch(lambda words, share: watch.stage(words, 0.7 + 0.3 * share))
    return {
        "result": Outcome.of(group, costed.plan),
        "noise": costed.noise,
        "drawing": drawing_of(costed.plan),
        "prices": price_day(network, costed.planner, costed.plan, group.vans, pricing),
    }


def _wake(costings: QuerySet[Costing]) -> None:
    """Two workers may both do it, and then the second task finds its job taken."""
    for costing in Costing.with_nothing_to_wait_for().filter(pk__in=costings).only("attempt"):
        with transaction.atomic():
            if costing.take_back():
                cost_week.enqueue(costing.pk)
