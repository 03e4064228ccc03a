"""Deciding what becomes of each tap: it is stored, held for the office, or left on the phone."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from django.db import transaction
from django.utils import timezone
from django.utils.crypto import constant_time_compare

from routing_app.day.recording import Entry, store_records
from routing_app.day.taps.reading import Tap, put_clock_right, read_tap
from routing_app.day.taps.seals import Seals, box_key_in
from routing_app.models import Area, HeldTap, Logbook, Record, Van

# Past these, taps stay on the phone, so that the finder of a lost sheet cannot bury the list.
MOST_WAITING = 500  # Of one sender.
MOST_OF_A_STOP = 10

Kind = HeldTap.Kind
_UNKNOWN = "Open that van's round to send it."


class Sender(NamedTuple):
    """Whose taps they are said to be, and whom the phone is signed in as, if anyone."""

    van_id: int
    van_name: str
    sent_at: datetime
    driven: Van | None = None
    author: str = ""


@dataclass
class Fate:
    """With no refusal, the server is done with the tap. Unless it is held, the phone keeps it."""

    tap: Tap
    refusal: str = ""
    kind: str = ""
    is_held: bool = False

    def refuse(self, kind: Kind, cause: str = "") -> None:
        self.kind, self.refusal = kind, cause or f"{kind.label}."


def receive_taps(sender: Sender, sent: Sequence[Any]) -> list[Fate]:
    van = Van.objects.filter(pk=sender.van_id).select_related("area").first()
    fates = [Fate(*read_tap(one)) for one in sent]
    areas = [van.area] if van else list(Area.objects.filter(live=None))
    # A driver may tell only their own office of a tap that has no seal.
    own_area = sender.driven.area if sender.driven and sender.driven.area in areas else None
    seals, now = Seals(), timezone.now()
    by_area: dict[Area, list[Fate]] = {}
    for fate in fates:
        put_clock_right(fate.tap, sender.sent_at - now, now)
        sealed_in = _sealed_in(areas, sender.van_id, fate.tap, seals)
        if fate.refusal:
            fate.kind = Kind.UNREADABLE
        elif sealed_in is None:
            fate.refuse(Kind.UNSEALED, "" if own_area else _UNKNOWN)
        elif van is None:
            fate.refuse(Kind.SIGNED_OUT, "The van has been deleted.")
        elif van != sender.driven:
            fate.refuse(Kind.SIGNED_OUT)
        if fate.tap.key and (area := sealed_in or own_area):
            by_area.setdefault(area, []).append(fate)
    for area, its in by_area.items():
        # A phone asks after its held taps at every exchange, which must not take the lock.
        if _unanswered(area, its):
            with transaction.atomic():
                area.lock()
                new = _unanswered(area, its)
                if van:
                    _store(van, sender, [fate for fate in new if not fate.refusal])
                _hold(area, van, sender, [fate for fate in new if fate.refusal])
    return fates


def _sealed_in(areas: list[Area], van_id: int, tap: Tap, seals: Seals) -> Area | None:
    if tap.round_date is None or tap.collection is None:
        return None
    stop = (van_id, tap.round_date, tap.box, tap.collection, box_key_in(tap.seal))
    return next((a for a in areas if constant_time_compare(tap.seal, seals.of(a.pk, *stop))), None)


def _unanswered(area: Area, fates: list[Fate]) -> list[Fate]:
    """Gives the taps that came before their answer, and returns the others."""
    keys = [fate.tap.key for fate in fates]
    stored = set(Record.objects.filter(area=area, key__in=keys).values_list("key", flat=True))
    held = {one.key: one for one in area.held_taps.filter(key__in=keys)}
    new = []
    for fate in fates:
        one = held.get(fate.tap.key)  # type: ignore[arg-type]
        if fate.tap.key in stored or (one and one.state != HeldTap.State.WAITING):
            fate.refusal, fate.is_held = "", False
        elif one and (fate.refusal or one.kind != Kind.SIGNED_OUT):
            fate.refusal, fate.is_held = one.cause, True
        else:  # It is new, or all that it lacked was the driver's signing in.
            new.append(fate)
    return new


def _store(van: Van, sender: Sender, fates: list[Fate]) -> None:
    foreign = _foreign_keys(van, [fate.tap.corrects for fate in fates if fate.tap.corrects])
    for fate in fates:
        if fate.tap.corrects in foreign:
            cause = "Only the office can correct a record that this van did not make."
            fate.refuse(Kind.REFUSED, cause)
    own = [fate for fate in fates if not fate.refusal]
    if not own:
        return
    entries = [
        Entry(van=van.name, box_key=box_key_in(tap.seal), **tap.model_dump(exclude={"seal"}))
        for tap in (fate.tap for fate in own)
    ]
    receipts = store_records(van.area, entries, sender.author, Record.Source.PHONE, sender.sent_at)
    for fate, receipt in zip(own, receipts, strict=True):
        if receipt.refusal:
            fate.refuse(Kind.REFUSED, receipt.refusal)
    placed = van.area.held_taps.filter(key__in=[fate.tap.key for fate in own if not fate.refusal])
    placed.update(state=HeldTap.State.PLACED, settled_by=sender.author)


def _foreign_keys(van: Van, keys: list[UUID]) -> set[UUID]:
    """Those of these records that this van's phone did not make."""
    records = Record.objects.filter(area=van.area, key__in=keys)
    others = records.exclude(van_key=van.key, source=Record.Source.PHONE)
    return set(others.values_list("key", flat=True))


def _hold(area: Area, van: Van | None, sender: Sender, fates: list[Fate]) -> None:
    if not fates:
        return
    now, name = timezone.now(), van.name if van else sender.van_name
    # The limits go by the author, so it holds nothing that the sender can choose.
    author = sender.author or f"A signed-out phone (van {sender.van_id})"
    own = area.held_taps.filter(author=author)
    room = MOST_WAITING - own.waiting().count()
    of_boxes = own.filter(box__in={fate.tap.box for fate in fates})
    of_stop = Counter(of_boxes.values_list("round_date", "box", "collection"))
    unkept = {"seal"} if Logbook.of(area).keeps_positions else {"seal", "lat", "lon"}
    for fate in fates:
        tap, why = fate.tap, {"kind": fate.kind, "cause": fate.refusal}
        stop = (tap.round_date, tap.box, tap.collection)
        if area.held_taps.filter(key=tap.key).update(**why):
            fate.is_held = True
        elif of_stop[stop] >= MOST_OF_A_STOP:
            fate.refusal += f" The office has {MOST_OF_A_STOP} taps of this stop already."
        elif room <= 0:
            fate.refusal += f" The office has {MOST_WAITING} taps of this phone to check first."
        else:
            area.held_taps.create(
                van=van,
                van_name=name,
                box_key=box_key_in(tap.seal),
                author=author,
                received_at=now,
                **why,
                **tap.model_dump(exclude=unkept),
            )
            fate.is_held, room = True, room - 1
            of_stop[stop] += 1
