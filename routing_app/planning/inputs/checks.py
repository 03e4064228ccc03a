"""The checks that boxes, vans and options make of themselves. Each error names its `owner`."""

import math
from collections import Counter
from collections.abc import Collection, Iterable

from routing_app.roads import InputError
from routing_app.wording import DAYS

LARGEST_LOAD = 1_000_000
LATITUDES, LONGITUDES = (-90, 90), (-180, 180)


def fault(owner: str, cause: str) -> InputError:
    """A form's field needs no `owner`, as the error stands beside it."""
    return InputError(f"{owner}: {cause}" if owner else cause)


def check_distinct(complaint: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{complaint} '{name}'")


def in_order(owner: str, what: str, days: Collection[str]) -> tuple[str, ...]:
    for day in days:
        check_choice(owner, what, day, DAYS)
    return tuple(day for day in DAYS if day in days)


def check_position(owner: str, lat: float, lon: float) -> None:
    check_range(owner, "latitude", lat, *LATITUDES)
    check_range(owner, "longitude", lon, *LONGITUDES)


def check_range(owner: str, what: str, value: float | None, low: float, high: float) -> None:
    if value is not None and not (math.isfinite(value) and low <= value <= high):
        limits = f"from {low:.12g} to {high:.12g}"
        raise fault(owner, f"the {what} must be {limits}, not {value:.12g}")


def check_choice(owner: str, what: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise fault(owner, f"the {what} must be one of {', '.join(choices)}, not {value!r}")
