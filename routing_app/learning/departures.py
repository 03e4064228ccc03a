"""How late vans leave, which no tap shows, judged by when they reach their first stops.

A van that is early there waits, and so hides when it left. The first stops are therefore simulated
for many mean delays, and each is weighed by how near it comes to what happened.
"""

import numpy as np

from routing_app.learning.fitting import Fit
from routing_app.learning.gaps import Gaps
from routing_app.learning.taps import hour_of_week, typical_drive
from routing_app.roads import Luck
from routing_app.roads.traffic.luck import FIGURES

_MEANS = np.geomspace(5, 2400, 80)
_PRIOR_SPREAD = 0.9  # Of the log of the mean delay, around the typical one.
_DRAWS, _MOST_STARTS = 200, 1000
# A first stop that is further than this from its usual time was on a round that began otherwise.
_FURTHEST_SECONDS = 2700
_SHOWING_SECONDS = 300  # A start counts as evidence if so long a delay would show.


def late_start(gaps: Gaps, fit: Fit) -> tuple[float, int]:
    """The mean delay in seconds, and how many starts show it."""
    starts = _starts(gaps, fit)[-_MOST_STARTS:]
    if not starts:
        return Luck.late_start_seconds, 0
    drive, posted, emptying, seen = np.array(starts).T[:, :, None]
    luck, random, shape = fit.luck, np.random.default_rng(0), (len(starts), _DRAWS)

    def factors(spread: float) -> np.ndarray:
        return random.lognormal(-(spread**2) / 2, spread, shape)

    is_held = random.random(shape) < luck.hold_ups_per_hour * drive / 3600
    driven = drive * factors(luck.day_spread) * factors(luck.drive_spread)
    driven += is_held * random.exponential(luck.hold_up_seconds, shape)
    emptied, delays = emptying * factors(luck.emptying_spread), random.exponential(1, shape)
    total = np.maximum(seen, posted).sum()
    logs = (
        -((np.log(_MEANS / Luck.late_start_seconds) / _PRIOR_SPREAD + _PRIOR_SPREAD / 2) ** 2) / 2
    )
    for at, mean in enumerate(_MEANS):
        tapped = np.maximum(mean * delays + driven, posted) + emptied
        variance = tapped.var(axis=1).sum() + len(starts) * gaps.tick**2
        logs[at] -= ((total - tapped.mean(axis=1).sum()) ** 2 / variance + np.log(variance)) / 2
    showing = int(np.count_nonzero(drive + _SHOWING_SECONDS > posted))
    found = float(np.average(_MEANS, weights=np.exp(logs - logs.max())))
    # A few starts share one day's luck and unsure usual times, so they count for less.
    prior = FIGURES["late_start_seconds"].prior_count
    return (showing * found + prior * Luck.late_start_seconds) / (showing + prior), showing


def _starts(gaps: Gaps, fit: Fit) -> list[tuple[float, float, float, float]]:
    """The usual drive and emptying, and the posted time and the tap from the planned start."""
    found = []
    for tap, *_ in gaps.rounds:
        if (stop := tap.stop) and not stop.position and not stop.has_halt and tap.is_emptied:
            pace = fit.usual.paces[hour_of_week(tap.date, stop.leaves + stop.free_seconds / 2)]
            drive = pace * typical_drive(stop, tap.date, stop.leaves)
            posted = max((tap.posted or 0) - stop.leaves, 0)
            emptying = 0 if gaps.tapped_first else fit.usual.by_box[stop.box]
            seen = tap.seconds - stop.leaves
            if seen > posted:
                seen += gaps.tick / 2  # Its time was cut short by so much on average.
            if abs(seen - max(drive, posted) - emptying) < _FURTHEST_SECONDS:
                found.append((drive, posted, emptying, seen))
    return found
