"""The factors that best explain timed stretches of driving.

The likelihood is quasi-Poisson, so that fitted times add up to the driven ones. Hours and classes
have a normal prior on their logarithms.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import spsolve

from routing_app.roads.traffic.parts import AFLOAT, COUNTRY, Parts
from routing_app.roads.traffic.profile import LEAST_FACTOR, MOST_FACTOR
from routing_app.roads.traffic.typical import TYPICAL_TRAFFIC

WEEK_HOURS = 168
# A drive's variance over its mean: a ten-minute drive scatters by a quarter. Higher needs more
# driving before the factors leave the typical ones.
SCATTER_SECONDS = 40
# How far, in logarithms, an area is expected to be from the typical profile: all week; at a time
# of day on all working days, or both days of the weekend; at one hour of one day; on a class of
# road; in the country. Higher follows the tracks sooner, and their bad luck too.
WEEK_SPREAD, TIME_SPREAD, HOUR_SPREAD, CLASS_SPREAD, COUNTRY_SPREAD = 0.08, 0.14, 0.08, 0.2, 0.25
ALIKE_HOURS = 1.5  # More lets one hour's tracks move hours that are further off.
# A lane needs this many passes for a factor of its own. Fewer learns more roads, and tells more of
# single journeys.
LEAST_PASSES = 3
# A lane's factor starts from this many passes at the usual pace. Fewer trusts a few passes more.
PRIOR_PASSES = 3
ROUNDS = 3  # Of fitting hours and roads in turn. More blames a slow stretch on fewer of its lanes.
MOST_STEPS, SETTLED = 10, 0.005  # Of Fisher scoring. Finer moves no factor that matters.


class Timing(NamedTuple):
    """Some driving, and how long it took."""

    parts: Parts
    hour: int  # Of the week, from Monday's midnight, halfway through.
    seconds: float


class Factors(NamedTuple):
    hours: np.ndarray
    classes: np.ndarray
    lanes: np.ndarray


def typical_factors(lanes: int) -> Factors:
    return Factors(
        np.ravel(TYPICAL_TRAFFIC.hours), np.array(TYPICAL_TRAFFIC.classes), np.ones(lanes)
    )


class Timings:
    """Many timings as flat arrays, with a row for each lane of each. There must be at least one."""

    def __init__(self, timings: Sequence[Timing]) -> None:
        self.hour = np.array([one.hour for one in timings])
        self.seconds = np.array([one.seconds for one in timings])
        self.owner = np.repeat(np.arange(len(timings)), [len(one.parts.lanes) for one in timings])
        self.lane = np.concatenate([one.parts.lanes for one in timings])
        self.free = np.concatenate([one.parts.seconds for one in timings])

    def by_row(self, factors: Factors) -> np.ndarray:
        """The expected seconds of each row, with a column for each class."""
        seconds = self.free * np.append(factors.classes, 1) * factors.lanes[self.lane, None]
        seconds[:, :COUNTRY] *= factors.hours[self.hour[self.owner], None]
        return seconds

    def expected(self, factors: Factors) -> np.ndarray:
        return np.bincount(self.owner, self.by_row(factors).sum(axis=1))


def fit(timings: Timings, prior: Factors) -> Factors:
    """Where there is little driving, the factors stay near the `prior`."""
    factors = _fit_hours(timings, prior, prior)
    for _ in range(ROUNDS):
        factors = _fit_hours(timings, _fit_lanes(timings, factors), prior)
    return factors


def _fit_hours(timings: Timings, factors: Factors, prior: Factors) -> Factors:
    """Fisher scoring on the hours and the classes together."""
    centre = np.log(np.append(prior.hours, prior.classes))
    precision, count = _prior_precision(), len(timings.hour)
    for _ in range(MOST_STEPS):
        logs = np.log(np.append(factors.hours, factors.classes))
        seconds = np.column_stack(
            [np.bincount(timings.owner, c) for c in timings.by_row(factors).T]
        )
        expected = np.maximum(seconds.sum(axis=1), 1e-6)
        hourly = (seconds[:, :COUNTRY].sum(axis=1), (np.arange(count), timings.hour))
        slopes = sparse.hstack((sparse.csr_array(hourly, (count, WEEK_HOURS)), seconds[:, :AFLOAT]))
        weighted = slopes.T.multiply(1 / (SCATTER_SECONDS * expected))
        gradient = weighted @ (timings.seconds - expected) - precision @ (logs - centre)
        step = spsolve((weighted @ slopes + precision).tocsc(), gradient)
        values = np.clip(np.exp(logs + np.clip(step, -0.5, 0.5)), LEAST_FACTOR, MOST_FACTOR)
        factors = factors._replace(hours=values[:WEEK_HOURS], classes=values[WEEK_HOURS:])
        if np.abs(step).max() < SETTLED:
            break
    return factors


@cache
def _prior_precision() -> sparse.csr_array:
    """Sparse in form only: dense algebra starts threads, which crawl on a busy machine."""
    day, hour = np.divmod(np.arange(WEEK_HOURS), 24)
    apart = (hour[:, None] - hour + 12) % 24 - 12
    alike = np.exp(-np.abs(apart) / ALIKE_HOURS) * ((day[:, None] < 5) == (day < 5))
    hours = WEEK_SPREAD**2 + TIME_SPREAD**2 * alike + HOUR_SPREAD**2 * np.eye(WEEK_HOURS)
    # The classes can hardly all move together, which leaves that to the hours, where it is seen.
    classes = CLASS_SPREAD**2 * (np.eye(COUNTRY) - 0.99 / COUNTRY)
    return sparse.csr_array(np.linalg.inv(linalg.block_diag(hours, classes, COUNTRY_SPREAD**2)))


def _fit_lanes(timings: Timings, factors: Factors) -> Factors:
    """One step of expectation-maximisation: a timing is shared among its lanes as expected."""
    size = len(factors.lanes)
    rows = timings.by_row(factors).sum(axis=1)
    pace = timings.seconds / np.maximum(np.bincount(timings.owner, rows), 1e-6)
    driven = np.bincount(timings.lane, rows * pace[timings.owner], size)
    usual = np.bincount(timings.lane, rows, size) / factors.lanes
    passes = np.bincount(timings.lane[np.diff(timings.lane, prepend=-1) != 0], minlength=size)
    trust = passes / (passes + PRIOR_PASSES) * (passes >= LEAST_PASSES) * (usual > 0)
    lanes = 1 + trust * (driven / np.maximum(usual, 1e-9) - 1)
    return factors._replace(lanes=np.clip(lanes, LEAST_FACTOR, MOST_FACTOR))
