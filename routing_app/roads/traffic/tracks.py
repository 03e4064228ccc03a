"""GPS tracks, and the runs of good fixes between their halts."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from routing_app.roads.network import Network

# Fixes are thinned to this. Closer ones time single roads better, and take longer to match.
STEP_SECONDS = 4
# A longer silence ends a run. More uses sparser tracks, but guesses their path and misses halts.
GAP_SECONDS = 130
# A fix that could only be reached and left faster than this, in metres a second, is bad. Less
# catches smaller jumps, and also real driving.
TOP_SPEED = 45
JUMP_FIXES = 3  # More mends longer bursts of bad fixes; fewer leaves them to end the run.
# A van that stays this near is standing. More allows for worse receivers, but takes in crawling.
STANDING_METRES = 20
# Standing this long is a halt: at a known box, and anywhere. Less takes red lights for halts, and
# makes the roads seem quick; more counts halts as traffic.
BOX_HALT_SECONDS, HALT_SECONDS = 10, 100
BOX_METRES = 35  # More allows for boxes set back from the road, and takes in more red lights.


class Track(NamedTuple):
    """One vehicle's fixes, in any order."""

    seconds: np.ndarray  # Since 1970 began, in UTC.
    points: np.ndarray  # (lat, lon)


class Run(NamedTuple):
    """Fixes in order of time, with no long halt or silence among them."""

    seconds: np.ndarray
    xy: np.ndarray


class Stand(NamedTuple):
    """The fixes from `first` to `last` are at one place."""

    first: int
    last: int


def good_fixes(network: Network, track: Track, tally: Counter[str]) -> Run:
    """In order, thinned, and without jumps."""
    order = np.argsort(track.seconds, kind="stable")
    order = order[np.isfinite(track.points[order]).all(axis=1)]
    order = order[np.unique(track.seconds[order] // STEP_SECONDS, return_index=True)[1]]
    seconds, xy = track.seconds[order].astype(float), network.project(track.points[order])
    good = np.ones(len(order), bool)

    def too_fast(one: int, other: int) -> bool:
        allowed = TOP_SPEED * (seconds[other] - seconds[one]) + STANDING_METRES
        return bool(np.hypot(*(xy[other] - xy[one])) > allowed)

    for at in np.flatnonzero(np.hypot(*np.diff(xy, axis=0).T) > TOP_SPEED * np.diff(seconds)):
        onward = range(at + 1, min(at + 2 + JUMP_FIXES, len(order)))
        if good[at] and (back := next((one for one in onward if not too_fast(at, one)), None)):
            good[at + 1 : back] = False
    tally["bad fixes"] += int((~good).sum())
    return Run(seconds[good], xy[good])


def stands(xy: np.ndarray) -> Iterator[Stand]:
    places = (xy @ (1, 1j)).tolist()
    first = 0
    while first < len(places) - 1:
        last, centre = first, places[first]
        while last + 1 < len(places) and abs(places[last + 1] - centre) <= STANDING_METRES:
            last += 1
            centre += (places[last] - centre) / (last - first + 1)
        if last > first:
            yield Stand(first, last)
        first = last + 1
