"""The homes that a rule counts, where they come from, and whether they are enough to judge by."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from routing_app.planning import InputError
from routing_app.review.coverage.dwellings import Dwellings
from routing_app.roads import Bounds, Network

# A residential street has its homes mapped if one is this near. More overlooks small holes in a
# map, and less takes large gardens for holes.
_STREET_METRES = 100
# Shares of the residential streets. Below the first no share of homes is given, and below the
# second it comes with a warning. Higher trusts fewer maps.
_ENOUGH, _COMPLETE = 0.5, 0.9
_BEYOND_METRES = 500  # A listed home may lie so far beyond the map's last road.


@dataclass(frozen=True, eq=False)
class Homes:
    """`counts` has how many there are at each of `points`, which are (lat, lon)."""

    points: np.ndarray
    counts: np.ndarray
    list_name: str | None = None  # None for the map's.
    guessed: int = 0
    notes: tuple[str, ...] = ()
    too_few: str = ""  # Why no share can be given.

    @property
    def total(self) -> int:
        return int(self.counts.sum())

    def check(self) -> None:
        if self.too_few:
            raise InputError(self.too_few)

    def to_json(self) -> dict[str, Any]:
        return {
            "source": "map" if self.list_name is None else "list",
            "list_name": self.list_name,
            "count": self.total,
            "guessed": self.guessed,
            "too_few": self.too_few or None,
            "notes": list(self.notes),
        }


def are_within(bounds: Bounds, points: np.ndarray) -> np.ndarray:
    return np.asarray(((points >= bounds[:2]) & (points <= bounds[2:])).all(axis=-1))


def listed_homes(network: Network, rows: Any, name: str, notes: Sequence[str] = ()) -> Homes:
    """From rows of latitude, longitude and count. A list is trusted to be complete."""
    rows = np.array(rows, float).reshape(-1, 3)
    points, counts = rows[:, :2], rows[:, 2].astype(np.int64)
    on_map = are_within(network.bounds.widened(_BEYOND_METRES), points)
    if beyond := counts[~on_map].sum():
        notes = [*notes, f"Homes that lie beyond the map are left out ({beyond:,} here)."]
    kept = on_map & (counts > 0)
    too_few = "" if kept.any() else f"None of the homes in {name} is on this map."
    return Homes(points[kept], counts[kept], name, 0, tuple(notes), too_few)


def mapped_homes(network: Network, found: Dwellings) -> Homes:
    points, counts = found.points, found.counts
    guessed, blocks = int(found.is_guessed.sum()), int(found.is_block.sum())
    total, share = int(counts.sum()), _share_of_streets_with_homes(network, points)
    streets = f"{int(share * 100)}% of its residential streets"
    if share < _ENOUGH:
        shown = f"it shows {total:,}, along only {streets}" if total else "it shows none"
        too_few = f"This map has too few homes to judge coverage: {shown}. Import a list of homes."
        return Homes(points, counts, None, guessed, (), too_few)
    notes = {
        f"{guessed:,} of them are a guess: buildings the size of a house, with no address and no "
        "stated use.": guessed,
        "A block of flats or a terrace counts as one home where the map does not say how many it "
        f"has ({blocks:,} here).": blocks,
        f"The map has homes along {streets}. Those of the other streets are not counted, so a gap "
        "there does not show.": share < _COMPLETE,
    }
    return Homes(points, counts, None, guessed, tuple(filter(notes.get, notes)))


def _share_of_streets_with_homes(network: Network, points: np.ndarray) -> float:
    """By length, judged at the middle of each stretch."""
    if not len(points):
        return 0.0
    kinds = np.array([tags["highway"] for tags in network.way_tag_sets])[network.stretch_tag_set]
    lines = network.stretch_index.geometries
    if (residential := np.isin(kinds, ("residential", "living_street"))).any():
        lines = lines[residential]
    middles = shapely.get_coordinates(shapely.line_interpolate_point(lines, 0.5, normalized=True))
    metres, _ = KDTree(network.project(points)).query(middles)
    return float(np.average(metres <= _STREET_METRES, weights=shapely.length(lines)))
