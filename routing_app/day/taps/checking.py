"""What the office does with a held tap: it places it, or dismisses it."""

from dataclasses import fields, replace
from typing import Any

from django.db import transaction

from routing_app.day.recording import Entry, Receipt, store_records
from routing_app.models import HeldTap, Record
from routing_app.models.day.taps import HeldTapQuerySet


@transaction.atomic
def place(tap: HeldTap, planner: str, **changes: Any) -> Receipt:
    """Stores it as its record. `changes` are fields of an `Entry` that the planner puts right."""
    sent = {
        one.name: getattr(tap, one.name)
        for one in fields(Entry)
        if one.name not in ("van", "box_key")
    }
    entry = Entry(van=tap.van_now, **sent)
    if changes.get("box", tap.box) != tap.box:
        changes["collection"] = None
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


def dismiss(taps: HeldTapQuerySet, planner: str) -> int:
    """They are kept, and can still be placed. Returns how many were waiting."""
    return taps.waiting().update(state=HeldTap.State.DISMISSED, settled_by=planner)
