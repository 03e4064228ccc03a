"""Posted times that are spread over columns, such as "Last collection (Mon-Fri)" and "Sat"."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from routing_app.exchange.cells.days import (
    DAY_WORDS,
    LIST_WORDS,
    RANGE_WORDS,
    WEEK,
    WEEKDAYS,
    days_of,
    format_days,
    plain_words,
)
from routing_app.exchange.cells.posted_times import read_week
from routing_app.exchange.cells.values import is_placeholder
from routing_app.exchange.errors import quote
from routing_app.exchange.formats.headings import EMPTY_WORDS, simplify
from routing_app.exchange.formats.tables import Field, Table
from routing_app.planning import DAYS, InputError, PostedTimes
from routing_app.planning.inputs import BOX_FIELDS
from routing_app.planning.inputs.windows import PostedTime, Window, in_turn

_SATURDAY, _SUNDAY = 5, 6
_NOON = 12 * 3600
_LATEST_PM = 10 * 3600  # Under "PM", 5:00 is 17:00, but 11:30 is hardly 23:30.
# A heading with no days needs one of these. "hdl" is La Poste's "heure limite de depot".
_COLLECTING = (
    "collection collections collect coll collec posted pickup pickups pick clearance clearances "
    "leerung leerungen leerungs levee levees hdl lichting recogida"
)
_BESIDES = (
    "time times last final latest lct up at on for from day days hours hour hh mm 24 h hrs local "
    "schedule scheduled box postbox mailbox mail post meta extra extras zeit zeiten letzte heure "
    "heures horaire horaires derniere de du la le hora"
)
# Each of these marks one of several collections a day.
_ORDINALS = "first second third 1st 2nd 3rd am pm morning afternoon evening early late 0 1 2 3 4"
_VOCABULARY = {
    *f"{_COLLECTING} {_BESIDES} {_ORDINALS}".split(),
    *(*DAY_WORDS, *RANGE_WORDS, *LIST_WORDS, *EMPTY_WORDS),
}
_TOKEN = re.compile("|".join(map(re.escape, sorted(_VOCABULARY, key=len, reverse=True))) + r"|\w")
# Beside a column for Saturday, these mean the days before it.
_WORKING_WEEK = re.compile(
    r"(?:work(?:ing)?[ _]?)?(?:week(?![ _]?(?:day|end))|wk(?!day))|work(?:ing)?[ _]?days?|woche"
    r"|werktags?|werkdagen|semana|laborables|settimana|feriali",
    re.IGNORECASE,
)
_NO_COLLECTION: PostedTimes = ((),) * len(WEEK)


class _Meaning(NamedTuple):
    days: tuple[int, ...] = ()  # Empty if the heading names none.
    ordinal: str = ""


class _Cell(NamedTuple):
    week: PostedTimes | None  # None for "-" and "n/a".
    names_days: bool = False


@lru_cache(maxsize=1024)  # Thousands of boxes share a handful of labels.
def _read_cell(text: str) -> _Cell:
    return _Cell(None) if text == "[]" or is_placeholder(text) else _Cell(*read_week(text))


def _field(name: str, label: str, headings: str = "") -> Field:
    return Field(name, label, _read_cell, headings, placeholders=True)


_USUAL_MEANINGS = {
    "posted_times": _Meaning(),
    "weekdays": _Meaning(WEEKDAYS),
    **{key: _Meaning((day,)) for day, key in enumerate(DAYS)},
}
TIME_FIELDS = (
    _field("posted_times", "posted times", BOX_FIELDS["posted_times"].headings.replace("_", "")),
    _field("weekdays", "posted times on Monday to Friday"),
    *(_field(key, f"posted times on {name}") for key, name in DAYS.items()),
)


def is_time_field(name: str) -> bool:
    return name in _USUAL_MEANINGS or name.startswith("times_in_")


class TimeColumns:
    """What a table's headings say of posted times, and the week that its cells add up to.

    Days that TIME_FIELDS lack, and further collections, get `own_fields`.
    """

    def __init__(self, table: Table) -> None:
        self.headings = table.headings
        self.meanings = dict(_USUAL_MEANINGS)
        self.own_fields: list[Field] = []
        self.guess: dict[str, int] = {}
        self.weekdays_assumed = self.unknown = 0  # Counts of rows.
        names = {meaning: name for name, meaning in _USUAL_MEANINGS.items()}
        usual = TIME_FIELDS[0].ranks
        ranks = [usual.get(simplify(heading), len(usual)) for heading in table.headings]
        meanings = list(map(_meaning_of, table.headings))
        if any(one and one.days[:1] == (_SATURDAY,) for one in meanings):
            meanings = [
                meaning or _meaning_of(_WORKING_WEEK.sub(" weekday ", heading))
                for heading, meaning in zip(table.headings, meanings, strict=True)
            ]
        # Only among other days is "M" Monday, and not a measure.
        shortest = 1 if sum(bool(one and one.days) for one in meanings) > 3 else 2
        for column in sorted(range(len(ranks)), key=ranks.__getitem__):
            heading, meaning = table.headings[column], meanings[column]
            if meaning is None or len(heading) < shortest or not _fits(table, column, meaning):
                continue
            if meaning not in names:
                name = names[meaning] = f"times_in_{column}"
                self.meanings[name] = meaning
                days = f" on {format_days(meaning.days)}" if meaning.days else ""
                ordinal = f" ({meaning.ordinal})" if meaning.ordinal else ""
                self.own_fields.append(_field(name, f"posted times{days}{ordinal}"))
            self.guess.setdefault(names[meaning], column)

    def take_week(self, values: dict[str, Any], columns: Mapping[str, int]) -> PostedTimes | None:
        """Remove a row's times from its values, and join them.

        A column for fewer days overrules one for more. Those of different ordinals add up.
        """
        cells = {name: values.pop(name) for name in self.meanings if name in values}
        if all(cell.week is None for cell in cells.values()):
            self.unknown += any(self.meanings[name].days for name in cells)
            return None
        usual_days = self._usual_days(columns)
        weeks: dict[str, dict[int, tuple[PostedTime, ...]]] = defaultdict(dict)
        for name in sorted(cells, key=lambda name: -len(self.meanings[name].days or range(8))):
            (days, ordinal), cell = self.meanings[name], cells[name]
            week = cell.week or _NO_COLLECTION
            if "pm" in ordinal.split():
                week = tuple(tuple(map(_after_noon, times)) for times in week)
            if days and cell.names_days and any(week[day] for day in WEEK if day not in days):
                heading = quote(self.headings[columns[name]])
                raise InputError(f"the times under {heading} are for other days than it names")
            if not days and not cell.names_days and any(week):
                days = usual_days
                self.weekdays_assumed += days != WEEK
            weeks[ordinal] |= {day: week[day] for day in days or WEEK}
        return tuple(
            in_turn(time for week in weeks.values() for time in week.get(day, ())) for day in WEEK
        )

    def notes(self, columns: Mapping[str, int]) -> Iterator[str]:
        """What had to be assumed in the rows taken so far."""
        if self.weekdays_assumed and _SUNDAY not in self._weekend_columns(columns):
            yield (
                "Saturday has a column of its own, so a time with no days is taken as Monday to "
                "Friday, with no collection on Sunday"
            )
        if self.unknown:
            yield (
                f'Boxes with only "-" or "n/a" for times may be emptied on any day at any time '
                f'({self.unknown:,} here). Write "closed" for no collection'
            )

    def _weekend_columns(self, columns: Mapping[str, int]) -> set[int]:
        named = (self.meanings[name].days for name in columns if name in self.meanings)
        return {day for days in named if days and days[0] >= _SATURDAY for day in days}

    def _usual_days(self, columns: Mapping[str, int]) -> tuple[int, ...]:
        """The days of a time that names none: those before the weekend's own columns."""
        return WEEK[: min(self._weekend_columns(columns), default=len(WEEK))]


def _after_noon(time: PostedTime) -> PostedTime:
    if isinstance(time, Window):
        return Window(*(end + _NOON * (time.opens < _LATEST_PM and end < _NOON) for end in time))
    return time + _NOON * (time < _LATEST_PM)


def names_times(heading: str) -> bool:
    return _meaning_of(heading) is not None


def _holds_times(table: Table, column: int) -> bool:
    for text in table.examples(column):
        with suppress(InputError):
            if any(read_week(text)[0]):
                return True
    return False


def _fits(table: Table, column: int, meaning: _Meaning) -> bool:
    if _is_sure(table.headings[column], meaning) or _holds_times(table, column):
        return True
    try:  # A day on which every box is closed.
        return bool(meaning.days and [_read_cell(text) for text in table.examples(column)])
    except InputError:
        return False


def _is_sure(heading: str, meaning: _Meaning) -> bool:
    """Whether cells that are no times are mistakes, not a sign that the column is another."""
    simple = simplify(heading)
    is_days = len(simple) > 2 and set(_tokens(heading)) <= {*DAY_WORDS, *RANGE_WORDS, *LIST_WORDS}
    is_usual = re.search("collectiontime|lastcollection|daycollection", simple) and meaning.days
    return is_days or bool(is_usual) or simple in TIME_FIELDS[0].ranks


def _tokens(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", heading[:100])
    return _TOKEN.findall(plain_words(spaced))


def _meaning_of(heading: str) -> _Meaning | None:
    tokens = _tokens(heading)
    if not _VOCABULARY.issuperset(tokens):
        return None
    ordinal = " ".join(token for token in tokens if token in _ORDINALS.split())
    places = [at for at, token in enumerate(tokens) if token in DAY_WORDS]
    if not places:
        is_collecting = any(token in _COLLECTING.split() for token in tokens)
        return _Meaning((), ordinal) if is_collecting else None
    days = _days_of(tokens[places[0] : places[-1] + 1])
    return _Meaning(days, ordinal) if days else None


def _days_of(tokens: Sequence[str]) -> tuple[int, ...]:
    """A database's "mon_fri" has lost its dash, but "tue_thu" may as well have lost a comma."""
    if not {*DAY_WORDS, *RANGE_WORDS, *LIST_WORDS}.issuperset(tokens):
        return ()
    try:
        if not DAY_WORDS.issuperset(tokens):
            return tuple(sorted(set(days_of(" ".join(tokens)))))
        days = days_of(",".join(tokens))
        if len(tokens) == len(days) == 2 and days[1] - days[0] > 1:
            return WEEK[: days[1] + 1] if days[0] == 0 and days[1] >= 3 else ()
        return tuple(sorted(set(days)))
    except InputError:
        return ()
