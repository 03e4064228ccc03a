"""How many homes a house number stands for, and the numbers that a map only implies (Addresses)."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

import shapely

from routing_app.places.houses import numbers_in

Tags = Mapping[str, str]

INTERPOLATION = "addr:interpolation"
_NUMBER = "addr:housenumber"
_STEPS = {"all": 1, "odd": 2, "even": 2}  # Key:addr:interpolation. A figure is a step too.
_HYPHENATED = re.compile(r"(\d{1,6}) ?[-–] ?(\d{1,6})")
_LETTERED = re.compile(r"(\d{1,6}) ?([a-z]?)")
_ENDS_IN_FIGURE = re.compile(r"(\d{1,6}-)?(\d{1,6}) ?[a-z]?")
_ONE_HOUSE = {"house", "detached", "semidetached_house", "bungalow"}  # Key:building
# A longer range on one house is its own number. More counts terraces that are mapped as a house.
_MOST_IN_A_HOUSE = 6
# If more than this share of a street's hyphenated numbers cannot be ranges, none is. Less lets one
# slip of a mapper's undo a street of terraces.
_MOST_ODD = 1 / 3
_MOST_BETWEEN = 1000  # Two numbers with more between them are a slip.


def homes_in(tags: Tags) -> int:
    """By the house number alone; 0 if there is none."""
    number = tags.get(_NUMBER, "")
    span = _HYPHENATED.fullmatch(number)
    if span and (step := _step(tags)):
        return len(range(int(span[1]), int(span[2]) + 1, step))
    homes = len(numbers_in(number))
    return 1 if span and homes > _MOST_IN_A_HOUSE and tags.get("building") in _ONE_HOUSE else homes


def hyphenated_streets(addresses: Iterable[tuple[str, str]]) -> set[str]:
    """Of distinct (number, street) pairs, the streets that are numbered as in Queens.

    There 21-68 is house 68 of block 21, so numbers run backwards, or share their first part.
    """
    spans = defaultdict(list)
    for number, street in addresses:
        if span := _HYPHENATED.match(number):
            spans[street].append(span.groups())
    found = set()
    for street, pairs in spans.items():
        blocks = Counter(block for block, _ in set(pairs))
        odd = [blocks[low] > 1 or high[0] == "0" or int(high) <= int(low) for low, high in pairs]
        if sum(odd) > _MOST_ODD * len(odd):
            found.add(street)
    return found


def interpolated(
    way: Tags, addresses: Sequence[tuple[str, str]], points: Sequence[tuple[float, float]]
) -> Iterator[tuple[Tags, shapely.Geometry]]:
    """The addresses between an interpolation way's numbered nodes, evenly spaced along it.

    Each node has a point, and a (number, street), which may be blank.
    """
    if way.get("addr:inclusion") == "potential":  # Those are numbers that a block could have.
        return
    numbered = [at for at, (number, _) in enumerate(addresses) if number]
    for start, end in pairwise(numbered):
        (first, street), (last, other_street) = addresses[start], addresses[end]
        street = street or other_street or way.get("addr:street", "")
        numbers = _between(first.lower(), last.lower(), way)
        line = shapely.LineString(points[start : end + 1])
        for count, number in enumerate(numbers, start=1):
            spot = line.interpolate(count / (len(numbers) + 1), normalized=True)
            yield {_NUMBER: number, "addr:street": street}, spot


def _between(first: str, last: str, way: Tags) -> list[str]:
    """In order from `first`, without the two."""
    pattern = _LETTERED if way[INTERPOLATION] == "alphabetic" else _ENDS_IN_FIGURE
    one, other = pattern.fullmatch(first), pattern.fullmatch(last)
    if not one or not other or one[1] != other[1]:
        return []
    if pattern is _LETTERED:
        start, end = (ord(match[2]) if match[2] else ord("a") - 1 for match in (one, other))
        return [one[1] + chr(code) for code in _steps(start, end, 1)]
    figures = _steps(int(one[2]), int(other[2]), _step(way))
    digits = min(len(one[2]), len(other[2]))
    return [f"{one[1] or ''}{figure:0{digits}}" for figure in figures]


def _steps(start: int, end: int, step: int) -> range:
    found = range(start, end, step if end > start else -step)[1:] if step else range(0)
    return found if len(found) <= _MOST_BETWEEN else range(0)


def _step(tags: Tags) -> int:
    """0 if the tags give none."""
    kind = tags.get(INTERPOLATION, "")
    return int(kind) if kind.isdecimal() else _STEPS.get(kind, 0)
