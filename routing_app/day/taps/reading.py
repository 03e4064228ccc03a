"""Reading as much of a tap as can be read."""

from datetime import UTC, date, datetime, timedelta
from typing import Annotated, Any, Literal
from uuid import UUID

from pydantic import AwareDatetime, BaseModel, BeforeValidator, Field, ValidationError

from routing_app.day.recording import FASTEST_CLOCK, LONGEST_NOTE, is_of_round

_NEEDED = ("key", "round_date", "box", "collection", "at", "outcome")


def _storable(text: Any) -> Any:
    """No database takes a null character, or the half of an emoji that a cut note can end in."""
    if not isinstance(text, str):
        return text
    return text[:LONGEST_NOTE].replace("\0", "").encode(errors="replace").decode()


Text = Annotated[str, BeforeValidator(_storable)]
Moment = Annotated[
    AwareDatetime, Field(gt=datetime(1900, 1, 1, tzinfo=UTC), lt=datetime(3000, 1, 1, tzinfo=UTC))
]


class Tap(BaseModel, allow_inf_nan=False):
    key: UUID | None = None
    round_date: date | None = Field(None, gt=date(1900, 1, 1), lt=date(3000, 1, 1))
    box: Text = ""
    collection: int | None = Field(None, ge=0, le=99)
    seal: Text = ""
    at: Moment | None = None
    outcome: Literal["emptied", "not_emptied", "fault", "misplaced", "withdrawn", ""] = ""
    fill: float | None = Field(None, ge=0, le=1)
    note: Text = ""
    lat: float | None = Field(None, ge=-90, le=90)
    lon: float | None = Field(None, ge=-180, le=180)
    corrects: UUID | None = None


def read_tap(sent: Any) -> tuple[Tap, str]:
    """The tap, and why a part of it could not be read, or "" if all could."""
    fields = sent if isinstance(sent, dict) else {}
    try:
        tap = Tap.model_validate(fields)
    except ValidationError as error:
        bad = {fault["loc"][0] for fault in error.errors() if fault["loc"]}
        rest = {name: fields[name] for name in fields.keys() & Tap.model_fields.keys() - bad}
        return Tap.model_validate(rest), in_words(error)
    missing = [name for name in _NEEDED if getattr(tap, name) in (None, "")]
    return tap, f"It cannot be read: it has no {missing[0]}." if missing else ""


def in_words(error: ValidationError) -> str:
    fault = error.errors()[0]
    return f"It cannot be read ({' '.join(map(str, fault['loc'])) or 'all of it'}): {fault['msg']}."


def put_clock_right(tap: Tap, fast_by: timedelta, now: datetime) -> None:
    """Where the phone's clock is far out, unless it seems to have been right at the tap."""
    if tap.at and tap.round_date and abs(fast_by) > FASTEST_CLOCK:
        at = tap.at - fast_by
        if at <= now + FASTEST_CLOCK and is_of_round(at, tap.round_date):
            tap.at = at
