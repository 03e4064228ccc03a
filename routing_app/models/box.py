"""Post boxes, and the places where a van can stand to empty them."""

from collections.abc import Mapping
from typing import Any

from django.db import models, transaction
from django.urls import reverse

from routing_app import planning
from routing_app.models.area import Area
from routing_app.models.box_change import BoxChange, Values
from routing_app.models.fields import (
    Keyed,
    Positioned,
    arguments,
    as_declared,
    key_unique_in_area,
    markers,
)
from routing_app.models.fleet import Depot, Van
from routing_app.planning.inputs import BOX_FIELDS
from routing_app.roads import BoxRules


class EditConflict(planning.InputError):
    """Someone else changed or deleted a box, van or depot after it was read."""


class PostBox(Keyed, Positioned):
    # All that a planner decides, besides the vans and the depot.
    EDITABLE = tuple(name for name in BOX_FIELDS if name not in ("vans", "depot"))

    area = models.ForeignKey(Area, models.CASCADE, related_name="boxes")
    ref = models.CharField("id", max_length=BOX_FIELDS["ref"].longest)
    name = models.CharField(max_length=BOX_FIELDS["name"].longest, blank=True)
    active = models.BooleanField(default=True, help_text="An inactive box is left out of plans.")
    service_seconds = models.PositiveIntegerField(
        "time to empty", **as_declared(BOX_FIELDS["service_seconds"])
    )
    load = models.FloatField(**as_declared(BOX_FIELDS["load"]))
    posted_times = models.CharField(max_length=BOX_FIELDS["posted_times"].longest, blank=True)
    closed_days = models.CharField(max_length=40, blank=True)  # "Sat, Sun"
    vans = models.ManyToManyField(
        Van, verbose_name="only these vans", blank=True, related_name="boxes"
    )
    may_cross = models.BooleanField("driver may cross the street", default=False)
    # Lists of [latitude, longitude, heading].
    switched_off = models.JSONField("pickups switched off", default=list, blank=True)
    placed = models.JSONField("pickups placed by hand", default=list, blank=True)
    sites = models.JSONField("other candidate sites", default=list, blank=True)  # [lat, lon]
    address = models.CharField(max_length=BOX_FIELDS["address"].longest, blank=True, default="")
    notes = models.CharField(max_length=BOX_FIELDS["notes"].longest, blank=True, default="")
    priority = models.SmallIntegerField(**as_declared(BOX_FIELDS["priority"]))
    dispatch_seconds = models.PositiveIntegerField(
        "dispatch", **as_declared(BOX_FIELDS["dispatch_seconds"])
    )
    extra = models.JSONField("other columns", default=list, blank=True)  # [heading, text]
    day_loads = models.JSONField("loads by day", default=dict, blank=True)  # {"mon": 2.5}
    doubt = models.TextField("doubt of its position", blank=True, default="")
    kind = models.CharField(max_length=10, **as_declared(BOX_FIELDS["kind"]))
    late_minutes = models.PositiveSmallIntegerField(
        "minutes late allowed", **as_declared(BOX_FIELDS["late_minutes"])
    )
    on_delivery = models.BooleanField("emptied on delivery", default=False)
    seconds_per_load = models.FloatField(
        "time per unit of load", **as_declared(BOX_FIELDS["seconds_per_load"])
    )
    van_types = models.JSONField("only these types of van", default=list, blank=True)
    depot = models.ForeignKey(Depot, models.RESTRICT, null=True, blank=True, related_name="boxes")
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
            ),
            key_unique_in_area("box"),
        ]

    def __str__(self) -> str:
        return f"{self.ref} ({self.name})" if self.name else self.ref

    def get_absolute_url(self) -> str:
        return f"{reverse('boxes', args=[self.area.pk])}?box={self.pk}"

    def rules(self) -> BoxRules:
        return BoxRules(self.may_cross, markers(self.switched_off), markers(self.placed))

    def as_input(self, day: str | None = None) -> planning.Box:
        """With the load that it has on `day`."""
        values = arguments(BOX_FIELDS, self)
        vans = frozenset(van.name for van in self.vans.all()) or None
        box = planning.Box(**values, vans=vans, depot=str(self.depot or ""), rules=self.rules())
        return box.on(day) if day else box

    def values(self) -> Values:
        """What a planner decided, as JSON."""
        vans = sorted(van.name for van in self.vans.all()) if self.pk else []
        related = {"vans": vans, "depot": str(self.depot or "")}
        return {name: getattr(self, name) for name in self.EDITABLE} | related


def claim_boxes(area: Area, versions: Mapping[int, int]) -> list[PostBox]:
    """Lock boxes for a change, given the version of each that the editor saw, by primary key.

    Every change to a stored box starts here, in its transaction. The boxes come back as stored,
    but with the next version. Raises EditConflict if any is no longer as the editor saw it.
    """
    area.lock()
    boxes = list(area.boxes.prefetch_related("vans", "depot").in_bulk(list(versions)).values())
    if len(boxes) < len(versions):
        raise EditConflict("Someone has deleted a box that you were changing. Nothing was saved.")
    for box in boxes:
        if box.version != versions[box.pk]:
            changes = area.box_changes.filter(box_key=box.key)
            who = changes.values_list("username", flat=True).first()
            raise EditConflict(
                f"{who or 'Someone'} changed box {box.ref} after you opened it. Nothing was saved."
            )
        box.version += 1
    return boxes


def store_boxes(
    area: Area,
    edits: list[tuple[PostBox, Values]],
    user: Any,
    source: str = "",
    origin: str = "",
) -> list[BoxChange]:
    """Give each box, new or claimed, its new values, and record that, in a few queries."""
    changes, boxes, other_vans = [], [], []
    depots = {depot.name: depot for depot in area.depots.all()}
    vans = {van.name: van for van in area.vans.all()}
    for box, values in edits:
        before = box.values()
        after = before | values
        if "doubt" not in values and any(after[name] != before[name] for name in ("lat", "lon")):
            after["doubt"] = ""  # Whoever moves a box knows where it is.
        if box.pk and after == before:
            continue
        changes.append((box.key, before if box.pk else {}, after))
        boxes.append(box)
        for name in PostBox.EDITABLE:
            setattr(box, name, after[name])
        box.depot = depots[after["depot"]] if after["depot"] else None
        if after["vans"] != before["vans"]:
            other_vans.append((box, [vans[name] for name in after["vans"]]))
    changed = [box for box in boxes if box.pk]
    PostBox.objects.bulk_create([box for box in boxes if not box.pk], batch_size=2000)
    # Far quicker than bulk_update, whose statement has a CASE for each row and field.
    PostBox.objects.bulk_create(
        changed,
        batch_size=2000,
        update_conflicts=True,
        unique_fields=["pk"],
        update_fields=[*PostBox.EDITABLE, "depot", "version"],
    )
    set_vans({box.pk: chosen for box, chosen in other_vans})
    return BoxChange.record(area, user, changes, source, origin)


def set_vans(chosen: Mapping[int, list[Van]]) -> None:
    """By the primary key of each box."""
    link = PostBox.vans.through
    link.objects.filter(postbox__in=chosen).delete()
    link.objects.bulk_create(link(postbox_id=box, van=van) for box in chosen for van in chosen[box])


@transaction.atomic
def delete_boxes(area: Area, versions: Mapping[int, int], user: Any) -> list[BoxChange]:
    """Delete boxes as `claim_boxes` allows, and keep what it takes to restore them."""
    boxes = claim_boxes(area, versions)
    changes = BoxChange.record(area, user, [(box.key, box.values(), {}) for box in boxes])
    area.boxes.filter(pk__in=versions).delete()
    return changes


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
