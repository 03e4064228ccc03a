"""Jobs that keep an area's roads and pickups up to date."""

from django.db import transaction
from django.db.models import F
from django_tasks import task

from routing_app import planning
from routing_app.models import Area, Job, Pickup, PostBox, RoadMap
from routing_app.tasks.failures import explain, failures_recorded


def area_changed(area: Area) -> None:
    """Call in the transaction of any change to an area's map, boxes, depots or vans."""
    Area.objects.filter(pk=area.pk).update(revision=F("revision") + 1)
    refresh_pickups.enqueue(area.pk)


@task
def read_map(road_map_id: int) -> None:
    """Compile an uploaded map. The area keeps its present one until that has worked."""
    road_map = RoadMap.objects.filter(pk=road_map_id).first()
    if road_map is None or not road_map.claim():
        return
    with failures_recorded(road_map):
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
        error = explain(failure)
    with transaction.atomic():
        unchanged = Area.objects.filter(pk=area.pk, revision=area.revision)
        if unchanged.update(pickups_revision=area.revision, pickups_error=error):
            _store_pickups(area, boxes, found)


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
