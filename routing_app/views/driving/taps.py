"""What a phone sends: its driver's taps, each of which becomes a record, once."""

from datetime import date
from typing import Any, Literal
from uuid import UUID

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_POST
from pydantic import AwareDatetime, BaseModel, Field, ValidationError

from routing_app.day.recording import Entry, store_records
from routing_app.models import Record, Van
from routing_app.views import once
from routing_app.views.driving.access import Driving, for_drivers, seal

MOST_TAPS = 200  # In one sending.


class _Sending(BaseModel):
    van: int
    sent_at: AwareDatetime
    taps: list[Any] = Field(max_length=MOST_TAPS)  # Read one by one: a bad one holds up no other.


class _Tap(BaseModel, allow_inf_nan=False):
    key: UUID
    round_date: date
    box: str
    collection: int
    seal: str
    at: AwareDatetime
    outcome: Literal["emptied", "not_emptied", "fault", "misplaced", "withdrawn"]
    fill: float | None = None
    note: str = ""
    lat: float | None = Field(None, ge=-90, le=90)
    lon: float | None = Field(None, ge=-180, le=180)
    corrects: UUID | None = None


@once.exempt  # Each tap has a key, as a phone sends it again in other company.
@require_POST
@for_drivers
def receive(request: HttpRequest, driving: Driving) -> HttpResponse:
    """Answers, in the order of the taps, why each was refused, or "" if it is stored."""
    van = driving.van
    try:
        sending = _Sending.model_validate_json(request.body)
    except ValidationError as error:
        return JsonResponse({"error": _in_words(error)}, status=400)
    if sending.van != van.pk:  # Another tab has scanned another code. The phone keeps them.
        return JsonResponse({"error": "These taps are another van's."}, status=409)
    read = [_entry(tap, van) for tap in sending.taps]
    own = _own_keys(van, [one for one in read if isinstance(one, Entry)])
    checked = [_unless_foreign(one, own) if isinstance(one, Entry) else one for one in read]
    entries = [one for one in checked if isinstance(one, Entry)]
    stored = store_records(van.area, entries, driving.author, Record.Source.PHONE, sending.sent_at)
    receipts = iter(stored)
    refusals = [next(receipts).refusal if isinstance(one, Entry) else one for one in checked]
    return JsonResponse({"refusals": refusals})


def _entry(sent: Any, van: Van) -> Entry | str:
    """Or else why it is refused."""
    try:
        tap = _Tap.model_validate(sent)
    except ValidationError as error:
        return _in_words(error)
    if not constant_time_compare(tap.seal, seal(van, tap.round_date, tap.box, tap.collection)):
        return f"This box was not in the round of {van.name}."
    return Entry(van=van.name, **tap.model_dump(exclude={"seal"}))


def _own_keys(van: Van, entries: list[Entry]) -> dict[UUID, bool]:
    """For each stored record that an entry corrects, whether this van's phone made it."""
    wanted = [entry.corrects for entry in entries if entry.corrects]
    rows = Record.objects.filter(area=van.area, key__in=wanted).values_list("key", "van", "source")
    return {key: (name, source) == (van.name, Record.Source.PHONE) for key, name, source in rows}


def _unless_foreign(entry: Entry, own: dict[UUID, bool]) -> Entry | str:
    is_foreign = entry.corrects and not own.get(entry.corrects, True)
    return (
        "Only the office can correct a record that this van did not make." if is_foreign else entry
    )


def _in_words(error: ValidationError) -> str:
    fault = error.errors()[0]
    return f"It cannot be read ({' '.join(map(str, fault['loc'])) or 'all of it'}): {fault['msg']}."
