"""A load that no van can hold, as the shares that several visits take of it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

# A load that needs more is likelier in the wrong unit, and is left whole for the plan to report.
MOST_VISITS = 30


@dataclass(frozen=True)
class Share:
    """What one visit takes. It is a collection of its own, numbered after the box's posted ones."""

    box: str
    collection: int
    part_of: int  # The posted collection. Its first share keeps this number.
    load: float
    posted_seconds: int | None = None


def by_collection(shares: Iterable[Share]) -> list[list[Share]]:
    """The shares of each posted collection, in the order of their numbers."""
    groups = defaultdict(list)
    for share in shares:
        groups[share.box, share.part_of].append(share)
    return list(groups.values())


def divided(load: float, rooms: Iterable[float]) -> list[float]:
    """Each of `rooms` is filled in turn. The load stays whole if they cannot take it all."""
    parts, left = [], load
    for room in islice(rooms, MOST_VISITS):
        parts.append(min(room, left))
        if not (left := round(left - parts[-1], 9)):
            return parts
    return [load]
