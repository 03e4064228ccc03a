"""The shares of homes that some boxes cover, and where the gaps are."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from routing_app.planning import Box
from routing_app.review.coverage.distances import Distances, StraightLines
from routing_app.review.coverage.homes import Homes
from routing_app.review.coverage.rule import Rule, Target
from routing_app.roads import METRES_PER_DEGREE
from routing_app.roads.abandoning import checkpoint

_GAP_METRES = 100  # Homes are gathered in squares of this side. Less makes a finer, slower map.


class Need(NamedTuple):
    """The homes that a box covers, and those that would lose a box, or a late box, without it."""

    homes_near: int | None
    homes_needing: int | None


@dataclass(frozen=True)
class Survey:
    """A rule, with the homes that it counts and its way of measuring."""

    rule: Rule
    distances: Distances

    @property
    def homes(self) -> Homes:
        return self.distances.homes

    def metres(self, target: Target, boxes: Iterable[Box]) -> np.ndarray:
        """From each home to the nearest box that counts."""
        return self.distances.to_nearest([(b.lat, b.lon) for b in boxes if target.counts(b)])

    def covered(self, target: Target, boxes: Iterable[Box]) -> int:
        return int(self.homes.counts[self.metres(target, boxes) <= target.metres].sum())

    def holds(self, target: Target, boxes: Iterable[Box]) -> bool:
        return self.covered(target, boxes) >= target.needed(self.homes.total)

    def needs(self, boxes: Sequence[Box]) -> dict[str, Need]:
        """By box. It is empty if there are too few homes."""
        if self.homes.too_few:
            return {}
        counts, near, needing = self.homes.counts, [0] * len(boxes), np.zeros(len(boxes) + 1, int)
        nobody = len(boxes)
        earlier = np.full(len(counts), nobody)
        for target in self.rule.targets:
            times, only = np.zeros(len(counts), int), np.full(len(counts), nobody)
            for at, box in enumerate(boxes):
                if target.counts(box):
                    checkpoint()
                    homes = self.distances.within((box.lat, box.lon), target.metres)
                    only[homes], times[homes] = at, times[homes] + 1
                    near[at] = max(near[at], int(counts[homes].sum()))
            only[(times > 1) | (only == earlier)] = nobody
            np.add.at(needing, only, counts)
            earlier = only
        return {box.id: Need(near[at], int(needing[at])) for at, box in enumerate(boxes)}

    def basis(self) -> dict[str, Any]:
        """What any share rests on."""
        homes = self.homes.to_json()
        return {"rule": asdict(self.rule), "homes": homes, "notes": list(self.distances.notes)}

    def measure(self, boxes: Sequence[Box]) -> dict[str, Any]:
        """With too few homes, there are no shares and no gaps."""
        found: dict[str, Any] = {"overall": None, "late": None, "gaps": []}
        if self.homes.too_few:
            return found
        missed = np.zeros((2, len(self.homes.counts)), np.int64)
        for at, (name, target) in enumerate(zip(found, self.rule.targets, strict=False)):
            metres = self.metres(target, boxes)
            missed[at] = self.homes.counts * (metres > target.metres)
            found[name] = self._figures(target, sum(map(target.counts, boxes)), metres)
        return found | {"gaps": _gaps(self.homes.points, missed)}

    def shares_by(self, groups: Mapping[str, Sequence[Box]]) -> dict[str, dict[str, float]]:
        """A home belongs to the group of its nearest box, and any group's box may cover it."""
        if self.homes.too_few:
            return {}
        direct = Survey(self.rule, StraightLines(self.homes))
        apart = np.array([direct.metres(self.rule.targets[0], own) for own in groups.values()])
        owners, counts = apart.argmin(axis=0), self.homes.counts * np.isfinite(apart.min(axis=0))
        boxes = [box for own in groups.values() for box in own]
        homes = np.bincount(owners, counts, len(groups))
        covered = {
            name: np.bincount(owners, counts * (self.metres(one, boxes) <= one.metres), len(groups))
            for name, one in zip(("overall", "late"), self.rule.targets, strict=False)
        }
        return {
            group: {name: round(float(some[at] / homes[at]), 4) for name, some in covered.items()}
            for at, group in enumerate(groups)
            if homes[at]
        }

    def _figures(self, target: Target, boxes: int, metres: np.ndarray) -> dict[str, Any]:
        counts, total, order = self.homes.counts, self.homes.total, np.argsort(metres)
        covered, needed = int(counts[metres <= target.metres].sum()), target.needed(total)
        enough = metres[order[np.searchsorted(np.cumsum(counts[order]), needed)]]
        return {
            "boxes": boxes,
            "covered": covered,
            "needed": needed,
            "share": covered / total,
            "holds": covered >= needed,
            "holds_at_metres": math.ceil(enough) if enough < np.inf else None,
        }


def _gaps(points: np.ndarray, missed: np.ndarray) -> list[dict[str, Any]]:
    """The squares with homes that have no box, or no late box, nearby. The fullest come first."""
    is_missed = missed.any(axis=0)
    if not is_missed.any():
        return []
    points, missed = points[is_missed], missed[:, is_missed]
    scale = np.array((1, math.cos(math.radians(points[0, 0])))) * METRES_PER_DEGREE / _GAP_METRES
    square = np.unique(np.floor(points * scale) @ (1, 1j), return_inverse=True)[1]
    lats, lons = ((np.bincount(square, axis) / np.bincount(square)).round(5) for axis in points.T)
    overall, late = (np.bincount(square, homes).astype(int) for homes in missed)
    order = np.lexsort((-late, -overall))
    rows = zip(*(column[order].tolist() for column in (lats, lons, overall, late)), strict=True)
    names = "lat", "lon", "without_box", "without_late_box"
    return [dict(zip(names, row, strict=True)) for row in rows]
