"""One answer to a search."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from routing_app.places.addresses import Address
from routing_app.roads import METRES_PER_DEGREE, Bounds, Marker

# An answer this far below the best one is left out. More shows more near misses under a sure hit.
_MOST_BEHIND = 0.27


@dataclass(frozen=True)
class Found:
    kind: str  # "box", "depot", "street", "junction", "address" or "position".
    label: str
    lat: float
    lon: float
    score: float  # 1 where every word was typed as the map has it.
    detail: str = ""  # Tells it from others with the same label.
    doubt: str = ""  # Why this may not be the place that was meant.
    misread: bool = False  # A word had to be corrected, completed, added or ignored.
    lacks_numbers: bool = False  # It is the street of a house that the map does not number.
    bounds: Bounds | None = None
    ref: str = ""  # A box's id.
    id: int | None = None  # A box's or a depot's key in the database.


def metres_between(one: Found | Address, other: Found | Address | Marker) -> float:
    across = (one.lon - other.lon) * math.cos(math.radians(one.lat))
    return math.hypot(one.lat - other.lat, across) * METRES_PER_DEGREE


def best_first(answers: Iterable[Found]) -> list[Found]:
    """Each place once, and without those that are far worse than the best."""
    kept: dict[tuple, Found] = {}
    ranked = sorted(answers, key=lambda one: -one.score)
    for one in ranked:
        if one.score >= min(ranked[0].score, 1) - _MOST_BEHIND:
            kept.setdefault((one.kind, one.ref or one.label, one.lat, one.lon), one)
    return list(kept.values())
