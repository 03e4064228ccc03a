"""Jobs that keep an area's roads and pickups up to date."""

import hashlib
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from django.conf import settings
from django.core.files import File
from django.db import connection, transaction
from django.db.models import F
from django_tasks import task

from routing_app import planning, roads
from routing_app.models import Area, Pickup, PostBox, RoadMap
from routing_app.models.coverage import keep_town
from routing_app.models.gazetteer import keep_addresses
from routing_app.models.scenery import keep_scenery
from routing_app.roads.osm.services import file_turn
from routing_app.roads.storage import FORMAT
from routing_app.tasks.failures import explain, failures_recorded
from routing_app.tasks.map_choice import choose_map, take_map


def area_changed(area: Area, fields: Collection[str] = ()) -> None:
    """Call in the transaction of any change to an area's map, rules, boxes, depots or vans.

    Where the `fields` that changed are given, and are only names, no plan goes out of date.
    """
    if fields and set(fields) <= {"name", "ref"}:
        revision = Area.objects.values_list("revision", flat=True).get(pk=area.pk)
        area.plans.filter(revision=revision).update(revision=revision + 1)
    Area.objects.filter(pk=area.pk).update(revision=F("revision") + 1)
    refresh_pickups.enqueue(area.pk)


def _map_changed(area: Area) -> None:
    """Scenarios follow, so that they are compared with the live area on the same roads."""
    area_changed(area)
    names = "road_map", "driving_side", "chosen_time_zone"
    area.scenarios.update(**Area.objects.values(*names).get(pk=area.pk))
    for scenario in area.scenarios.all():
        area_changed(scenario)


@task
def read_map(road_map_id: int) -> None:
    """Download a map if need be, and compile it. The area keeps its present one until then."""
    road_map = RoadMap.objects.filter(pk=road_map_id).first()
    if road_map is None or not road_map.claim():
        return
    with failures_recorded(road_map):
        if not road_map.source and not _download(road_map):
            return
        road_map.report("Reading the roads and turn restrictions", 0)
        network = road_map.network()
        keep_addresses(road_map)
        keep_scenery(road_map)
        keep_town(road_map)
        results = RoadMap.results_of(network)
        with transaction.atomic():
            road_map.area.lock()
            area = Area.objects.get(pk=road_map.area.pk)
            if road_map.finish(**results) and take_map(area, road_map):
                _map_changed(area)


@transaction.atomic
def use_map(area: Area, map_id: int) -> None:
    """Act on a planner's choice of the offered, previous or present map. Raises InputError."""
    area.lock()
    if choose_map(Area.objects.get(pk=area.pk), map_id):
        _map_changed(area)


def _download(road_map: RoadMap) -> bool:
    """Give the map its source file. False if it is no longer wanted."""
    services = roads.Services(settings.NOMINATIM_URL, settings.OVERPASS_URL, turn=_turn)
    if road_map.place:
        road_map.report(f"Looking for {road_map.place}", 0)
        name, bounds = roads.find_place(road_map.place, services)
    else:
        name, bounds = road_map.filename, roads.Bounds(*road_map.rectangle)
    name = name.replace("\0", "")[:255]
    road_map.report(f"Downloading {name}", 0)
    with TemporaryDirectory() as folder:
        path = Path(folder, "download.osm")
        roads.download_map(bounds, path, services)
        with path.open("rb") as file:
            road_map.source.save(path.name, File(file), save=False)
    if road_map.report("Downloaded", 0, source=road_map.source.name, filename=name):
        return True
    road_map.source.delete(save=False)
    return False


@contextmanager
def _turn(service: str) -> Iterator[None]:
    """Wait until no other worker of this installation, on any machine, is asking `service`."""
    if connection.vendor == "sqlite":
        with file_turn(service, settings.HOME):
            yield
    else:
        with closing(connection.copy()) as own, own.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(hashtext(%s))", [service])
            yield


@task
def refresh_pickups(area_id: int) -> None:
    """Find pickups for the boxes that need it. If the area changes meanwhile, this runs again."""
    area = Area.objects.filter(pk=area_id).first()
    if area is None or area.road_map is None or not area.pickups_pending:
        return
    rules, depots = area.rules(), [depot.as_input() for depot in area.depots.all()]
    setting = FORMAT, area.road_map.pk, rules, sorted((depot.lat, depot.lon) for depot in depots)
    boxes = _outdated_boxes(area, repr(setting))
    sites = [
        (box, number, planning.Box(box.ref, lat, lon, rules=box.rules()))
        for box in boxes
        for number, (lat, lon) in enumerate([(box.lat, box.lon), *box.sites])
    ]
    found, error = [planning.BoxPickups(()) for _ in sites], ""
    try:
        # A depot that an import, a closure or a new map has cut off takes no box's pickups away.
        faults = {depot: area.obstacle_to_depot(depot) for depot in depots}
        error = " ".join(filter(None, faults.values()))
        if sites:
            inputs, joined = [site for _, _, site in sites], [d for d in depots if not faults[d]]
            found = planning.find_pickups(area.road_map.network(), inputs, joined, rules)
    except Exception as failure:
        error = explain(failure)
        for box in boxes:
            box.pickups_key = ""
    pickups = []
    for (box, number, _), entry in zip(sites, found, strict=True):
        pickups += [_pickup_row(box, number, pickup) for pickup in entry.pickups]
        if number == 0 or entry.pickups:
            box.no_pickup_reason = entry.reason
    with transaction.atomic():
        unchanged = Area.objects.filter(pk=area.pk, revision=area.revision)
        if unchanged.update(pickups_revision=area.revision, pickups_error=error):
            _store_pickups(boxes, pickups)


def _outdated_boxes(area: Area, setting: str) -> list[PostBox]:
    """Those whose pickups were worked out from something else, each with its new key."""
    shared = hashlib.sha256(setting.encode()).hexdigest()
    boxes = []
    for box in area.boxes.all():
        basis = shared, box.lat, box.lon, box.may_cross, box.switched_off, box.placed, box.sites
        key = hashlib.blake2b(repr(basis).encode(), digest_size=16).hexdigest()
        if box.pickups_key != key:
            box.pickups_key = key
            boxes.append(box)
    return boxes


def _pickup_row(box: PostBox, site: int, pickup: planning.Pickup) -> Pickup:
    names = ("lat", "lon", "bearing", "street", "kerb", "side_unknown", "walk_metres")
    values = {name: getattr(pickup, name) for name in (*names, "crosses_street", "by_hand")}
    return Pickup(box=box, site=site, **values)


def _store_pickups(boxes: list[PostBox], pickups: list[Pickup]) -> None:
    Pickup.objects.filter(box__in=boxes).delete()
    Pickup.objects.bulk_create(pickups, batch_size=2000)
    PostBox.objects.bulk_create(
        boxes,
        batch_size=2000,
        update_conflicts=True,
        unique_fields=["pk"],
        update_fields=["no_pickup_reason", "pickups_key"],
    )
