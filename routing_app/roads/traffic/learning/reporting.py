"""What the learning did, in sentences."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from routing_app.roads.traffic.learning.fitting import (
    WEEK_HOURS,
    Factors,
    Timing,
    Timings,
    typical_factors,
)
from routing_app.roads.traffic.profile import DAY_KEYS
from routing_app.wording import counted

# An hour with this much driving is called measured. Less names hours that have hardly moved.
MEASURED_SECONDS = 1800
# Shorter drives are not judged, for a fix's error or one red light is too much of them.
JUDGED_SECONDS = 60


def describe_errors(how: str, drives: Sequence[Sequence[Timing]], learned: Factors) -> list[str]:
    """Each of the `drives`, which were left out of the fit, is a list of its timings."""
    drives = [drive for drive in drives if sum(one.seconds for one in drive) >= JUDGED_SECONDS]
    if not drives:
        return []
    timings = Timings([one for drive in drives for one in drive])
    owner = np.repeat(np.arange(len(drives)), list(map(len, drives)))
    driven = np.bincount(owner, timings.seconds)

    def error(factors: Factors) -> str:
        expected = np.bincount(owner, timings.expected(factors))
        total, mean = expected.sum() / driven.sum() - 1, np.abs(expected / driven - 1).mean()
        way = "long" if total > 0 else "short"
        return f"the total is {abs(total):.1%} {way} and a drive's mean error is {mean:.1%}"

    typical = typical_factors(len(learned.lanes))
    return [
        f"On {counted(len(drives), 'drive')} left out of the fit, {how}:",
        f"With no traffic, {error(Factors(*map(np.ones_like, typical)))}.",
        f"Before, with typical traffic, {error(typical)}.",
        f"After, with the learned traffic, {error(learned)}.",
    ]


def describe_hours(timings: Timings) -> str:
    measured = np.bincount(timings.hour, timings.seconds, WEEK_HOURS) >= MEASURED_SECONDS
    spans = []
    for day, row in zip(DAY_KEYS, measured.reshape(-1, 24), strict=True):
        groups = (list(hours) for is_in, hours in groupby(range(24), row.__getitem__) if is_in)
        spans += [f"{day.title()} {hours[0]:02}:00-{hours[-1] + 1:02}:00" for hours in groups]
    if not spans:
        return "No hour has half an hour of driving, so all lean on the typical profile."
    return (
        f"These hours are measured: {', '.join(spans)}. "
        "The others lean on them and on the typical profile."
    )
