"""The kinds of value that a field can have: how each is typed, shown, exported and stored.

A value is as planning has it. A stored value is as the models, the API and the history have it.
"""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING, astuple, dataclass, field
from functools import lru_cache, partial
from operator import attrgetter
from typing import Any

from routing_app.exchange.cells import coordinates, stops, values, working_day
from routing_app.exchange.cells.days import parse_days
from routing_app.exchange.cells.posted_times import format_posted_times, parse_posted_times
from routing_app.exchange.cells.times import format_times, parse_time, parse_times
from routing_app.exchange.cells.values import show_number
from routing_app.exchange.errors import quote
from routing_app.exchange.safe_json import load_json
from routing_app.planning import InputError
from routing_app.planning.inputs.box import FIRST, LOAD_DAYS
from routing_app.planning.inputs.declaring import Declaration, Fields
from routing_app.wording import DAY_SECONDS, DAYS, exact_duration, format_time

MEASURES = (
    "kg kgs kilos kilograms g t tonnes tons lb lbs l litres liters m 3 cbm cubic cu ft metres"
)
_AMOUNTS = f"{MEASURES} sacks bags trays items letters pieces units no number"
_CURRENCIES = "eur euro euros gbp usd cad aud nzd chf sek nok dkk pln dollars pounds"
_ON_A_CLOCK = "time hh mm ss hhmm 24 h hr local"
_AT_MOST = "max maximum overall total"
_PLACES = (
    "wgs 84 epsg 4326 decimal degrees deg dd dms gps location position geo geometry point "
    "coordinates coords address"
)
_NESTED = f"{_PLACES} geocoded column geolocation center centre centroid 1 2 d property"

_DURATIONS = {
    "s": "sec secs second seconds sek sekunden",
    "min": "m mins minute minutes minuten",
    "h": "hr hrs hour hours std stunden heures",
}
_LENGTHS = {"m": "metres meters", "cm": "", "mm": "", "ft": "feet", "in": "inch inches"}
_WEIGHTS = {"t": "tonnes tonne", "kg": "kgs kilos kilograms", "lb": "lbs pounds"}
_DISTANCES = {"km": "kms kilometres kilometers", "mi": "mile miles"}


def _listed(value: Any) -> Any:
    return list(map(_listed, value)) if isinstance(value, tuple) else value


@dataclass(frozen=True)
class Kind:
    stored_as: type  # If this is str, the value is stored as it is shown.
    read: Callable[[str], Any] = str  # It raises InputError for what it cannot read.
    show: Callable[[Any], str] = show_number
    read_cell: Callable[[str], Any] | None = None  # Where a file may say more than a form.
    write_cell: Callable[[Any], Any] | None = None  # Where an export differs from what is shown.
    store: Callable[[Any], Any] = _listed

    # The units that a column's heading may give, each with its other spellings.
    units: Mapping[str, str] = field(default_factory=dict, hash=False)
    unit: str = ""  # That of a bare number, where a label leaves it open.
    asides: str = ""  # Further words that a heading may have.
    amount: bool = False  # Whether it is a number that may run into thousands.


def _read_size(parse: Callable[[str], float], most: int, unit: str, small: str, text: str) -> float:
    """A bare number above `most` is far more likely in a `small` unit than a van's real size."""
    if (size := parse(text)) > most and values.is_bare_number(text):
        small = "mm" if small == "cm" and size >= 1000 else small
        raise InputError(f'{quote(text)} was read as {unit}. If it is not, write "{text} {small}"')
    return size


def _read_seconds(text: str, unit_seconds: int = 1) -> int:
    seconds = values.parse_duration(text, unit_seconds)
    if not 0 <= seconds <= DAY_SECONDS:
        raise InputError(f"{quote(text)} is not from 0 to 24 hours")
    return seconds


def _read_paid_hours(text: str) -> int:
    is_none = re.fullmatch(r"0[0:.,]* ?[a-z]*", text.lower())
    return 0 if is_none else values.parse_shift_length(text)


def _show_hours(seconds: int) -> str:
    return exact_duration(seconds) if seconds % 60 else format_time(seconds)


def _read_working_days(text: str) -> tuple[str, ...]:
    if not (days := parse_days(text)):
        raise InputError("name at least one day, or leave this blank for every day")
    return days


def _show_days(days: Iterable[str]) -> str:
    return ", ".join(day.title() for day in days)


def _read_day_loads(text: str) -> dict[str, float]:
    loads: dict[str, float] = {}
    for part in filter(str.strip, re.split(r";|(?<=\d),? (?=[^\W\d])", text)):
        if not (match := re.fullmatch(r"(\D+?)[ :]+(-?[\d.,]+)", part.strip())):
            raise InputError('write each day with its load, such as "Mon 2.5; Sat 1"')
        which = FIRST if match[1].lower().endswith(FIRST) else ""
        for day in parse_days(match[1][: -len(which) or None]):
            if day + which in loads:
                raise InputError(f"{DAYS[day]} has two loads")
            loads[day + which] = values.parse_number(match[2])
    return loads


def _show_day_loads(loads: Mapping[str, float]) -> str:
    days = (day for day in LOAD_DAYS if day in loads)
    return "; ".join(f"{day.capitalize()} {show_number(loads[day])}" for day in days)


def _show_positions(positions: Iterable[tuple[float, float]], divider: str = "\n") -> str:
    return divider.join(f"{show_number(lat)}, {show_number(lon)}" for lat, lon in positions)


def _read_names(text: str) -> frozenset[str] | None:
    if text.startswith('["') or text == "[]":
        names = [str(name) for name in load_json(text)]
    else:
        names = text.replace("|", ";").split(";" if ";" in text or "|" in text else ",")
    return frozenset(filter(None, map(str.strip, names))) or None


def _write_names(names: Iterable[str]) -> str:
    if any(re.search(r"[;,|\[]", name) or values.is_placeholder(name) for name in names):
        return json.dumps(sorted(names), ensure_ascii=False)
    return "; ".join(sorted(names))


_number = partial(Kind, float, write_cell=float)
_duration = partial(Kind, int, show=exact_duration, units=_DURATIONS)
_time = partial(Kind, int, show=format_time, asides=_ON_A_CLOCK)

# fmt: off
KINDS = {
    "text": Kind(str, show=str),
    "long text": Kind(str, show=str),
    "yes or no": Kind(
        bool, values.parse_yes_no, lambda yes: "yes" if yes else "no", asides="y n yes no"),
    "kind of stop": Kind(str, stops.parse_kind, str),
    "priority": Kind(int, working_day.parse_priority, working_day.format_priority),

    "factor": _number(values.parse_factor, units={"%": "percent"}),
    "money": _number(values.parse_number, asides=_CURRENCIES, amount=True),
    "rate": _number(values.parse_number),
    "load": _number(values.parse_number, asides=_AMOUNTS, amount=True),
    "km": _number(values.parse_km, units=_DISTANCES, asides=_AT_MOST, amount=True),
    "metres": _number(
        partial(_read_size, values.parse_metres, 20, "metres", "cm"), units=_LENGTHS,
        asides=_AT_MOST),
    "tonnes": _number(
        partial(_read_size, values.parse_tonnes, 100, "tonnes", "kg"), units=_WEIGHTS,
        asides=_AT_MOST, amount=True),
    "pace": _number(stops.parse_pace, units=_DURATIONS, unit="s"),
    "lateness": Kind(
        int, stops.parse_lateness, stops.format_lateness, write_cell=stops.lateness_cell,
        units=_DURATIONS, unit="min"),

    # These are all in seconds, and are named for what a bare number counts.
    "seconds": _duration(_read_seconds, write_cell=int, unit="s", amount=True),
    "minutes": _duration(partial(_read_seconds, unit_seconds=60), unit="min"),
    "hours": _duration(values.parse_shift_length, show=_show_hours, unit="h", asides="hh mm"),
    # In these two, 0 is none, and is shown as a blank.
    "paid minutes": _duration(
        partial(_read_seconds, unit_seconds=60), unit="min",
        show=lambda seconds: exact_duration(seconds) if seconds else ""),
    "paid hours": _duration(
        _read_paid_hours, unit="h", asides="hh mm",
        units={"h": _DURATIONS["h"], "minutes": "mins minuten"},  # Here "min" is the minimum.
        show=lambda seconds: _show_hours(seconds) if seconds else ""),

    "time": _time(parse_time),
    "start time": _time(lambda text: 0 if text.lower() == "midnight" else parse_time(text)),
    "end time": _time(lambda text: parse_time(text) or DAY_SECONDS),
    "cut-off": _time(parse_time, read_cell=parse_times),
    "times": Kind(list, parse_times, format_times, asides=_ON_A_CLOCK),
    "shifts": Kind(str, working_day.parse_shifts, working_day.format_shifts, asides=_ON_A_CLOCK),
    "breaks": Kind(
        str, working_day.parse_breaks, working_day.format_breaks, working_day.read_breaks,
        units=_DURATIONS, asides="duration"),
    # Thousands of boxes share a handful of labels.
    "posted times": Kind(str, lru_cache(1024)(parse_posted_times), format_posted_times),
    "days": Kind(str, parse_days, _show_days),
    "working days": Kind(str, _read_working_days, _show_days, parse_days),
    "day loads": Kind(
        dict, _read_day_loads, _show_day_loads,
        store=lambda loads: {day: loads[day] for day in LOAD_DAYS if day in loads}),

    "latitude": _number(
        coordinates.parse_latitude, read_cell=partial(coordinates.read_angle, hemispheres="NS"),
        units={"S": "s south"}, asides=f"{_NESTED} n north y"),
    "longitude": _number(
        coordinates.parse_longitude, read_cell=partial(coordinates.read_angle, hemispheres="EW"),
        units={"W": "w west"}, asides=f"{_NESTED} e east x"),
    "position": Kind(list, coordinates.read_pair, asides=_PLACES),
    "positions": Kind(
        list, coordinates.read_pairs, _show_positions,
        write_cell=partial(_show_positions, divider=" | ")),
    "markers": Kind(
        list, show=lambda markers: str(len(markers)),
        store=lambda markers: [list(astuple(marker)) for marker in markers]),
    "columns": Kind(list, show=lambda cells: "; ".join(map(": ".join, cells))),
    "types": Kind(
        list, lambda text: tuple(sorted(_read_names(text) or ())), ", ".join,
        write_cell=_write_names),

    # The history has these by name. A model has them as relations, and the API by id.
    "depot": Kind(object, show=str, store=lambda depot: depot and depot.name),
    "own depot": Kind(str, lambda text: "" if text.casefold() == "any" else text, str),
    "vans": Kind(
        list, _read_names, ", ".join, write_cell=_write_names,
        store=lambda names: sorted(names or ())),
}
# fmt: on


def to_stored(field: Declaration, value: Any) -> Any:
    kind = KINDS[field.kind]
    if kind.stored_as is str:
        return kind.show(value) if value else ""
    return kind.store(value)


def from_stored(field: Declaration, stored: Any) -> Any:
    kind = KINDS[field.kind]
    if kind.stored_as is not str:
        return stored
    return kind.read(stored) if stored or field.default is MISSING else field.default


def stored_default(field: Declaration) -> Any:
    return None if field.default is MISSING else to_stored(field, field.default)


def show_stored(field: Declaration, stored: Any) -> str:
    return stored if isinstance(stored, str) else KINDS[field.kind].show(stored)


def stored_values(fields: Fields, thing: object) -> dict[str, Any]:
    """All that planning's Box, Van or Depot says, as it is stored, by the fields' names."""
    return {
        name: to_stored(field, attrgetter(field.attribute)(thing))
        for name, field in fields.items()
        if field.attribute
    }
