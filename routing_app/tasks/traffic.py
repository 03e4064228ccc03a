"""Changing an area's traffic, and the job that learns it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from typing import Any
from uuid import uuid4

from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils import timezone
from django_tasks import task

from routing_app.day.calendar import Calendar
from routing_app.day.lessons import Lessons
from routing_app.exchange.tracks import read_tracks
from routing_app.learning.emptying import with_times_to_empty
from routing_app.learning.learner import learn_profile
from routing_app.models import Area, EditConflict, Job, Learning, TrafficProfile
from routing_app.models.box import claim_boxes, store_boxes
from routing_app.models.traffic import TRACKS_FOLDER
from routing_app.roads import InputError, Network, Traffic
from routing_app.roads.abandoning import Abandoned
from routing_app.roads.traffic.learning import Track
from routing_app.tasks.areas import area_changed
from routing_app.tasks.failures import failures_recorded

# In all the files of one job. More fits better, but a worker holds them all in memory.
MOST_FIXES = 4_000_000
# Longer than any upload takes to be stored with its job.
_STRAY_AFTER = timedelta(minutes=30)
# Each report is a write to the database, so a smaller step slows the work.
_REPORT_EVERY_SHARE = 0.01


@transaction.atomic
def set_traffic(area: Area, traffic: Traffic | None, user: Any = None) -> int:
    """None is the typical traffic. Plans keep the profiles that they were made with.

    Its times to empty go to the boxes, where they can be seen and edited. Returns how many change.
    """
    area.lock()
    changed = _store_times_to_empty(area, traffic, user) if traffic else 0
    _store_profile(area, traffic and replace(traffic, times_to_empty=()))
    return changed


def _store_times_to_empty(area: Area, traffic: Traffic, user: Any) -> int:
    if not traffic.times_to_empty:
        return 0
    stored = list(area.boxes.prefetch_related("vans", "depot"))
    timed = with_times_to_empty([box.as_input() for box in stored], traffic)
    seconds = {
        box.pk: new.service_seconds
        for box, new in zip(stored, timed, strict=True)
        if new.service_seconds != box.service_seconds
    }
    boxes = claim_boxes(area, {box.pk: box.version for box in stored if box.pk in seconds})
    edits = [(box, {"service_seconds": seconds[box.pk]}) for box in boxes]
    if store_boxes(area, edits, user, source="the learned traffic"):
        area_changed(area)
    return len(edits)


def _store_profile(area: Area, traffic: Traffic | None) -> None:
    profile = TrafficProfile.of(area, traffic) if traffic else None
    if Area.objects.filter(pk=area.pk, traffic_profile=profile).exists():
        return
    area.traffic_profile = profile
    area.save(update_fields=["traffic_profile"])
    area.traffic_profiles.filter(plans=None, proposals=None).exclude(
        pk=area.traffic_profile_id
    ).delete()
    area_changed(area)


def start_learning(
    area: Area, tracks: Sequence[UploadedFile] = (), time_zone: str = ""
) -> Learning:
    """Replaces an earlier result. Raises EditConflict while the area is still learning."""
    learning = Learning(area_id=area.pk, time_zone=time_zone)
    try:
        for upload in tracks:
            stored = default_storage.save(f"{TRACKS_FOLDER}/{uuid4().hex}", upload)
            learning.uploads.append([stored, upload.name])
        with transaction.atomic():
            area.lock()
            earlier = Learning.objects.filter(area=area)
            if earlier.filter(status__in=Job.PENDING).exists():
                raise EditConflict("This area is learning already. Wait for that, or cancel it.")
            earlier.delete()
            learning.save()
            learn.enqueue(learning.pk)
    except BaseException:
        learning.delete_tracks()
        raise
    return learning


@transaction.atomic
def accept_learning(area: Area, user: Any, seen: int | None = None) -> int:
    """Like `set_traffic`. Raises EditConflict if the job whose report was `seen` is gone."""
    area.lock()
    learning = Learning.objects.filter(area=area, status=Job.Status.DONE).first()
    if learning is None or seen not in (None, learning.pk):
        raise EditConflict("That result is not waiting to be accepted, so nothing was changed.")
    changed = set_traffic(area, Traffic.from_json(learning.proposal), user)
    learning.delete()
    return changed


@task
def learn(learning_id: int) -> None:
    learning = Learning.objects.filter(pk=learning_id).first()
    if learning is None or not learning.claim():
        return
    with failures_recorded(learning):
        learning.finish(**_fit(learning))
    delete_used_tracks()


def _fit(learning: Learning) -> dict[str, Any]:
    def tell(share: float, step: str) -> None:
        is_news = step != learning.stage or share - learning.progress >= _REPORT_EVERY_SHARE
        if is_news and not learning.report(step, share):
            raise Abandoned

    tell(0, "Reading the tracks" if learning.uploads else "Reading the records")
    area = learning.area
    if area.road_map is None:
        raise InputError("The area's map has not been read yet.")
    network = area.road_map.network()
    tracks, notes = _read(learning, network)
    study = None if learning.uploads else Lessons(Calendar(area)).study
    boxes = list(area.boxes.values_list("lat", "lon"))
    traffic, report = learn_profile(network, study, tracks, tell, boxes)
    if study is None:  # Tracks say nothing of luck.
        present = area.traffic()
        traffic = replace(traffic, luck=present.luck, luck_basis=present.luck_basis)
    return {"proposal": traffic.to_json(), "findings": [*report, *notes]}


def _read(learning: Learning, network: Network) -> tuple[list[Track], list[str]]:
    tracks: list[Track] = []
    notes: list[str] = []
    for stored, name in learning.uploads:
        try:
            with default_storage.open(stored) as file:
                data = file.read()
        except FileNotFoundError:
            raise InputError(f"{name} is gone, as backups hold no tracks. Send it again.") from None
        found = read_tracks(data, name, network.time_zone, network.bounds, learning.time_zone)
        tracks += found.tracks
        notes += found.notes
        if sum(len(track.points) for track in tracks) > MOST_FIXES:
            raise InputError(f"These files hold more than {MOST_FIXES:,} fixes. Send fewer.")
    return tracks, notes


def delete_used_tracks() -> None:
    """Those of every job that has ended, even if its worker did not live to delete them."""
    ended = Learning.objects.exclude(status__in=Job.PENDING).exclude(uploads=[])
    for learning in ended.only("uploads"):
        learning.delete_tracks()


def delete_stray_tracks() -> None:
    """Those of no job, which a crash during an upload or a restore can leave."""
    uploads = Learning.objects.values_list("uploads", flat=True)
    wanted = {stored for files in uploads for stored, _ in files}
    with suppress(FileNotFoundError):
        for name in default_storage.listdir(TRACKS_FOLDER)[1]:
            stored = f"{TRACKS_FOLDER}/{name}"
            age = timezone.now() - default_storage.get_modified_time(stored)
            if stored not in wanted and age > _STRAY_AFTER:
                default_storage.delete(stored)
