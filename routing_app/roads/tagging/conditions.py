"""Which values of a tag a van may meet on its shift (Conditional restrictions)."""

import operator
import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timedelta
from enum import IntEnum
from functools import lru_cache

import opening_hours

from routing_app.roads.choices import VanProfile
from routing_app.roads.tagging.units import METRES, TONNES, amount

Tags = Mapping[str, str]

MEASURES = {
    "height": ("height_metres", METRES),
    "width": ("width_metres", METRES),
    "length": ("length_metres", METRES),
    "weight": ("weight_tonnes", TONNES),
    "weightrating": ("weight_tonnes", TONNES),
}
COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
PURPOSES = {"delivery", "destination"}
# Key:access: the users and modes of transport that a post van is not.
OTHER_USERS = {
    *("agricultural", "forestry", "military", "disabled", "hov", "hazmat"),
    *("emergency", "emergency_vehicle", "ambulance", "fire", "police"),
    *("psv", "bus", "minibus", "school_bus", "tourist_bus", "coach", "taxi", "share_taxi", "tram"),
    *("foot", "pedestrian", "bicycle", "horse", "carriage", "ski", "snowmobile", "golf_cart"),
    *("motorcycle", "moped", "mofa", "atv", "motorhome", "caravan"),
}
SUN_EVENTS = ("dawn", "sunrise", "sunset", "dusk")

_COMMENT = re.compile(r'(?<!\d)"[^"]*"')  # After a digit, the mark stands for inches.
_RULE = re.compile(r"([^@;]+)@\s*(?:\(([^@]*)\)|([^;@]*)(?=[;,]|$))")
_MEASURE = re.compile(r"(\w+)\s*([<>]=?)(.*)")
# Key:opening_hours wants a space after a comma that begins a further rule, and none before any.
_FURTHER_RULE = re.compile(r"(:\d\d\+?|\boff|\bclosed|\bopen),(?=[a-z])", re.IGNORECASE)
_DAYS_THEN_TIME = re.compile(r"\b(Mo|Tu|We|Th|Fr|Sa|Su|PH|SH),\s*(?=\d\d?:)", re.IGNORECASE)


class Holds(IntEnum):
    NEVER = 0
    MAYBE = 1  # For part of the shift, on some dates, or nobody can tell.
    ALWAYS = 2


def in_force(
    tags: Tags, keys: Iterable[str], van: VanProfile, calling: bool = False
) -> list[str | None]:
    """Every value that may decide, given `keys` from the most specific on. None is no value.

    A van is `calling` if it has a stop on the road, and is not just driving through.
    """
    values: list[str | None] = []
    for key in keys:
        for value, condition in reversed(rules_of(tags, key)):  # The last one wins.
            state = holds(condition, van, calling)
            if state != Holds.NEVER:
                values.append(value)
            if state == Holds.ALWAYS:
                return values
        if key in tags:
            return [*values, tags[key]]
    return [*values, None]


def rules_of(tags: Tags, key: str) -> list[tuple[str, str]]:
    """Each value of the key's conditional tag, with its condition."""
    if not (text := tags.get(f"{key}:conditional")):
        return []
    text = _COMMENT.sub('"comment"', text)  # Its words must not be read as syntax.
    return [(value.strip(", "), inner or bare) for value, inner, bare in _RULE.findall(text)]


def holds(condition: str, van: VanProfile, calling: bool = False) -> Holds:
    return min(_term_holds(term, van, calling) for term in _terms(condition))


def hours_hold(text: str, van: VanProfile) -> Holds:
    """For opening hours, with their commas as mappers type them."""
    text = re.sub(r"\s+,", ",", text).strip(", ")
    text = _DAYS_THEN_TIME.sub(r"\1 ", _FURTHER_RULE.sub(r"\1, ", text))
    return _hours_hold(text, van, date.today())


def sizes_in(condition: str) -> set[tuple[str, float | None]]:
    """The van's fields that a condition tests, each with its threshold."""
    matches = filter(None, map(_MEASURE.fullmatch, _terms(condition)))
    known = ((*MEASURES[match[1]], match[3]) for match in matches if match[1] in MEASURES)
    return {(field, amount(text, units)) for field, units, text in known}


def _terms(condition: str) -> list[str]:
    return [term.strip("() ") for term in re.split(r"\s+and\s+", condition, flags=re.IGNORECASE)]


def _term_holds(term: str, van: VanProfile, calling: bool) -> Holds:
    users = {word.strip() for word in re.split(r"[;,]|\sor\s", term.lower())}
    if calling and users & PURPOSES and all(user.isidentifier() for user in users):
        return Holds.ALWAYS
    if users <= PURPOSES | OTHER_USERS:
        return Holds.NEVER
    match = _MEASURE.fullmatch(term)
    if match and match[1] in MEASURES:
        field, units = MEASURES[match[1]]
        if (limit := amount(match[3], units)) is None:
            return Holds.MAYBE
        return Holds.ALWAYS if COMPARISONS[match[2]](getattr(van, field), limit) else Holds.NEVER
    return hours_hold(term, van)


@lru_cache(maxsize=4096)
def _hours_hold(text: str, van: VanProfile, today: date) -> Holds:
    """A shift has a weekday but no date, so try it on each such day of the coming year."""
    if any(event in text for event in SUN_EVENTS) or not opening_hours.validate(text):
        return Holds.MAYBE
    hours, seen = opening_hours.OpeningHours(text), set()
    for ahead in range(366):
        midnight = datetime.combine(today + timedelta(ahead), time())
        if van.weekday in (None, midnight.weekday()):
            shift = (midnight + timedelta(seconds=s) for s in (van.start_seconds, van.end_seconds))
            # A comment, such as "on school days", is a further condition that nobody can test.
            seen |= {
                "unknown" if note else str(state) for *_, state, note in hours.intervals(*shift)
            }
            if seen not in ({"open"}, {"closed"}):
                return Holds.MAYBE
    return Holds.ALWAYS if seen == {"open"} else Holds.NEVER
