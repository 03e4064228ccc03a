"""Days of the week as people write them: "Mo-Fr", "Saturday & Sunday", "lundi au vendredi"."""

import re
import unicodedata
from collections.abc import Collection
from itertools import groupby

from routing_app.exchange.cells.values import plain_signs
from routing_app.exchange.errors import quote
from routing_app.planning import DAYS, InputError

WEEK = tuple(range(7))
WEEKDAYS = WEEK[:5]

# "Ma", "Di" and "Do" are left out, as each is another day in another language.
_SPELLINGS = (
    "monday mondays mon mo m lundi lun montag montags lunes lunedi maandag",
    "tuesday tuesdays tues tue tu mardi mar dienstag dienstags martes martedi dinsdag",
    "wednesday wednesdays weds wed we w mercredi mer mittwoch mittwochs mi miercoles mercoledi "
    "woensdag",
    "thursday thursdays thurs thur thu th jeudi jeu donnerstag donnerstags jueves giovedi "
    "donderdag",
    "friday fridays fri fr f vendredi ven freitag freitags viernes venerdi vrijdag",
    "saturday saturdays sat sa samedi sam samstag samstags sonnabend sabado sabato zaterdag",
    "sunday sundays sun su dimanche dim sonntag sonntags so domingo domenica zondag",
)
_DAYS = {name: day for day, names in enumerate(_SPELLINGS) for name in names.split()}
_GROUPS = {
    **dict.fromkeys(("daily", "everyday", "every day", "taglich"), WEEK),
    **dict.fromkeys(("weekdays", "weekday", "week days", "week day", "wkday", "mf"), WEEKDAYS),
    **dict.fromkeys(("semaine", "wochentags"), WEEKDAYS),
    **dict.fromkeys(("weekends", "weekend", "wochenende"), WEEK[5:]),
    # Public holidays are no day of the week, so a rule for them changes none.
    **dict.fromkeys(("ph", "holiday", "holidays", "bank holidays", "public holidays"), ()),
}
DAY_WORDS = frozenset((*_DAYS, *_GROUPS))
RANGE_WORDS = ("-", "through", "thru", "to", "au", "bis")
LIST_WORDS = (",", "&", "/", "+", "and", "et", "und")

_NAME = "|".join(sorted(DAY_WORDS, key=lambda word: (-len(word), word)))
_DAY = rf"(?<![a-z])(?:{_NAME})(?![a-z])\.?"
_JOINT = "|".join(map(re.escape, (*RANGE_WORDS, *LIST_WORDS)))
SELECTOR = re.compile(rf"({_DAY}(?: ?(?:, and|{_JOINT}) ?{_DAY})*):?")
_TOKEN = re.compile(rf"{_DAY}|{_JOINT}")


def plain_words(text: str) -> str:
    """In lower case, and without accents."""
    letters = unicodedata.normalize("NFD", plain_signs(text).lower())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def parse_days(text: str) -> tuple[str, ...]:
    """Read "Sat, Sun", "Mo-We" or "weekends" as keys of DAYS."""
    selector = " ".join(plain_words(text[:200]).replace(";", ",").split())
    if selector == "none":
        return ()
    if len(names := selector.split()) > 2 and all(name in _DAYS for name in names):
        selector = ",".join(names)
    if not SELECTOR.fullmatch(selector):
        raise InputError(f'{quote(text)} is not a list of days, such as "Sat, Sun" or "Mo-We"')
    days = days_of(selector)
    return tuple(name for day, name in enumerate(DAYS) if day in days)


def days_of(selector: str) -> list[int]:
    """The days that a match of SELECTOR names, with Monday as 0."""
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(selector):
        if token in LIST_WORDS:
            parts.append([])
        elif token not in RANGE_WORDS:
            parts[-1].append(token.rstrip("."))
    days: list[int] = []
    for ends in filter(None, parts):
        if len(ends) == 1 and ends[0] in _GROUPS:
            days += _GROUPS[ends[0]]
        elif len(ends) <= 2 and all(end in _DAYS for end in ends):
            start, stop = _DAYS[ends[0]], _DAYS[ends[-1]]
            days += [(start + step) % 7 for step in range((stop - start) % 7 + 1)]
        else:
            raise InputError(f"{quote(selector)} is not a range of days")
    return days


def format_days(days: Collection[int]) -> str:
    """As OSM writes them: "Mo-We,Fr"."""
    names = [name[:2] for name in DAYS.values()]
    runs = [list(run) for held, run in groupby(WEEK, days.__contains__) if held]
    return ",".join("-".join(dict.fromkeys((names[run[0]], names[run[-1]]))) for run in runs)
