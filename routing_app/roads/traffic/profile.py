"""How much longer than on empty roads a drive takes, and the JSON form of that."""

import json
import sys
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from routing_app.roads.choices import check_range
from routing_app.roads.errors import InputError
from routing_app.roads.traffic.luck import FIGURES, Luck

FORMAT = 1
DAY_KEYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
HOUR_SECONDS = 3600
# Wider lets a slip of the keyboard pass; narrower refuses a city that really is so slow.
LEAST_FACTOR, MOST_FACTOR = 0.2, 10
LONGEST_EMPTYING = 24 * HOUR_SECONDS
_MOST_EVIDENCE = 10**9


class ClassFactors(NamedTuple):
    """Factors by class of road. All but `country` are multiplied by the hour's."""

    fast: float = 1.0  # Motorways and trunk roads in town, with their ramps.
    main: float = 1.0  # Primary and secondary.
    tertiary: float = 1.0
    minor: float = 1.0
    turns: float = 1.0  # The time lost at turns, signals and gates in town.
    country: float = 1.0  # Any road outside town.


class RoadFactor(NamedTuple):
    """A further factor for one lane. Its line finds it on a newer map too, unlike an OSM id."""

    line: tuple[tuple[float, ...], ...]  # (lat, lon), in the direction of driving.
    factor: float


@dataclass(frozen=True, repr=False)
class Traffic:
    """Factors on free-flow times. Raises InputError if one is missing or out of range."""

    hours: tuple[tuple[float, ...], ...]  # For roads in town: 7 days from Monday, of 24 hours.
    source: str = ""  # What the factors rest on, in words.
    classes: ClassFactors = field(default_factory=ClassFactors)
    roads: tuple[RoadFactor, ...] = ()
    luck: Luck = field(default_factory=Luck)
    luck_basis: tuple[tuple[str, int], ...] = ()  # How much each figure was learned from.
    # Seconds, by box id. A plan goes by its boxes, to which `with_times_to_empty` gives these.
    times_to_empty: tuple[tuple[str, int], ...] = ()

    def __post_init__(self) -> None:
        if len(self.hours) != len(DAY_KEYS):
            raise InputError(f"A traffic profile needs 7 days, not {len(self.hours)}")
        for day, factors in zip(DAY_KEYS, self.hours, strict=True):
            if len(factors) != 24:
                raise InputError(f"Traffic on '{day}' needs 24 factors, not {len(factors)}")
            for hour, factor in enumerate(factors):
                _check_factor(f"{day} {hour:02}:00", factor)
        for name, factor in self.classes._asdict().items():
            _check_factor(f"the class '{name}'", factor)
        for road in self.roads:
            _check_road(road)
        object.__setattr__(self, "hours", tuple(map(tuple, self.hours)))

    def __repr__(self) -> str:
        return f"Traffic({self.source[:40]!r}, {len(self.roads)} roads)"

    def __hash__(self) -> int:
        return hash((self.hours, self.classes, len(self.roads)))

    def hours_from(self, day: str | None) -> tuple[float, ...]:
        """A week of hourly factors from the start of `day`. None is an average working day."""
        if not day:
            return self._working_day * len(DAY_KEYS)
        first = day_number(day)
        return sum(self.hours[first:] + self.hours[:first], ())

    @cached_property
    def _working_day(self) -> tuple[float, ...]:
        return tuple(sum(factors) / 5 for factors in zip(*self.hours[:5], strict=True))

    def to_json(self) -> dict[str, Any]:
        learned = {"luck_basis": self.luck_basis, "times_to_empty": self.times_to_empty}
        return {
            "format": FORMAT,
            "source": self.source,
            "hours": dict(zip(DAY_KEYS, map(list, self.hours), strict=True)),
            "classes": self.classes._asdict(),
            "luck": asdict(self.luck),
            **{key: dict(pairs) for key, pairs in learned.items() if pairs},
            "roads": [
                {"factor": factor, "line": list(map(list, line))} for line, factor in self.roads
            ],
        }

    @classmethod
    def from_json(cls, data: Any) -> "Traffic":
        """The reverse of `to_json`. Only "hours" is required."""
        if not isinstance(data, Mapping) or "hours" not in data:
            raise InputError('This is not a traffic profile: it has no "hours"')
        if data.get("format", FORMAT) != FORMAT:
            raise InputError(f"This version cannot read traffic of format {data['format']!r}")
        known = ("format", *(one.name for one in fields(cls)))
        _check_keys("The traffic profile", data, known)
        _check_keys('"luck_basis"', data.get("luck_basis", {}), tuple(FIGURES))
        hours, classes = data["hours"], data.get("classes", {})
        _check_keys('"hours"', hours, DAY_KEYS)
        _check_keys('"classes"', classes, ClassFactors._fields)
        source, roads = data.get("source", ""), data.get("roads", [])
        if not isinstance(source, str) or not isinstance(roads, list):
            raise InputError('In a traffic profile, "source" must be text and "roads" a list')
        return cls(
            hours=tuple(_numbers(f"Traffic on '{day}'", hours.get(day), 24) for day in DAY_KEYS),
            source=source,
            classes=ClassFactors(**classes),
            roads=tuple(map(_road_factor, roads)),
            luck=_luck(data.get("luck", {})),
            luck_basis=_whole_numbers(data, "luck_basis", _MOST_EVIDENCE),
            times_to_empty=_whole_numbers(data, "times_to_empty", LONGEST_EMPTYING),
        )


def day_number(day: str) -> int:
    """Monday is 0."""
    if day not in DAY_KEYS:
        raise InputError(f"The day must be one of {', '.join(DAY_KEYS)}, not '{day}'")
    return DAY_KEYS.index(day)


def read_traffic(path: str | PathLike[str]) -> Traffic:
    """Read a profile's JSON file. Raises InputError, which names the file."""
    try:
        return Traffic.from_json(json.loads(Path(path).read_bytes()))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a traffic profile in JSON: {error}") from error


def _is_number(value: Any) -> bool:
    if isinstance(value, int):
        return not isinstance(value, bool) and abs(value) <= sys.float_info.max
    return isinstance(value, float)


def _check_factor(what: str, factor: Any) -> None:
    if not _is_number(factor):
        raise InputError(f"The traffic factor for {what} must be a number")
    check_range(f"traffic factor for {what}", factor, LEAST_FACTOR, MOST_FACTOR)


def _check_road(road: RoadFactor) -> None:
    if len(road.line) < 2:
        raise InputError("A road's line needs at least two points")
    for lat, lon in road.line:
        check_range("latitude of a road", lat, -90, 90)
        check_range("longitude of a road", lon, -180, 180)
    _check_factor(f"the road at {lat}, {lon}", road.factor)


def _check_keys(what: str, data: Any, known: tuple[str, ...]) -> None:
    keys = ", ".join(known)
    if not isinstance(data, Mapping):
        raise InputError(f"{what} must be an object with the keys {keys}")
    for key in data:
        if key not in known:
            raise InputError(f"{what} has an unknown key '{key}'. Its keys are {keys}")


def _numbers(what: str, values: Any, count: int) -> tuple[float, ...]:
    if not isinstance(values, list) or len(values) != count or not all(map(_is_number, values)):
        raise InputError(f"{what} must be a list of {count} numbers")
    return tuple(values)


def _whole_numbers(data: Mapping[str, Any], key: str, most: int) -> tuple[tuple[str, int], ...]:
    given = data.get(key, {})
    if not isinstance(given, Mapping) or not all(map(_is_number, given.values())):
        raise InputError(f'"{key}" must be an object whose values are numbers')
    for name, value in given.items():
        check_range(f'figure for {name[:40]!r} in "{key}"', value, 0, most)
    return tuple(sorted((name, round(value)) for name, value in given.items()))


def _luck(data: Any) -> Luck:
    _check_keys('"luck"', data, tuple(FIGURES))
    for name, value in data.items():
        if not _is_number(value):
            raise InputError(f"The luck's '{name}' must be a number")
    return Luck(**data)


def _road_factor(data: Any) -> RoadFactor:
    _check_keys('Each of "roads"', data, RoadFactor._fields)
    if not isinstance(data.get("line"), list):
        raise InputError('Each of "roads" needs a "line": a list of [latitude, longitude]')
    line = tuple(_numbers("A point of a road's line", point, 2) for point in data["line"])
    return RoadFactor(line, data.get("factor"))
