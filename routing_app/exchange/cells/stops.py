"""What a stop is, how late it may be emptied, and how much longer its load makes that take."""

import re

from routing_app.exchange.cells.values import parse_duration, parse_number, plain_signs
from routing_app.exchange.errors import quote
from routing_app.planning import InputError
from routing_app.planning.inputs.windows import ALL_DAY

_KINDS = {
    "box": r"((post|mail|letter|street|collection|pillar|wall|lamp) ?)?box(es)?|pillar|wall|lamp",
    "counter": r"(post ?office )?counters?|post ?offices?",
    "customer": r"(business )?customers?|business(es)?|firms?",
}
_ANY_TIME = "any time"


def parse_kind(text: str) -> str:
    """Read "box", "counter" or "customer", or a longer name such as "post office"."""
    words = " ".join(re.split(r"[\s_-]+", plain_signs(text[:100]).lower()))
    for kind, names in _KINDS.items():
        if re.fullmatch(names, words):
            return kind
    raise InputError(f"{quote(text)} is not box, counter or customer")


def parse_lateness(text: str) -> int:
    """Read "15", "2 h", "1:30" or "any time" as minutes."""
    late = plain_signs(text[:100]).lower()
    if re.fullmatch(r"(any( ?time)?|all day|no limit|unlimited)( (min|h|s))?", late):
        return ALL_DAY
    seconds = parse_duration(re.sub(r"^(\d\d?:\d\d)( min| h)?$", r"\1:00", late), 60)
    if seconds % 60:
        raise InputError(f"{quote(text)} is not a whole number of minutes")
    return seconds // 60


def format_lateness(minutes: int) -> str:
    return str(lateness_cell(minutes))


def lateness_cell(minutes: int) -> int | str:
    return _ANY_TIME if minutes == ALL_DAY else minutes


def parse_pace(text: str) -> float:
    """Read "20", "0.5 s" or "1.5 min" as seconds, with their fraction."""
    if not (match := re.fullmatch(r"(.*\d) ?([a-z]+)", plain_signs(text[:100]).lower())):
        return parse_number(text)
    try:
        return parse_number(match[1]) * parse_duration(f"1 {match[2]}")
    except InputError:
        raise InputError(f'{quote(text)} is not a time such as "20 s" or "1.5 min"') from None
