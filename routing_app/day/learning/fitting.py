"""Parting the gaps between taps into driving and emptying.

A gap is the drive to a box and then its emptying:

    gap = usual emptying + this box's extra + planned drive * (pace + this leg's extra pace)

A van drives the same legs every day, so the taps alone cannot tell a slow leg from a slow box.
But slow driving shows most on long legs, and emptying is the same on any. The fit finds the pace
from that, and parts what is left on each leg by how much boxes and legs usually differ.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

# How much each part usually varies. A larger figure lets that part explain more of a gap.
_BOX_SECONDS = 40.0
_PACE = 0.4
_LEG_PACE = 0.12
# The same for one gap from day to day: in seconds, and as a share of the drive.
_NOISE_SECONDS, _NOISE_SHARE = 15.0, 0.15
# A gap this many deviations from its leg's median held something else, such as a break.
# Fewer would also cut off slow days, and so make the times too short.
_FAR_OUT = 3.5
_REWEIGHINGS = 8
_MAD_TO_DEVIATION = 1.4826


class Gap(NamedTuple):
    leg: Hashable
    box: str
    drive_seconds: float  # As planned.
    seconds: float


class Fit(NamedTuple):
    emptying: dict[str, float]  # Seconds, by box.
    counts: Counter[str]  # How many gaps each rests on.
    pace: float  # Driving takes this many times as long as planned.
    used: list[int]  # Which of the gaps were not far out.


def fit_gaps(gaps: Sequence[Gap]) -> Fit:
    by_leg: dict[Hashable, list[int]] = defaultdict(list)
    for at, gap in enumerate(gaps):
        by_leg[gap.leg, gap.box].append(at)
    if not by_leg:
        return Fit({}, Counter(), 1.0, [])
    drives, seconds = np.array([(gap.drive_seconds, gap.seconds) for gap in gaps]).T
    legs = [_ordinary(np.array(its), drives, seconds) for its in by_leg.values()]
    boxes, box_of_leg = np.unique([gaps[its[0]].box for its in legs], return_inverse=True)
    means = np.array([(drives[its].mean(), seconds[its].mean(), len(its)) for its in legs])
    emptying, pace = _solve(box_of_leg, *means.T)
    used = sorted(np.concatenate(legs).tolist())
    by_box = dict(zip(boxes.tolist(), emptying.clip(min=0).tolist(), strict=True))
    return Fit(by_box, Counter(gaps[at].box for at in used), pace, used)


def _noise(drives: np.ndarray) -> np.ndarray:
    return np.hypot(_NOISE_SECONDS, _NOISE_SHARE * drives)


def _ordinary(its: np.ndarray, drives: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    """Those of one leg's gaps that are not far out. There is always one."""
    beyond = seconds[its] - drives[its]
    off = np.abs(beyond - np.quantile(beyond, 0.5, method="lower"))
    spread = _MAD_TO_DEVIATION * np.quantile(off, 0.5, method="lower")
    return its[off <= _FAR_OUT * np.maximum(spread, _noise(drives[its]))]


def _solve(
    box_of_leg: np.ndarray, drives: np.ndarray, seconds: np.ndarray, counts: np.ndarray
) -> tuple[np.ndarray, float]:
    """Ridge regression on the legs' means, for the usual emptying, the pace and each box's extra.

    It is repeated with less weight on whatever is far from the rest (Student's t), so that one
    box up a flight of stairs neither moves the others nor is itself pulled to the usual.
    """
    legs = np.arange(len(drives))
    own = sparse.csr_array((np.ones(len(legs)), (legs, box_of_leg)))
    terms = sparse.hstack([np.c_[np.ones(len(legs)), drives], own], format="csr")
    beyond = seconds - drives
    of_leg = (_LEG_PACE * drives) ** 2 + _noise(drives) ** 2 / counts
    variance, box_variance = of_leg, np.full(own.shape[1], _BOX_SECONDS**2)
    for _ in range(_REWEIGHINGS):
        weighted = terms.T @ sparse.diags_array(1 / variance)
        ridge = sparse.diags_array(np.r_[0, _PACE**-2, 1 / box_variance])
        found = spsolve((weighted @ terms + ridge).tocsc(), weighted @ beyond)
        variance = (4 * of_leg + (beyond - terms @ found) ** 2) / 5
        box_variance = (4 * _BOX_SECONDS**2 + found[2:] ** 2) / 5
    return found[0] + found[2:], 1 + float(found[1])
