"""Post boxes, and the places where a van can stand to empty them."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from django.db import models, transaction
from django.urls import reverse

from routing_app import exchange, planning
from routing_app.exchange import MAX_ID_LENGTH, MAX_NAME_LENGTH
from routing_app.exchange.limits import MAX_NOTES_LENGTH
from routing_app.models.area import Area
from routing_app.models.box_change import BoxChange, Values
from routing_app.models.fields import DAY_SECONDS, Positioned, between, markers, time_of_day
from routing_app.models.fleet import Van
from routing_app.planning import LARGEST_LOAD
from routing_app.planning.inputs import HIGHEST_PRIORITY
from routing_app.roads import BoxRules

LONGEST_POSTED_TIMES = 2000
# Thousands of boxes share a handful of labels.
_posted_times = lru_cache(maxsize=1024)(exchange.parse_posted_times)


class EditConflict(planning.InputError):
    """Someone else changed or deleted a box, van or depot after it was read."""


class PostBox(Positioned):
    # All that a planner decides, besides the vans.
    EDITABLE = (
        *("ref", "name", "lat", "lon", "active", "service_seconds", "load", "posted_times"),
        *("closed_days", "may_cross", "switched_off", "placed", "sites"),
        *("address", "notes", "priority", "dispatch_seconds", "extra", "day_loads"),
    )

    area = models.ForeignKey(Area, models.CASCADE, related_name="boxes")
    ref = models.CharField("id", max_length=MAX_ID_LENGTH)
    name = models.CharField(max_length=MAX_NAME_LENGTH, blank=True)
    active = models.BooleanField(default=True, help_text="An inactive box is left out of plans.")
    service_seconds = models.PositiveIntegerField(
        "time to empty", default=120, validators=between(0, DAY_SECONDS)
    )
    load = models.FloatField(default=0, validators=between(0, LARGEST_LOAD))
    posted_times = models.CharField(
        max_length=LONGEST_POSTED_TIMES, blank=True
    )  # "Mo-Fr 17:00; Sa 12:00"
    closed_days = models.CharField(max_length=40, blank=True)  # "Sat, Sun"
    vans = models.ManyToManyField(
        Van, verbose_name="only these vans", blank=True, related_name="boxes"
    )
    may_cross = models.BooleanField("driver may cross the street", default=False)
    # Lists of [latitude, longitude, heading].
    switched_off = models.JSONField("pickups switched off", default=list, blank=True)
    placed = models.JSONField("pickups placed by hand", default=list, blank=True)
    sites = models.JSONField("other candidate sites", default=list, blank=True)  # [lat, lon]
    address = models.CharField(max_length=MAX_NAME_LENGTH, blank=True, default="")
    notes = models.CharField(max_length=MAX_NOTES_LENGTH, blank=True, default="")
    priority = models.SmallIntegerField(
        default=0, validators=between(-HIGHEST_PRIORITY, HIGHEST_PRIORITY)
    )
    dispatch_seconds = time_of_day("dispatch")
    extra = models.JSONField("other columns", default=list, blank=True)  # [heading, text]
    # In place of `load` on those days: {"mon": 2.5}.
    day_loads = models.JSONField("loads by day", default=dict, blank=True)
    version = models.PositiveIntegerField(default=1, editable=False)

    no_pickup_reason = models.TextField(blank=True, editable=False)
    # A digest of all that its pickups were worked out from.
    pickups_key = models.CharField(max_length=32, blank=True, editable=False)

    pickups: "models.Manager[Pickup]"

    class Meta:
        ordering = ["ref"]
        verbose_name_plural = "post boxes"
        constraints = [
            models.UniqueConstraint(
                fields=["area", "ref"],
                name="box_ref_unique_in_area",
                violation_error_message="Another box in this area has this id.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.ref} ({self.name})" if self.name else self.ref

    def get_absolute_url(self) -> str:
        return f"{reverse('boxes', args=[self.area.pk])}?box={self.pk}"

    def rules(self) -> BoxRules:
        return BoxRules(self.may_cross, markers(self.switched_off), markers(self.placed))

    def as_input(self, day: str | None = None) -> planning.Box:
        """With the load that it has on `day`."""
        return planning.Box(
            id=self.ref,
            lat=self.lat,
            lon=self.lon,
            name=self.name,
            service_seconds=self.service_seconds,
            vans=frozenset(van.name for van in self.vans.all()) or None,
            load=self.day_loads.get(day, self.load),
            posted_times=_posted_times(self.posted_times) if self.posted_times else None,
            closed_days=exchange.parse_days(self.closed_days or "none"),
            rules=self.rules(),
            sites=tuple((lat, lon) for lat, lon in self.sites),
            address=self.address,
            notes=self.notes,
            priority=self.priority,
            dispatch_seconds=self.dispatch_seconds,
            extra=tuple((heading, text) for heading, text in self.extra),
        )

    def values(self) -> Values:
        """What a planner decided, as JSON."""
        vans = sorted(van.name for van in self.vans.all()) if self.pk else []
        return {name: getattr(self, name) for name in self.EDITABLE} | {"vans": vans}


def claim_boxes(area: Area, versions: Mapping[int, int]) -> list[PostBox]:
    """Lock boxes for a change, given the version of each that the editor saw, by primary key.

    Every change to a stored box starts here, in its transaction. The boxes come back as stored,
    but with the next version. Raises EditConflict if any is no longer as the editor saw it.
    """
    area.lock()
    boxes = list(area.boxes.prefetch_related("vans").in_bulk(list(versions)).values())
    if len(boxes) < len(versions):
        raise EditConflict("Someone has deleted a box that you were changing. Nothing was saved.")
    for box in boxes:
        if box.version != versions[box.pk]:
            who = area.box_changes.filter(ref=box.ref).values_list("username", flat=True).first()
            raise EditConflict(
                f"{who or 'Someone'} changed box {box.ref} after you opened it. Nothing was saved."
            )
        box.version += 1
    return boxes


def store_boxes(
    area: Area, edits: list[tuple[PostBox, Values]], user: Any, source: str = "", action: str = ""
) -> list[BoxChange]:
    """Give each box, new or claimed, its new values, and record that, in a few queries."""
    changes, other_vans = [], []
    added: list[PostBox] = []
    changed: list[PostBox] = []
    for box, values in edits:
        before = box.values()
        after = before | values
        if box.pk and after == before:
            continue
        changes.append((before if box.pk else {}, after))
        (changed if box.pk else added).append(box)
        for name in PostBox.EDITABLE:
            setattr(box, name, after[name])
        if after["vans"] != before["vans"]:
            other_vans.append((box, after["vans"]))
    PostBox.objects.bulk_create(added, batch_size=2000)
    # Far quicker than bulk_update, whose statement has a CASE for each row and field.
    PostBox.objects.bulk_create(
        changed,
        batch_size=2000,
        update_conflicts=True,
        unique_fields=["pk"],
        update_fields=[*PostBox.EDITABLE, "version"],
    )
    if other_vans:
        vans, link = {van.name: van for van in area.vans.all()}, PostBox.vans.through
        link.objects.filter(postbox__in=[box for box, _ in other_vans]).delete()
        link.objects.bulk_create(
            link(postbox=box, van=vans[name]) for box, names in other_vans for name in names
        )
    return BoxChange.record(area, user, changes, source, action)


@transaction.atomic
def delete_boxes(area: Area, versions: Mapping[int, int], user: Any) -> list[BoxChange]:
    """Delete boxes as `claim_boxes` allows, and keep what it takes to restore them."""
    boxes = claim_boxes(area, versions)
    changes = BoxChange.record(area, user, [(box.values(), {}) for box in boxes])
    area.boxes.filter(pk__in=versions).delete()
    return changes


@transaction.atomic
def undo_changes(area: Area, changes: list[BoxChange], user: Any) -> list[BoxChange]:
    """Reverse changes that were made at once. Raises EditConflict if a box has moved on since."""
    area.lock()
    refs = {change.ref for change in changes} | {change.before.get("ref") for change in changes}
    present = {box.ref: box for box in area.boxes.filter(ref__in=refs).prefetch_related("vans")}
    vans = set(area.vans.values_list("name", flat=True))
    for change in changes:
        if obstacle := _obstacle_to_undoing(change, present, vans):
            raise EditConflict(f"This cannot be undone, because {obstacle}.")
    boxes = [present[change.ref] for change in changes if change.after]
    claimed = {box.ref: box for box in claim_boxes(area, {box.pk: box.version for box in boxes})}
    edits = [
        (claimed.get(change.ref) or PostBox(area=area), change.before)
        for change in changes
        if change.before
    ]
    added = [present[change.ref] for change in changes if not change.before]
    undone = store_boxes(area, edits, user, action="" if boxes else BoxChange.Action.RESTORED)
    return undone + delete_boxes(area, {box.pk: box.version for box in added}, user)


def _obstacle_to_undoing(change: BoxChange, present: dict[str, PostBox], vans: set[str]) -> str:
    if change.after:
        if change.ref not in present:
            return f"box {change.ref} has been deleted or renamed since"
        values = present[change.ref].values()
        if values | change.after != values:
            return f"box {change.ref} has been changed since"
    if change.before.get("ref") in present:
        return f"there is now a box with the id {change.before['ref']}"
    if gone := set(change.before.get("vans", ())) - vans:
        return f"box {change.ref} had the van {min(gone)}, which has been deleted or renamed"
    return ""


class Pickup(Positioned):
    """A corner box has one on each street. The worker finds them again when they may differ."""

    box = models.ForeignKey(PostBox, models.CASCADE, related_name="pickups")
    bearing = models.FloatField(help_text="The van's heading, in degrees clockwise from north.")
    street = models.TextField(blank=True)
    kerb = models.CharField(max_length=5, help_text="The side of the van that the box is on.")
    side_unknown = models.BooleanField(default=False)
    walk_metres = models.FloatField()
    crosses_street = models.BooleanField(default=False)
    by_hand = models.BooleanField(default=False)
    site = models.PositiveSmallIntegerField(
        default=0, help_text="0 for the box's own position, and from 1 for its other sites."
    )

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.street or 'Unnamed road'}, {self.kerb} kerb"
