"""House numbers: as the map writes them, as people type them, and where a missing one would be."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from routing_app.places.addresses import Address

_NUMBER = re.compile(r"(\d{1,6}) ?([a-z]?)")
_RANGE = re.compile(r"(\d{1,6}) ?[-–] ?(\d{1,6})")
_LONGEST_RANGE = 200  # More is no row of houses, but a number such as "12-345".
_NUMBER_WORDS = ("no", "nr", "n", "num")


class Number(NamedTuple):
    figure: int
    letter: str = ""

    def __str__(self) -> str:
        return f"{self.figure}{self.letter.upper()}"


class Reading(NamedTuple):
    """One way to divide typed words into a house number and a street."""

    number: Number
    street: Sequence[str]
    number_first: bool

    def label(self, number: object, street: str) -> str:
        """In the order that it was typed in, which is the country's own."""
        return f"{number} {street}" if self.number_first else f"{street} {number}"


def readings(words: Sequence[str]) -> Iterator[Reading]:
    """ "800 E Burnside" may be number 800 or number 800E, and only the map can tell."""
    for size in range(1, min(len(words), 3)):
        if number := _typed_number(words[:size]):
            yield Reading(number, words[size:], True)
        if number := _typed_number(words[-size:]):
            yield Reading(number, words[:-size], False)


def _typed_number(words: Sequence[str]) -> Number | None:
    if len(words) == 2 and words[0] in _NUMBER_WORDS:
        words = words[1:]
    elif len(words) == 2 and words[1].isdecimal():  # A range, which has lost its dash.
        if not (words[0].isdecimal() and 0 < int(words[1]) - int(words[0]) <= _LONGEST_RANGE):
            return None
        words = words[:1]
    match = _NUMBER.fullmatch(" ".join(words))
    return Number(int(match[1]), match[2]) if match else None


@lru_cache(4096)
def numbers_in(mapped: str) -> tuple[Number, ...]:
    """ "47; 49" is two houses, and "81-85" is three on one side of the street."""
    numbers: list[Number] = []
    for part in map(str.strip, re.split("[;,]", mapped.lower())):
        if span := _RANGE.fullmatch(part):
            low, high = int(span[1]), int(span[2])
            high = high if 0 < high - low <= _LONGEST_RANGE else low
            numbers += map(Number, range(low, high + 1, 1 if (high - low) % 2 else 2))
        elif number := _NUMBER.fullmatch(part.split("/")[0].strip()):
            numbers.append(Number(int(number[1]), number[2]))
    return tuple(numbers)


def estimate(number: Number, houses: Sequence[Address]) -> tuple[Address, str] | None:
    """Where a number that is not among one street's `houses` would be, and how that was guessed."""
    known = {one: house for house in houses for one in numbers_in(house.number)}
    side = [one for one in known if one.figure % 2 == number.figure % 2] or list(known)
    if not side:
        return None
    nearest = min(side, key=lambda one: (abs(one.figure - number.figure), one))
    below = max((one for one in side if one < number), default=None)
    above = min((one for one in side if one > number), default=None)
    missing = f"the map has no number {number}, so this is"
    if below is None or above is None or nearest.figure == number.figure:
        return known[nearest], f"{missing} at number {nearest}"
    share = (number.figure - below.figure) / (above.figure - below.figure)
    low, high = known[below], known[above]
    lat, lon = low.lat + share * (high.lat - low.lat), low.lon + share * (high.lon - low.lon)
    between = known[nearest]._replace(lat=round(lat, 6), lon=round(lon, 6))
    return between, f"{missing} between {below} and {above}"
