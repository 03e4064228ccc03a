"""GPS tracks, and their runs of good fixes."""

from typing import NamedTuple

import numpy as np

from routing_app.roads.network import Network

# Fixes are thinned to one in this time. Less times single roads better, and takes longer to match.
STEP_SECONDS = 5
# A longer silence ends a run. More uses sparser tracks, but guesses their path and misses halts.
GAP_SECONDS = 130
# A fix that could only be reached faster than this, in metres a second, is bad. Less catches
# smaller jumps, and also real driving.
TOP_SPEED = 45
JUMP_FIXES = 3  # More mends longer bursts of bad fixes; fewer leaves them to the matching.


class Track(NamedTuple):
    """One vehicle's fixes, in any order."""

    seconds: np.ndarray  # Since 1970 began, in UTC.
    points: np.ndarray  # (lat, lon)


class FixRun(NamedTuple):
    """Fixes in order of time, with no long silence among them."""

    seconds: np.ndarray
    points: np.ndarray
    xy: np.ndarray

    def only(self, fixes: np.ndarray | slice) -> "FixRun":
        return FixRun(*(column[fixes] for column in self))


def runs_of(network: Network, track: Track) -> tuple[list[FixRun], int]:
    """The track's runs, and how many bad fixes were left out of them."""
    fixes = FixRun(track.seconds, track.points, network.project(track.points))
    fixes = fixes.only(np.argsort(fixes.seconds, kind="stable"))
    fixes = fixes.only(np.unique(fixes.seconds // STEP_SECONDS, return_index=True)[1])
    bad = _jumps(fixes)
    fixes = fixes.only(~bad)
    silences = np.flatnonzero(np.diff(fixes.seconds) > GAP_SECONDS) + 1
    groups = np.split(np.arange(len(fixes.seconds)), silences)
    return [fixes.only(group) for group in groups if len(group) > 1], int(bad.sum())


def _jumps(fixes: FixRun) -> np.ndarray:
    """The fixes that leap away from the track, which soon goes on from where it was."""

    def too_fast(one: np.ndarray | int, other: np.ndarray) -> np.ndarray:
        seconds = np.maximum(fixes.seconds[other] - fixes.seconds[one], STEP_SECONDS)
        return np.hypot(*(fixes.xy[other] - fixes.xy[one]).T) > TOP_SPEED * seconds

    every = np.arange(len(fixes.seconds))
    bad = np.zeros(len(every), bool)
    for at in np.flatnonzero(too_fast(every[:-1], every[1:])).tolist():
        onward = every[at + 1 : at + 2 + JUMP_FIXES]
        if not bad[at] and len(back := onward[~too_fast(at, onward)]):
            bad[at + 1 : back[0]] = True
    return bad
