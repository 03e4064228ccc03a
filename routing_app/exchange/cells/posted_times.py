"""Posted collection times, read as people have them and written as OSM's `collection_times`.

The notation is a part of https://wiki.openstreetmap.org/wiki/Key:opening_hours: rules divided
by ";", of which a later one replaces an earlier one on the days that it names. Other ways to
write a week, as on a box's label or in JSON, are first turned into that notation.
"""

import html
import re
from typing import Any

from routing_app.exchange.cells.days import SELECTOR, WEEK, days_of, format_days, plain_words
from routing_app.exchange.cells.times import parse_times_and_windows
from routing_app.exchange.cells.values import is_placeholder
from routing_app.exchange.errors import quote
from routing_app.exchange.safe_json import load_json
from routing_app.planning import InputError, PostedTimes
from routing_app.planning.inputs.windows import PostedTime, checked_week, in_words

_LONGEST_TEXT = 2000
_CLOSED = re.compile(
    r"off|closed|none|no|nil|no (collection|pick-? ?up|service)s?|not collected|ferme|"
    r"pas de levee|geschlossen|keine( leerung)?"
)
_LINE_BREAK = re.compile(
    r"</?(?:br|p|li|ul|div|tr) ?/?>|\\n|\r|\||(?:(?<=\d)|(?<=\d[ap]m))\. (?=[a-z]{2})"
)
_OTHER_MARKUP = re.compile(r"</?(?:b|i|em|strong|span|td|th|table|tbody) ?>")
_MERIDIEM = re.compile(r"(?<=\d) ?([ap])\.? ?m\b")
_ORDINAL = re.compile(r"\b(?:first|second|third|last|final|latest|1st|2nd|3rd)\b")
_PADDING = re.compile(
    rf"{_ORDINAL.pattern}|(?<!no )(?<!not )\b(?:collections?|collected|pick-? ?ups?)\b"
    r"|\b(?:times?|at|on|from|only|du|um)\b|(?<= )a(?= \d)|[()•*]"
)
_DAY_KEY = re.compile(r"(week|collection)?days?(ofweek|oftheweek|name)?")
_TIME_KEY = re.compile(r"(last|final)?(collection|pickup)?(times?)?|hours?|at")


def parse_posted_times(text: str) -> PostedTimes:
    """Read "Mo-Fr 09:00,17:00-17:30; Sa 12:00", the same in words, or JSON with days and times.

    A time with no days holds on all seven. Once days are named, the others have no collection.
    """
    return read_week(text)[0]


def read_week(text: str) -> tuple[PostedTimes, bool]:
    """The posted times, and whether the text names any days."""
    if len(text) > _LONGEST_TEXT:
        raise InputError(f"{quote(text)} is longer than {_LONGEST_TEXT:,} characters")
    notation = _notation_of(load_json(text)) if text.lstrip().startswith(("[", "{")) else text
    rules = _rules(notation)
    if not rules or is_placeholder(notation):
        raise InputError("no time is given")
    if not any(map(SELECTOR.search, rules)):
        return checked_week([_times(", ".join(rules))] * 7), False
    week: dict[int, set[PostedTime]] = {}
    earlier: list[dict[int, set[PostedTime]]] = []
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
    return checked_week([week.get(day, ()) for day in WEEK]), True


def format_posted_times(week: PostedTimes) -> str:
    """OSM's notation, such as "Mo-Fr 09:00,17:00; Sa 12:00". With no collection at all, "off"."""
    rules = []
    for times in dict.fromkeys(filter(None, week)):
        days = [day for day in WEEK if week[day] == times]
        rules.append(f"{format_days(days)} {','.join(map(in_words, times))}")
    return "; ".join(rules) or "off"


def _notation_of(value: Any) -> str:
    """The entries of a JSON list or object add up, as rules divided by commas do."""
    match value:
        case None:
            return "off"
        case str():
            return value
        case list():
            return ", ".join(map(_notation_of, value))
        case dict() if value and all(map(_is_days, value)):
            return ", ".join(f"{days} {_notation_of(at) or 'off'}" for days, at in value.items())
        case dict() if len(value) == 2:
            keyed = {re.sub("[^a-z]", "", key.lower()): part for key, part in value.items()}
            days = [_notation_of(keyed[key]) for key in keyed if _DAY_KEY.fullmatch(key)]
            times = [_notation_of(keyed[key]) for key in keyed if _TIME_KEY.fullmatch(key)]
            if days and times and _is_days(days[0]):
                return f"{days[0]} {times[0] or 'off'}"
    raise InputError(f'{quote(str(value))} has no readable "days" and "time"')


def _is_days(text: str) -> bool:
    return SELECTOR.fullmatch(plain_words(text)) is not None


def _rules(text: str) -> list[str]:
    text = _MERIDIEM.sub(r"\1m", plain_words(html.unescape(text)))
    text = _OTHER_MARKUP.sub(" ", _LINE_BREAK.sub("\n", text))
    return [rule for part in text.split(";") for rule in _rules_of_lines(part.split("\n"))]


def _rules_of_lines(lines: list[str]) -> list[str]:
    """A line goes on from the one above if it has no days, the same days, or says "last"."""
    rules: list[str] = []
    named: list[list[str]] = []
    for written in lines:
        line = " ".join(_PADDING.sub(" ", written).split()).lstrip(":-= ")
        if not line:
            continue
        if rules and not SELECTOR.search(rules[-1]) and _days_first(line) != line:
            line = f"{rules.pop()}, {line}"
        line = _days_first(line)
        days = SELECTOR.findall(line)
        if rules and not days and SELECTOR.fullmatch(rules[-1].rstrip(":-= ")):
            rules[-1] += f" {line}"
        elif rules and (not days or days in named or _ORDINAL.search(written)):
            rules[-1] += f", {line}"
        else:
            rules.append(line)
        named.append(days)
    return rules


def _days_first(line: str) -> str:
    """Turn "5pm Mon-Fri, noon Sat" round. OSM's two-letter days never come after their time."""
    *pieces, after = SELECTOR.split(line)
    if not pieces or not pieces[0] or after.strip(",. ") or not re.search("[a-z]{3}", pieces[1]):
        return line
    pairs = zip(pieces[::2], pieces[1::2], strict=True)
    return ", ".join(f"{days} {times.strip(',& ').removeprefix('and ')}" for times, days in pairs)


def _rule(rule: str, first: bool) -> dict[int, set[PostedTime]]:
    """The times on each day that a rule names."""
    before, *pieces = SELECTOR.split(rule)
    if before and (pieces or not first):
        raise InputError(f'{quote(rule)} does not begin with days, like "Mo-Fr 17:00"')
    if not pieces:
        return dict.fromkeys(WEEK, _times(rule))
    days: dict[int, set[PostedTime]] = {}
    for selector, text in zip(pieces[::2], pieces[1::2], strict=True):
        if not text.strip(",: "):
            raise InputError(f"{quote(selector)} has no time")
        times = _times(text)
        for day in days_of(selector):
            # "off" after a comma closes the day; a time adds to it.
            days[day] = days.get(day, set()) | times if times else set()
    return days


def _times(text: str) -> set[PostedTime]:
    text = text.lstrip(",:-= ").rstrip(",./& ").removesuffix(" and").removesuffix(" -")
    if not text or is_placeholder(text) or _CLOSED.fullmatch(text):
        return set()
    return parse_times_and_windows(text)
