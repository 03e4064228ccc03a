"""Background jobs: load rows, call planning, store the result.

The queue is a table in the same database, so a job queued in a transaction shares its fate.
"""

import logging
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.pool import ThreadPool
from threading import Event

from django.db import transaction
from django.db.models import F
from django_tasks import task

from gtsp_core.compiling import working_clock
from routing_app import planning
from routing_app.models import Area, Job, Pickup, Plan, PostBox, RoadMap

logger = logging.getLogger(__name__)

_REPORT_EVERY_SECONDS = 0.5
_SEARCH_SHARE = 0.9  # Of the progress bar, once the time limit has passed.
_UNEXPECTED = "Postround met an unexpected error. The server's log has the details."


def area_changed(area: Area) -> None:
    """Call in the transaction of any change to an area's map, boxes, depots or vans."""
    Area.objects.filter(pk=area.pk).update(revision=F("revision") + 1)
    refresh_pickups.enqueue(area.pk)


def fail_interrupted_jobs() -> None:
    """Call when no worker is running, so that nothing stays "running" for ever."""
    for model in (RoadMap, Plan):
        for job in model.objects.filter(status=Job.Status.RUNNING):
            job.fail("The worker stopped before this was finished. Please start it again.")


@task
def read_map(road_map_id: int) -> None:
    """Compile an uploaded map. The area keeps its present one until that has worked."""
    road_map = RoadMap.objects.filter(pk=road_map_id).first()
    if road_map is None or not road_map.claim():
        return
    with _failures_recorded(road_map):
        road_map.report("Reading the roads and turn restrictions", 0)
        network = road_map.network()
        extent = [float(degrees) for degrees in network.bounds]
        with transaction.atomic():
            if road_map.finish(extent=extent, mapped_boxes=len(network.post_boxes)):
                area = road_map.area
                newest = area.road_maps.filter(status=Job.Status.DONE).first()
                Area.objects.filter(pk=area.pk).update(road_map=newest)
                area_changed(area)


@task
def refresh_pickups(area_id: int) -> None:
    """Store every box's pickups, unless the area changes meanwhile: that queues this again."""
    area = Area.objects.filter(pk=area_id).first()
    if area is None or area.road_map is None or not area.pickups_pending:
        return
    boxes = list(area.boxes.prefetch_related("vans"))
    depots = [depot.as_input() for depot in area.depots.all()]
    found, error = [planning.BoxPickups(()) for _ in boxes], ""
    try:
        inputs = [box.as_input() for box in boxes]
        found = planning.find_pickups(area.road_map.network(), inputs, depots)
    except Exception as failure:
        error = _explain(failure)
    with transaction.atomic():
        unchanged = Area.objects.filter(pk=area.pk, revision=area.revision)
        if unchanged.update(pickups_revision=area.revision, pickups_error=error):
            _store_pickups(area, boxes, found)


@task
def make_plan(plan_id: int) -> None:
    """Plan the rounds from the plan's own copy of the boxes and vans."""
    plan = Plan.objects.filter(pk=plan_id).first()
    if plan is None or not plan.claim():
        return
    with _failures_recorded(plan):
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


def _store_pickups(area: Area, boxes: list[PostBox], found: list[planning.BoxPickups]) -> None:
    pickups, changed = [], []
    for box, entry in zip(boxes, found, strict=True):
        pickups += [
            Pickup(
                box=box,
                lat=pickup.lat,
                lon=pickup.lon,
                bearing=pickup.bearing,
                street=pickup.street,
                kerb=pickup.kerb,
                side_unknown=pickup.side_unknown,
                walk_metres=pickup.walk_metres,
            )
            for pickup in entry.pickups
        ]
        if box.no_pickup_reason != entry.reason:
            box.no_pickup_reason = entry.reason
            changed.append(box)
    Pickup.objects.filter(box__area=area).delete()
    Pickup.objects.bulk_create(pickups)
    PostBox.objects.bulk_update(changed, ["no_pickup_reason"])


@contextmanager
def _failures_recorded(job: Job) -> Iterator[None]:
    try:
        yield
    except Exception as failure:
        job.fail(_explain(failure))


def _explain(failure: Exception) -> str:
    if isinstance(failure, planning.InputError):
        return str(failure)
    logger.error("A background job failed", exc_info=failure)
    if isinstance(failure, OSError) and failure.strerror:
        return f"The data folder could not be used: {failure.strerror}."
    return _UNEXPECTED
