"""The usual times: parting the gaps between taps into driving and emptying.

    gap = listed time * (1 + all boxes' share) + all boxes' extra + this box's extra
          + planned drive * (1 + the area's + the hour's + this leg's + this date's extra pace)
          + (plain drive - planned drive) * how far all roads are slowed alike

A van drives the same legs every day, so the taps alone cannot tell a slow leg from a slow box.
But slow driving shows most on long legs, and emptying is the same on any. A ridge regression finds
the pace from that, and parts what is left on each leg by how much boxes and legs usually differ.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from routing_app.learning.gaps import Gap
from routing_app.learning.taps import Drive

# How far each part is expected to be from nothing. A larger figure lets that part explain more.
_SPREADS = {
    "leg": 0.12,
    "box": 40.0,
    "date": 0.1,
    "hour": 0.025,  # Of one weekday.
    "time": 0.15,  # An hour of all working days, or of the weekend.
    "pace": 0.3,
    "alike": 0.3,  # From a half. With more, a few odd streets push it beyond 0 or 1.
    "share": 0.5,
    "extra": 25.0,
}
# The spreads of legs and boxes are learned too, and those above weigh as so many of them.
_PRIOR_MEMBERS = 2
_HOURS = np.arange(7 * 24)
TIME_OF_HOUR = _HOURS % 24 + 24 * (_HOURS >= 5 * 24)
# A slow time of day also slows the hours on either side, which a new plan may be the first to use.
# More for those would blur the start of a rush hour.
_TIMES = sparse.csr_array(
    sum(np.eye(48)[np.roll(TIME_OF_HOUR, by)] * (0.3 if by else 0.9) for by in (-1, 0, 1))
)
_LEAST_PACE, _LEAST_SECONDS = 0.3, 1


class Usual(NamedTuple):
    """The arrays have a value for each gap, but for `paces`."""

    drives: np.ndarray
    emptyings: np.ndarray
    leverage: np.ndarray  # How much of a gap's own luck has gone into its usual time.
    paces: np.ndarray  # By hour of the week: driving takes so many times as long as planned.
    alike: float  # How far drives are from the planned towards the plain.
    by_box: dict[str, float]
    # The variances of what is not known of another leg's drive and of an emptying, as shares.
    unknown: tuple[float, float]

    def seconds(self, drive: Drive) -> float:
        """Of a drive that was not timed."""
        seconds = self.paces[drive.hour] * drive.planned + self.alike * (
            drive.plain - drive.planned
        )
        return float(max(seconds, _LEAST_PACE * drive.planned))


def numbered(keys: Iterable[Hashable]) -> np.ndarray:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], int)


class UsualTimes:
    """Each fit lets whatever stood out in the last stand out more freely (Student's t).

    So one box up a flight of stairs neither moves the others nor is itself pulled to the usual.
    """

    def __init__(self, gaps: Sequence[Gap], listed: Mapping[str, int]) -> None:
        self._boxes, self._listed = list(listed), np.array(list(listed.values()), float)
        place = {box: at for at, box in enumerate(listed)}
        self._box = np.array([place[gap.box] for gap in gaps])
        self.leg = numbered(gap.leg for gap in gaps)
        hours, self.planned, plain = np.array([gap.drive for gap in gaps]).T
        self._hour, self._to_plain = hours.astype(int), plain - self.planned
        self.listed = self._listed[self._box]
        dates, every = numbered(gap.date for gap in gaps), np.zeros(len(gaps), int)
        # The parts with many members come first, which keeps the factorisation sparse.
        parts = {
            "leg": _part(self.leg, self.planned, self.leg.max() + 1),
            "box": _part(self._box, every + 1, len(listed)),
            "date": _part(dates, self.planned, dates.max() + 1),
            "hour": _part(self._hour, self.planned, len(_HOURS)),
            "time": _part(self._hour, self.planned, len(_HOURS)) @ _TIMES,
            "pace": _part(every, self.planned, 1),
            "alike": _part(every, self._to_plain, 1),
            "share": _part(every, self.listed, 1),
            "extra": _part(every, every + 1, 1),
        }
        self._scales = {name: _SPREADS[name] ** 2 for name in ("leg", "box")}
        self._terms = sparse.hstack(list(parts.values()), format="csr")
        self._variances = {
            name: np.full(part.shape[1], _SPREADS[name] ** 2) for name, part in parts.items()
        }

    def fit(self, seconds: np.ndarray, weights: np.ndarray) -> Usual:
        variances = self._variances
        weighted = self._terms.T @ sparse.diags_array(weights)
        ridge = sparse.diags_array(1 / np.concatenate(list(variances.values())))
        normal = splu((weighted @ self._terms + ridge).tocsc(), "NATURAL", diag_pivot_thresh=0)
        expected = self.planned + self._to_plain / 2 + self.listed
        solved = normal.solve(weighted @ (seconds - expected))
        ends = np.cumsum([len(one) for one in variances.values()])
        found = dict(zip(variances, np.split(solved, ends), strict=False))
        own = variances["box"][self._box] + variances["leg"][self.leg] * self.planned**2
        leverage = weights / (np.bincount(self.leg, weights)[self.leg] + 1 / own)
        of_box = variances["box"][self._box]
        unsure = of_box * (1 - of_box / own * np.bincount(self.leg, leverage)[self.leg])
        self._reweigh("leg", found["leg"], self.leg, leverage * self.planned**2 / own)
        self._reweigh("box", found["box"], self._box, leverage / own)
        paces = 1 + found["pace"] + _TIMES @ found["time"] + found["hour"]
        drives = self.planned * (paces[self._hour] + found["leg"][self.leg])
        alike = 0.5 + found["alike"].item()
        drives = np.maximum(drives + alike * self._to_plain, _LEAST_PACE * self.planned)
        by_box = self._listed * (1 + found["share"]) + found["extra"] + found["box"]
        by_box = by_box.clip(_LEAST_SECONDS)
        named = dict(zip(self._boxes, by_box.tolist(), strict=True))
        emptyings, paces = by_box[self._box], paces.clip(_LEAST_PACE)
        unknown = (
            self._scales["leg"] / np.mean(paces[self._hour] ** 2),
            unsure.sum() / (emptyings**2 + unsure).sum(),
        )
        return Usual(drives, emptyings, leverage, paces, alike, named, unknown)

    def _reweigh(
        self, name: str, found: np.ndarray, members: np.ndarray, evidence: np.ndarray
    ) -> None:
        """MacKay's update of how much the members differ, and then each one's own variance."""
        variances = self._variances[name]
        settled = variances[members] @ evidence
        squares = self._scales[name] * (found**2 / variances).sum()
        scale = (squares + _PRIOR_MEMBERS * _SPREADS[name] ** 2) / (settled + _PRIOR_MEMBERS)
        self._scales[name], self._variances[name] = scale, (4 * scale + found**2) / 5


def _part(members: np.ndarray, values: np.ndarray, size: int) -> sparse.csr_array:
    rows = np.arange(len(members))
    return sparse.csr_array((values.astype(float), (rows, members)), (len(rows), size))
