"""The usual times and the luck around them, fitted in turns (expectation-maximisation).

Luck's distributions only say how likely each gap is to hold a hold-up. Its figures then come from
means and variances. Those are what adds up along a round, whatever shape the real luck has.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit, gammaln, log_ndtr, softmax

from routing_app.learning.gaps import Gap
from routing_app.learning.usual import Usual, UsualTimes, numbered
from routing_app.roads import Luck
from routing_app.roads.traffic.luck import FIGURES, within_range

_TURNS = 12
_TYPICAL = Luck()
_TYPICAL_SHARES = np.expm1(np.square([_TYPICAL.drive_spread, _TYPICAL.emptying_spread]))
_LEAST_VARIANCE = 12.0**2  # Of a gap. Less lets a few gaps that happen to agree outweigh the rest.
# How far the squares of the spreads of drives and emptyings are expected to be from the typical.
# That settles how a variance is parted where the gaps cannot tell.
_VARIANCE_SPREADS = np.array([0.06, 0.15])
_TAIL_WEIGHT = 4  # A squared deviation's variance, over the square of its mean.


class Fit(NamedTuple):
    usual: Usual
    luck: Luck  # With the typical late start.
    basis: dict[str, int]  # How much each figure of the luck rests on.


def fit_gaps(gaps: Sequence[Gap], listed: Mapping[str, int], tick: int = 1) -> Fit:
    """There must be a gap. The taps' times are cut to a multiple of `tick`."""
    model, seconds = UsualTimes(gaps, listed), np.array([gap.seconds for gap in gaps])
    rounds, dates = numbered((g.date, g.van) for g in gaps), len({gap.date for gap in gaps})
    blur = tick**2 / 6
    drives, emptyings = model.planned, _first_guess(model, seconds)
    shares = _TYPICAL_SHARES
    day, rate, length = _TYPICAL.day_spread**2, _TYPICAL.hold_ups_per_hour, _TYPICAL.hold_up_seconds
    usual_drives, by_stop = drives, 0.5  # The share of the hold-ups that come with stops.

    def variance_of(drives: np.ndarray) -> np.ndarray:
        return np.maximum(shares @ [drives**2, emptyings**2] + blur, _LEAST_VARIANCE)

    for _ in range(_TURNS):
        variance = variance_of(drives)
        expected = rate * (by_stop * usual_drives.mean() + (1 - by_stop) * usual_drives + 1) / 3600
        held = _chance_held(seconds, drives + emptyings, variance, expected, length)
        weights = (1 - held) / variance
        # Weights that knew each day's luck would favour the quick days.
        usual = model.fit(seconds, (1 - held) / variance_of(usual_drives))
        usual_drives = usual.drives
        day, days, factors, leverage = _days(usual, seconds, weights, rounds, dates, day)
        drives, emptyings = usual.drives * factors, usual.emptyings
        beyond, free = seconds - drives - emptyings, (1 - usual.leverage) * (1 - leverage)
        sizes = np.array([drives**2, emptyings**2]) * free
        shares = _shares(beyond**2 - blur * free, sizes, weights / variance)
        hours = usual.drives.sum() / 3600
        rate, length = _hold_ups(held.sum(), held @ beyond.clip(0), hours)
        by_stop = _share_by_stop(held, usual.drives)
    # An exponential of this mean has the same ratio of mean square to mean as the hold-ups had.
    lost, squares = held @ beyond.clip(0), held @ (beyond**2 - variance).clip(0)
    prior = FIGURES["hold_up_seconds"].prior_count * _TYPICAL.hold_up_seconds
    matched = (squares / 2 + prior * _TYPICAL.hold_up_seconds) / (lost + prior)
    count = float(free.sum())
    # To a new plan, what is not known of the usual times is luck too.
    drive_spread, emptying_spread = np.sqrt(np.log1p(shares + usual.unknown)).tolist()
    rate *= length / matched
    # The typical hold-ups, which fill in for a lack of records, all come by the hour.
    by_stop *= len(gaps) / (len(gaps) + FIGURES["hold_ups_per_stop"].prior_count)
    luck = within_range(
        day_spread=math.sqrt(math.log1p(day)),
        drive_spread=_blend("drive_spread", drive_spread, count),
        emptying_spread=_blend("emptying_spread", emptying_spread, count),
        hold_ups_per_hour=rate * (1 - by_stop),
        hold_ups_per_stop=rate * by_stop * hours / len(gaps),
        hold_up_seconds=matched,
    )
    basis = {"day_spread": days, "hold_ups_per_hour": hours, "hold_up_seconds": held.sum()}
    basis |= dict.fromkeys(("drive_spread", "emptying_spread", "hold_ups_per_stop"), len(gaps))
    return Fit(usual, luck, {name: round(one) for name, one in basis.items()})


def _blend(name: str, spread: float, count: float) -> float:
    prior = FIGURES[name].prior_count
    return math.sqrt((count * spread**2 + prior * getattr(_TYPICAL, name) ** 2) / (count + prior))


def _first_guess(model: UsualTimes, seconds: np.ndarray) -> np.ndarray:
    """Of each emptying: by its leg's median, so that a slow box is not taken for a hold-up."""
    beyond, counts = seconds - model.planned, np.bincount(model.leg)
    middles = np.cumsum(counts) - counts + (counts - 1) // 2
    medians = beyond[np.lexsort((beyond, model.leg))][middles]
    guess = np.where(counts[model.leg] > 2, medians[model.leg], 0)
    return np.maximum(guess, model.listed).clip(1)


def _chance_held(
    seconds: np.ndarray, mean: np.ndarray, variance: np.ndarray, expected: np.ndarray, length: float
) -> np.ndarray:
    """An ordinary gap is about gamma. One with a hold-up is normal plus exponential.

    A lognormal's tail is so long that it takes most hold-ups for slow emptyings where those vary.
    """
    beyond, longer = seconds - mean, np.maximum(seconds, mean)
    shape, scaled = mean**2 / variance, longer * mean / variance
    ordinary = shape * np.log(scaled) - scaled - gammaln(shape) - np.log(longer)
    held = log_ndtr((beyond - variance / length) / np.sqrt(variance))
    held += variance / (2 * length**2) - beyond / length - np.log(length)
    return np.where(beyond > 0, expit(held - ordinary + np.log(expected)), 0)


def _days(
    usual: Usual,
    seconds: np.ndarray,
    weights: np.ndarray,
    rounds: np.ndarray,
    dates: int,
    variance: float,
) -> tuple[float, int, np.ndarray, np.ndarray]:
    """The variance of a day's factor and the dates behind it, and each gap's factor and leverage.

    Each round has a factor of its own, as its chance is the same whether others share its luck.
    """
    beyond = seconds - usual.drives - usual.emptyings
    precision = np.bincount(rounds, weights * usual.drives**2) + 1e-6
    slower = np.bincount(rounds, weights * usual.drives * beyond) / precision
    if dates > 1:
        trust = variance / (variance + 1 / precision)
        # The usual times are the mean of these same days, and are as unsure as that mean.
        seen = np.average(slower**2 * (dates + 1) / (dates - 1) - 1 / precision, weights=trust**2)
        # The error is that of timing each round, and that of having few dates, which rounds share.
        count = 1 / (1 / float(trust @ trust) + max(1 - dates / len(trust), 0) / (dates - 1))
        prior = FIGURES["day_spread"].prior_count
        variance = (count * max(seen, 0) + prior * _TYPICAL.day_spread**2) / (count + prior)
    unsure = 1 / (precision + 1 / variance)
    factors = (1 + slower * precision * unsure).clip(0.3)[rounds]
    return variance, dates * (dates > 1), factors, weights * usual.drives**2 * unsure[rounds]


def _shares(squares: np.ndarray, sizes: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The variances of a drive and of an emptying, as shares of their squares."""
    weighted, ridge = sizes * weights / _TAIL_WEIGHT, _VARIANCE_SPREADS**-2
    normal = np.einsum("ik,jk->ij", weighted, sizes) + np.diag(ridge)
    return np.linalg.solve(normal, weighted @ squares + ridge * _TYPICAL_SHARES).clip(0)


def _share_by_stop(held: np.ndarray, drives: np.ndarray) -> float:
    """Hold-ups by the hour favour long drives. Each share is weighed by how well it fits."""
    shares = np.linspace(0.01, 0.99, 50)
    lengths, which = np.unique(drives / (drives.mean() + 1), return_inverse=True)
    logs = np.log(shares[:, None] + np.outer(1 - shares, lengths)) @ np.bincount(which, held)
    return float(shares @ softmax(logs))


def _hold_ups(count: float, lost: float, hours: float) -> tuple[float, float]:
    """How many there are in an hour of driving, and their mean length."""
    prior_hours, prior_count = (
        FIGURES[name].prior_count for name in ("hold_ups_per_hour", "hold_up_seconds")
    )
    rate = (count + prior_hours * _TYPICAL.hold_ups_per_hour) / (hours + prior_hours)
    return rate, (lost + prior_count * _TYPICAL.hold_up_seconds) / (count + prior_count)
