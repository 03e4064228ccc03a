"""What the office does with a held tap: it places it, or dismisses it."""

from dataclasses import fields, replace
from typing import Any
from uuid import UUID

from django.db import transaction

from routing_app.day.calendar import Calendar
from routing_app.day.recording import Entry, Receipt, store_records
from routing_app.day.stages import Stages
from routing_app.models import HeldTap, Record
from routing_app.models.day.taps import HeldTapQuerySet


@transaction.atomic
def place(tap: HeldTap, planner: str, **changes: Any) -> Receipt:
    """Stores it as its record. `changes` are fields of an `Entry` that the planner puts right."""
    names = {one.name for one in fields(Entry)} - {"van", "van_key"}
    sent = {name: getattr(tap, name) for name in names}
    entry = Entry(van=tap.van_now, van_key=_van_key(tap), **sent)
    if changes.get("box", tap.box) != tap.box:
        changes |= {"collection": None, "box_key": None}
    if "at" in changes:
        changes["round_date"] = None
    entry = replace(entry, **changes)
    if not (entry.box and entry.at and entry.outcome):
        return Receipt(None, refusal="It needs a box, a time and an outcome.")
    # A time that was typed is somebody's memory, from which nothing is learnt.
    source = Record.Source.DESK if "at" in changes else Record.Source.PHONE
    author = f"{tap.author}, placed by {planner}"
    [receipt] = store_records(tap.area, [entry], author, source)
    if receipt.is_new:
        tap.state, tap.settled_by = HeldTap.State.PLACED, planner
        tap.save(update_fields=["state", "settled_by"])
    return receipt


def _van_key(tap: HeldTap) -> UUID | None:
    """Of a deleted van too, whose name may be another's by now: one that had the box that date."""
    if tap.van:
        return tap.van.key
    if not tap.round_date:
        return None
    fleet = set(tap.area.vans.values_list("key", flat=True))
    stages = Stages(Calendar(tap.area), tap.round_date)
    gone = [
        (name == tap.van_name, key)
        for stage in stages.all
        for name, key in stage.keys.vans.items()
        if key not in fleet and tap.box_key in stages.boxes_of(key)
    ]
    return max(gone)[1] if gone else None


def dismiss(taps: HeldTapQuerySet, planner: str) -> int:
    """They are kept, and can still be placed. Returns how many were waiting."""
    return taps.waiting().update(state=HeldTap.State.DISMISSED, settled_by=planner)
