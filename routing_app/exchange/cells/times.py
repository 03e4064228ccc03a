"""Times of day: one, a list of them, or a start and an end."""

import re
from collections.abc import Iterable, Sequence

from routing_app.exchange.cells.values import plain_signs
from routing_app.exchange.errors import quote
from routing_app.planning import InputError
from routing_app.planning.inputs.windows import PostedTime, Window
from routing_app.wording import DAY_SECONDS, format_time

_NOON = DAY_SECONDS // 2
_NAMED = {
    **dict.fromkeys(("noon", "midday", "mid-day", "midi"), _NOON),
    **dict.fromkeys(("midnight", "minuit"), DAY_SECONDS),
}
_NAMED_TIME = re.compile(rf"(?:12(?:[:.]00)? ?)?({'|'.join(_NAMED)})")
_ON_THE_DIAL = r"(0?[1-9]|1[0-2])(?:[:.]([0-5]\d)(?::00)?)?"
_TWELVE_HOUR = re.compile(rf"{_ON_THE_DIAL} ?([ap])(?:\.? ?m\.?)?")
_TWENTY_FOUR_HOUR = re.compile(
    r"(\d\d?)(?:[:.]| ?h ?)([0-5]\d)(?::00(?:\.0+)?)?(?: ?(?:h|hrs|uhr))?"
    r"|(\d\d)([0-5]\d)(?: ?hrs)?|(\d\d?) ?(?:h|uhr)"
)
# Databases give a time the first day of their calendar, and portals an offset of nothing.
_STAMPED = re.compile(r"(?:(?:1899-12-3[01]|1900-01-01|1970-01-01)[t ]|t)(.+?)(?:z|\+00:?00)?")
_UNTIL = re.compile("-|to|until|till|bis|à")
_SHARE_OF_DAY = re.compile(r"0\.(\d+)")


def parse_time(text: str) -> int:
    """Seconds after midnight, from "17:15", "5:15pm", "17.15" or a spreadsheet's 0.71875."""
    time = _plain(text).replace(",", ".")
    if stamped := _STAMPED.fullmatch(time):
        time = stamped[1]
    readings = {_on_clock(time), _as_share_of_day(time)} - {None}
    seconds = readings.pop() if len(readings) == 1 else None
    if seconds is None:
        fault = "could be a time or a share of a day" if readings else "is not a time of day"
        raise InputError(f'{quote(text)} {fault}. Write it like "17:15" or "5:15pm"')
    return seconds


def parse_times(text: str) -> tuple[int, ...]:
    """Read "12:30, 18:45" or "2 & 5 pm", in the order of the day."""
    listed = plain_signs(text[:2000]).lower().strip(",; ")
    if re.fullmatch(r"\d\d?,\d+", listed):  # A decimal comma, as no time is one or two digits.
        return (parse_time(listed),)
    return tuple(sorted(set(_in_a_row(_items(listed), False))))


def parse_times_and_windows(text: str) -> set[PostedTime]:
    """As `parse_times`, but any of them may be a window, such as "5:15-5:30pm"."""
    items = [_ends(item) for item in _items(plain_signs(text[:2000]).lower().strip(",; "))]
    if all(len(ends) == 1 for ends in items):
        return set(parse_times(text))
    times = iter(_in_a_row([end for ends in items for end in ends]))
    return {
        Window(next(times) % DAY_SECONDS, next(times) or DAY_SECONDS) if ends[1:] else next(times)
        for ends in items
    }


def _items(listed: str) -> list[str]:
    listed = re.sub(r"(:\d\d|[ap]m) (?=\d)", r"\1,", listed)
    items = re.split(r"(?:[,;&/|\n]|\b(?:and|et|und)\b)(?: ?and\b)?", listed)
    return [item.strip() for item in items]


def _ends(item: str) -> list[str]:
    """Both ends of a window, or else the item alone."""
    ends = [end.strip() for end in _UNTIL.split(item)]
    return ends if len(ends) == 2 and all(ends) and not _NAMED_TIME.fullmatch(item) else [item]


def format_times(times: Iterable[int]) -> str:
    return ", ".join(map(format_time, times))


def parse_hours(text: str) -> tuple[int, int]:
    """Read "08:00-16:30", "8am to 4:30pm" or "22:00-02:00". An end at midnight is 24:00."""
    hours = _plain(text).removeprefix("from ")
    ends = [end.strip() for end in _UNTIL.split(hours)]
    if len(ends) != 2:
        raise InputError(f'{quote(text)} is not a start and an end, such as "08:00-16:30"')
    if re.fullmatch(r"\d\d? ?- ?(1[3-9]|2[0-4])( ?h| ?uhr)?", hours):
        ends = [f"{end}h" if end.isdigit() else end for end in ends]
    start, end = _in_a_row(ends)
    if end <= start < _NOON + 3600 and re.fullmatch(r"[1-9][:.]\d\d", ends[1]):
        raise InputError(
            f"{quote(text)} could end at {format_time(end + _NOON)}, or at {format_time(end)} "
            "the next day. Write one of those"
        )
    return start % DAY_SECONDS, end or DAY_SECONDS


def _in_a_row(texts: Sequence[str], may_pass_midnight: bool = True) -> list[int]:
    """Times that may share an am or pm. One with neither is the nearest that keeps the order."""
    marked = [at for at, text in enumerate(texts) if _TWELVE_HOUR.fullmatch(text)]
    times = {at: parse_time(texts[at]) for at in marked}
    # Beside "5pm", the zero of "09:00" shows a 24-hour clock.
    zeros_tell = not any(texts[at].startswith("0") for at in marked)
    last = marked[-1] if marked else -1
    for at in (*range(last - 1, -1, -1), *range(last + 1, len(texts))):
        text = texts[at]
        if not (marked and re.fullmatch(_ON_THE_DIAL, text)) or (zeros_tell and text[0] == "0"):
            times[at] = parse_time(text)
        else:
            way = 1 if at > last else -1
            neighbour = times[at - way]
            gap = way * (parse_time(f"{text}am") - neighbour) % _NOON or _NOON
            if not (may_pass_midnight or 0 <= neighbour + way * gap < DAY_SECONDS):
                raise InputError(f"{quote(text)} could be am or pm here. Write which it is")
            times[at] = (neighbour + way * gap) % DAY_SECONDS
    return [times[at] for at in range(len(texts))]


def _plain(text: str) -> str:
    return " ".join(plain_signs(text[:100]).lower().split())


def _on_clock(time: str) -> int | None:
    if match := _NAMED_TIME.fullmatch(time):
        return _NAMED[match[1]]
    if match := _TWELVE_HOUR.fullmatch(time):
        return (int(match[1]) % 12 + 12 * (match[3] == "p")) * 3600 + int(match[2] or 0) * 60
    if match := _TWENTY_FOUR_HOUR.fullmatch(time):
        hours, minutes, *_ = [int(part) for part in match.groups() if part] + [0]
        seconds = hours * 3600 + minutes * 60
        return seconds if seconds <= DAY_SECONDS else None
    return None


def _as_share_of_day(time: str) -> int | None:
    """A spreadsheet's time that lost its format. It must be a whole minute, as far as it shows."""
    if not (match := _SHARE_OF_DAY.fullmatch(time)):
        return None
    minutes = float(time) * 1440
    shown_to = 1440 * 10.0 ** -min(max(len(match[1]), 4), 8)
    return round(minutes) * 60 if abs(minutes - round(minutes)) <= shown_to else None
