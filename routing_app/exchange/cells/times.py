"""Posted collection times, read as people have them and written as OSM's `collection_times`.

The notation is a part of https://wiki.openstreetmap.org/wiki/Key:opening_hours: rules divided
by ";", of which a later one replaces an earlier one on the days that it names.
"""

import re
from itertools import groupby

from routing_app.exchange.cells.values import plain_signs
from routing_app.exchange.errors import quote
from routing_app.exchange.safe_json import load_json
from routing_app.planning import DAYS, InputError, PostedTimes, clock

_DAY_SECONDS = 86_400
_LONGEST_TEXT = 2000
_WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAYS = {
    spelling: day
    for day, name in enumerate(_WEEK)
    for spelling in (name[:2], name[:3], name, f"{name}s")
} | {"tues": 1, "weds": 2, "thur": 3, "thurs": 3}
# Public holidays are no day of the week, so a rule for them changes none.
_DAY_GROUPS = {
    "daily": range(7),
    "weekdays": range(5),
    "weekends": range(5, 7),
    **dict.fromkeys(("ph", "holiday", "holidays"), range(0)),
}
_CLOSED = ("off", "closed", "none", "no collection", "no collections")

_DAY = rf"(?<![a-z])(?:{'|'.join([*_DAYS, *_DAY_GROUPS])})(?![a-z])\.?"
_SELECTOR = re.compile(rf"({_DAY}(?: ?(?:-|to|,|&|and) ?{_DAY})*):?")
_TWELVE_HOUR = re.compile(r"(0?[1-9]|1[0-2])(?:[:.]([0-5]\d)(?::00)?)? ?([ap])\.? ?m\.?")
_TWENTY_FOUR_HOUR = re.compile(
    r"(\d\d?)[:.h]([0-5]\d)(?::00)?(?: ?(?:h|hrs|uhr))?|(\d\d)([0-5]\d)|(\d\d?) ?(?:h|uhr)"
)
_SHARE_OF_DAY = re.compile(r"0\.(\d+)")


def parse_time(text: str) -> int:
    """Seconds after midnight, from "17:15", "5:15pm", "17.15" or a spreadsheet's 0.71875."""
    time = " ".join(plain_signs(text[:100]).lower().split()).replace(",", ".")
    readings = {_on_clock(time), _as_share_of_day(time)} - {None}
    seconds = readings.pop() if len(readings) == 1 else None
    if seconds is None:
        fault = "could be a time or a share of a day" if readings else "is not a time of day"
        raise InputError(f'{quote(text)} {fault}. Write it like "17:15" or "5:15pm"')
    return seconds


def format_time(seconds: int | None) -> str:
    """HH:MM, or nothing for no time."""
    return "" if seconds is None else clock(seconds)[:-3]


def parse_hours(text: str) -> tuple[int, int]:
    """Read "08:00-16:30" or "8am to 4:30pm"."""
    ends = re.split("-|to", plain_signs(text[:100]).lower())
    if len(ends) != 2:
        raise InputError(f'{quote(text)} is not a start and an end, such as "08:00-16:30"')
    return parse_time(ends[0].strip()), parse_time(ends[1].strip())


def parse_days(text: str) -> tuple[str, ...]:
    """Read "Sat, Sun", "Mo-We" or "weekends" as keys of DAYS."""
    selector = " ".join(plain_signs(text[:200]).lower().replace(";", ",").split())
    if selector == "none":
        return ()
    if not _SELECTOR.fullmatch(selector):
        raise InputError(f'{quote(text)} is not a list of days, such as "Sat, Sun" or "Mo-We"')
    days = _days(selector.rstrip(":"))
    return tuple(name for day, name in enumerate(DAYS) if day in days)


def parse_posted_times(text: str) -> PostedTimes:
    """Read "Mo-Fr 09:00,17:00; Sa 12:00", or a JSON list of {"days": ..., "time": ...}.

    A time with no days holds on all seven. Once days are named, the others have no collection.
    """
    if len(text) > _LONGEST_TEXT:
        raise InputError(f"{quote(text)} is longer than {_LONGEST_TEXT:,} characters")
    notation = _notation_of_list(text) if text.lstrip().startswith("[") else text
    parts = [" ".join(part.split()) for part in re.split("[;\n]", plain_signs(notation).lower())]
    rules = [rule for rule in parts if rule]
    if not rules:
        raise InputError("no time is given")
    if not any(map(_SELECTOR.search, rules)):
        return (tuple(sorted(_times(", ".join(rules)))),) * 7
    week: dict[int, set[int]] = {}
    earlier: list[dict[int, set[int]]] = []
    for place, rule in enumerate(rules):
        days = _rule(rule, first=place == 0)
        if any(days.keys() == other.keys() and days != other for other in earlier):
            raise InputError(
                f"{quote(rule)} names the same days as an earlier rule. "
                'Write several collections a day like "Mo-Fr 09:00,17:00"'
            )
        earlier.append(days)
        week |= days
    if not week:
        raise InputError(f"{quote(text)} names no day of the week")
    return tuple(tuple(sorted(week.get(day, ()))) for day in range(7))


def format_posted_times(week: PostedTimes) -> str:
    """OSM's notation, such as "Mo-Fr 09:00,17:00; Sa 12:00". With no collection at all, "off"."""
    rules = []
    for times in dict.fromkeys(filter(None, week)):
        holds = [day_times == times for day_times in week]
        runs = [list(run) for held, run in groupby(range(7), holds.__getitem__) if held]
        clocks = map(format_time, times)
        rules.append(f"{','.join(map(_format_run, runs))} {','.join(clocks)}")
    return "; ".join(rules) or "off"


def _format_run(days: list[int]) -> str:
    ends = dict.fromkeys((days[0], days[-1]))
    return "-".join(_WEEK[day][:2].title() for day in ends)


def _on_clock(time: str) -> int | None:
    if time in ("noon", "12 noon", "midday"):
        return _DAY_SECONDS // 2
    if match := _TWELVE_HOUR.fullmatch(time):
        return (int(match[1]) % 12 + 12 * (match[3] == "p")) * 3600 + int(match[2] or 0) * 60
    if match := _TWENTY_FOUR_HOUR.fullmatch(time):
        hours, minutes, *_ = [int(part) for part in match.groups() if part] + [0]
        seconds = hours * 3600 + minutes * 60
        return seconds if seconds <= _DAY_SECONDS else None
    return None


def _as_share_of_day(time: str) -> int | None:
    """A spreadsheet's time that lost its format. It must be a whole minute, as far as it shows."""
    if not (match := _SHARE_OF_DAY.fullmatch(time)):
        return None
    minutes = float(time) * 1440
    shown_to = 1440 * 10.0 ** -min(max(len(match[1]), 4), 8)
    return round(minutes) * 60 if abs(minutes - round(minutes)) <= shown_to else None


def _notation_of_list(text: str) -> str:
    """The entries of a list add up, as rules divided by commas do."""
    entries = []
    for entry in load_json(text):
        match entry:
            case {"days": str(days), "time": str(time)} if _SELECTOR.fullmatch(
                days.lower().strip()
            ):
                entries.append(f"{days} {time}")
            case str():
                entries.append(entry)
            case _:
                raise InputError(f'{quote(str(entry))} has no readable "days" and "time"')
    return ", ".join(entries)


def _rule(rule: str, first: bool) -> dict[int, set[int]]:
    """The times on each day that a rule names."""
    before, *pieces = _SELECTOR.split(rule)
    if before and (pieces or not first):
        raise InputError(f'{quote(rule)} does not begin with days, like "Mo-Fr 17:00"')
    if not pieces:
        return dict.fromkeys(range(7), _times(rule))
    days: dict[int, set[int]] = {}
    for selector, text in zip(pieces[::2], pieces[1::2], strict=True):
        if not text.strip(", "):
            raise InputError(f"{quote(selector)} has no time")
        times = _times(text)
        for day in _days(selector):
            # "off" after a comma closes the day; a time adds to it.
            days[day] = days.get(day, set()) | times if times else set()
    return days


def _days(selector: str) -> list[int]:
    days: list[int] = []
    for part in re.split(",|&|and", selector.replace(".", "").replace(" ", "")):
        ends = re.split("-|to", part)
        if part in _DAY_GROUPS:
            days += _DAY_GROUPS[part]
        elif len(ends) <= 2 and all(end in _DAYS for end in ends):
            start, stop = _DAYS[ends[0]], _DAYS[ends[-1]]
            days += [(start + step) % 7 for step in range((stop - start) % 7 + 1)]
        else:
            raise InputError(f"{quote(selector)} is not a range of days")
    return days


def _times(text: str) -> set[int]:
    text = text.strip(", ")
    if text in _CLOSED:
        return set()
    if re.fullmatch(r"\d\d?,\d+", text):  # A decimal comma, as no time is one or two digits.
        return {parse_time(text)}
    return {parse_time(time.strip()) for time in re.split(",|&| and ", text)}
