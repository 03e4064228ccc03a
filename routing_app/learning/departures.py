"""How late vans leave, which no tap shows, judged by when they reach their first stops.

A van that is early there waits, and so hides when it left. Nor may any other drive be timed at that
hour. So the first stops are simulated for many mean delays and paces, and each pair is weighed by
how near it comes to what happened. A delay shows on any drive, and a slow pace on the long ones.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from routing_app.learning.fitting import Fit
from routing_app.learning.gaps import Gaps
from routing_app.learning.taps import Planned, drive_to
from routing_app.learning.usual import TIME_OF_HOUR, numbered
from routing_app.roads import Luck
from routing_app.roads.traffic.luck import FIGURES

_DELAYS, _PACE_DEVIATIONS = np.geomspace(5, 2400, 60), np.linspace(-2.5, 2.5, 11)
# How far the logs of the mean delay and of an untimed hour's pace are expected to be off.
_DELAY_SPREAD, _PACE_SPREAD = 0.9, 0.12
_TIMED_SECONDS = 1800  # With so much driving between stops, an hour's pace is half as unsure.
# A first drive and a first emptying have habits of their own, of about these shares.
_DRIVE_HABIT, _EMPTYING_HABIT = 0.08, 0.2
_DRAWS, _MOST_STARTS = 100, 1000
# A first stop that is further than this from its usual time was on a round that began otherwise.
_FURTHEST_SECONDS = 2700
_SHOWING_SECONDS = 300  # A start counts as evidence if so long a delay would show.

UsualDrive = tuple[Planned, int, float]  # The stop at its end, its hour of the week, its seconds.


class Departures(NamedTuple):
    late_seconds: float
    evidence: int  # How many starts show it.
    drives: list[UsualDrive]  # From the depot, on each date.


class _Start(NamedTuple):
    """The posted time and the tap count from the planned start."""

    stop: Planned
    hour: int
    drive: float
    emptying: float  # Before the tap.
    posted: float
    tapped: float


def fit_departures(gaps: Gaps, fit: Fit) -> Departures:
    starts = _starts(gaps, fit)[-_MOST_STARTS:]
    count = sum(1 for one in starts if one.drive + _SHOWING_SECONDS > one.posted)
    if not count:
        return Departures(Luck.late_start_seconds, 0, [])
    times = TIME_OF_HOUR[[one.hour for one in starts]]
    timed = TIME_OF_HOUR[[gap.drive.hour for gap in gaps.timed]]
    driven = np.bincount(timed, fit.usual.drives, len(TIME_OF_HOUR))
    unsure = _PACE_SPREAD / (1 + driven / _TIMED_SECONDS) * np.isin(range(len(driven)), times)
    delay, deviation = _likeliest(starts, unsure[times], fit.luck, gaps.tick)
    # A few starts share one day's luck, so they count for less.
    trust = count / (count + FIGURES["late_start_seconds"].prior_count)
    paces = np.exp(trust * deviation * unsure[times]).tolist()
    drives = [(s.stop, s.hour, s.drive * pace) for s, pace in zip(starts, paces, strict=True)]
    return Departures(trust * delay + (1 - trust) * Luck.late_start_seconds, count, drives)


def _likeliest(starts: list[_Start], unsure: np.ndarray, luck: Luck, tick: int) -> list[float]:
    """The mean delay, and by how many times `unsure` the log of each drive's pace is off."""
    drive, emptying, posted, tapped = np.array([one[2:] for one in starts]).T
    random, shape = np.random.default_rng(0), (_DRAWS, len(starts))
    box = numbered(one.stop.box for one in starts)

    def factors(spread: float) -> np.ndarray:
        return random.lognormal(-(spread**2) / 2, spread, shape)

    driven = drive * factors(luck.day_spread) * factors(luck.drive_spread)
    is_held = random.random(shape) < luck.hold_ups_per_stop + luck.hold_ups_per_hour * drive / 3600
    held = is_held * random.exponential(luck.hold_up_seconds, shape)
    emptied, delays = emptying * factors(luck.emptying_spread), random.exponential(1, shape)
    habits = np.bincount(box, np.hypot(_DRIVE_HABIT * drive, _EMPTYING_HABIT * emptying)) ** 2
    pairs, misfits = np.array(list(product(_DELAYS, _PACE_DEVIATIONS))), []
    for delay, deviation in pairs:
        arrived = delay * delays + driven * np.exp(deviation * unsure) + held
        simulated = np.maximum(arrived, posted) + emptied
        off = np.bincount(box, np.maximum(tapped, posted) - simulated.mean(axis=0))
        variance = np.bincount(box, simulated.var(axis=0) + tick**2) + habits
        prior = (np.log(delay / Luck.late_start_seconds) / _DELAY_SPREAD) ** 2 + deviation**2
        misfits.append((off**2 / variance + np.log(variance)).sum() + prior)
    return np.average(
        pairs, axis=0, weights=np.exp((min(misfits) - np.array(misfits)) / 2)
    ).tolist()


def _starts(gaps: Gaps, fit: Fit) -> list[_Start]:
    found = []
    for tap, *_ in gaps.rounds:
        if (stop := tap.stop) and not stop.position and not stop.has_halt and tap.is_emptied:
            guess = drive_to(stop, tap.date, stop.leaves + Luck.late_start_seconds)
            hour, drive = guess.hour, fit.usual.seconds(guess)
            posted = max((tap.posted or 0) - stop.leaves, 0)
            emptying = 0 if gaps.tapped_first else fit.usual.by_box[stop.box]
            tapped = tap.seconds - stop.leaves
            if tapped > posted:
                tapped += gaps.tick / 2  # Its time was cut short by so much on average.
            if abs(tapped - max(drive, posted) - emptying) < _FURTHEST_SECONDS:
                found.append(_Start(stop, hour, drive, emptying, posted, tapped))
    return found
