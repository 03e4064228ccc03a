"""Shifts, breaks and priorities as people type them, and as they are written back."""

import re
from collections.abc import Iterable

from routing_app.exchange.cells.times import parse_hours, parse_time
from routing_app.exchange.cells.values import (
    parse_duration,
    parse_shift_length,
    parse_text,
    plain_signs,
)
from routing_app.exchange.errors import quote
from routing_app.planning import Break, InputError
from routing_app.wording import DAY_SECONDS, exact_duration, format_time

_LONGEST_TEXT = 500
_PRIORITIES = {"low": -1, "normal": 0, "high": 1}
_OTHER_PRIORITIES = {"medium": 0, "standard": 0, "no": 0, "false": 0, "yes": 1, "true": 1}
# A comma before one digit, as in "4,5 h", is a decimal comma.
_DIVIDER = re.compile(r"[;/|&+\n]|,(?!\d{1,2} ?(?:h|min)\b)")
_BREAK = re.compile(
    r"(?P<length>\d[\d.,: ]*(?:[a-z]+(?: ?\d\d(?: ?min)?)?)??)(?: break)?"
    r"(?: (?P<word>at|between|from|starting by|starting) (?P<when>.+?)"
    r"| \(?(?P<window>\d[^-]*-.+?)\)?)?"
    r"(?: (?:after|within) (?P<after>.+))?"
)


def parse_shifts(text: str) -> tuple[tuple[int, int], ...]:
    """Read "08:00-16:30" or "08:00-11:00, 16:00-20:00" as (start, end) pairs."""
    parts = re.sub(r" and |(?<=:\d\d) (?=\d)", ";", _plain(text))
    if not (shifts := tuple(map(parse_hours, _parts(parts)))):
        raise InputError(f'{quote(text)} is not a start and an end, such as "08:00-16:30"')
    return shifts


def format_shifts(shifts: Iterable[tuple[int, int]]) -> str:
    return ", ".join(f"{format_time(start)}-{format_time(end)}" for start, end in shifts)


def parse_breaks(text: str) -> tuple[Break, ...]:
    """Read "12:00-12:30", "30 min after 4 h" or "45 min between 11:30 and 14:00", or several."""
    breaks = read_breaks(text)
    timed = tuple(one for one in breaks if isinstance(one, Break))
    if len(timed) < len(breaks):
        raise InputError(
            f'{quote(text)} does not say when. Write it like "12:00-12:30" or "30 min after 4 h"'
        )
    return timed


def read_breaks(text: str) -> tuple[Break | int, ...]:
    """A break with only a length is that many seconds."""
    if (breaks := _plain(text)) in ("none", "no", "0", "0 min"):
        return ()
    return tuple(map(_break, _parts(re.sub(r" and (?=[\d:]+ ?-|\d+ ?min)", ";", breaks))))


def format_breaks(breaks: Iterable[Break]) -> str:
    return "; ".join(map(_format_break, breaks))


def parse_priority(text: str) -> int:
    """Read "low", "normal", "high", or a whole number from -9 to 9. Higher is served first."""
    word = _plain(text)
    if re.fullmatch(r"[+-]?\d(\.0+)?", word):
        return int(float(word))
    if (priority := (_PRIORITIES | _OTHER_PRIORITIES).get(word)) is None:
        raise InputError(f"{quote(text)} is not low, normal, high or a whole number from -9 to 9")
    return priority


def format_priority(priority: int) -> str:
    return next((word for word, level in _PRIORITIES.items() if level == priority), str(priority))


def _plain(text: str) -> str:
    return re.sub(r"[ \t]+", " ", plain_signs(parse_text(text, _LONGEST_TEXT)).lower())


def _parts(text: str) -> list[str]:
    return [part.strip() for part in _DIVIDER.split(text) if part.strip()]


def _break(text: str) -> Break | int:
    if re.search("-| to ", text) and not re.search(r"min|between|starting|from|h \(?\d+:", text):
        start, end = parse_hours(text)
        return Break((end - start) % DAY_SECONDS, start, start)
    if not (match := _BREAK.fullmatch(text)) or re.fullmatch(r"[1-9]\d:\d\d(:00)?", text):
        raise InputError(
            f'{quote(text)} is not a break, such as "12:00-12:30", "30 min after 4 h" or '
            '"30 min between 11:30 and 13:30"'
        )
    length = match["length"].strip()
    seconds = parse_shift_length(length) if ":" in length else parse_duration(length, 60)
    after = parse_shift_length(match["after"]) if match["after"] else None
    when = match["when"] or match["window"]
    if not when and after is None:
        return seconds
    starts = _starts(match["word"], when, seconds) if when else (None, None)
    return Break(seconds, *starts, after)


def _starts(word: str | None, when: str, seconds: int) -> tuple[int | None, int | None]:
    """The earliest and the latest start of a break."""
    if word == "starting by":
        return None, parse_time(when)
    if not re.search("-| and | to ", when):
        return parse_time(when), parse_time(when)
    start, end = parse_hours(when.replace(" and ", "-"))
    if word == "starting":
        return start, end
    if (end - start) % DAY_SECONDS < seconds:
        raise InputError(f"a break of {exact_duration(seconds)} does not fit in {quote(when)}")
    return start, (end - seconds) % DAY_SECONDS


def _format_break(pause: Break) -> str:
    earliest, latest, seconds = pause.earliest_seconds, pause.latest_seconds, pause.seconds
    if pause.after_seconds:
        when = f"after {exact_duration(pause.after_seconds)}"
    elif earliest is None or latest is None:
        when = f"starting by {format_time(latest)}"
    elif seconds % 60 or not earliest <= latest <= DAY_SECONDS - seconds:
        when = f"starting {format_shifts([(earliest, latest)])}"
        when = f"at {format_time(earliest)}" if earliest == latest else when
    elif earliest == latest:
        return format_shifts([(earliest, earliest + seconds)])
    else:
        when = f"between {format_time(earliest)} and {format_time(latest + seconds)}"
    return f"{exact_duration(seconds)} {when}"
