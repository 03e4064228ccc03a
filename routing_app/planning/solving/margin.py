"""Time kept in hand for bad luck, and the chance that a round keeps its deadlines.

Bad luck slows the drives. The delay therefore builds up with the driving, and a wait takes it away.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from gtsp_core import Call, Cluster, FleetProblem, Rest, Vehicle, Visit
from routing_app.planning.inputs import Options
from routing_app.planning.problem.converting import Conversion, converted
from routing_app.planning.problem.day_problem import changed, converted_profiles
from routing_app.planning.solving.legs import Leg

# How much whole days, and single drives within one, differ from the usual: as spreads of the log.
DAY_SPREAD, DRIVE_SPREAD = 0.10, 0.25
SIMULATED_DAYS = 1000  # A chance is then right to about 1.5%.
# The automatic margin: a share of the driving, and some seconds at every deadline. More is late
# less often, and needs more vans.
DELAY_SHARE, RESERVE_SECONDS = 0.03, 60
# The luck of many short drives evens out, and that of one long drive does not. So what a drive
# takes beyond these seconds gets a further share.
LONG_DRIVE_SECONDS, LONG_DRIVE_SHARE = 240, 0.15
# The seconds of a van's time that one late stop is worth. More leaves earlier, at more cost.
LATE_STOP_SECONDS = 3600
_HEAD_STARTS = (0, 60, 120, 180, 240, 300, 420, 600, 900)
# The search sees only estimates of the drives in traffic. Making them this much slower costs a
# little, and spares most of the repairs after they are timed exactly.
ESTIMATE_ALLOWANCE = 0.04


class Margin(NamedTuple):
    delay_share: float
    reserve: int

    @classmethod
    def of(cls, options: Options) -> Self:
        if options.margin_seconds is None:
            return cls(DELAY_SHARE, RESERVE_SECONDS)
        return cls(0, options.margin_seconds)

    @property
    def _long_share(self) -> float:
        return LONG_DRIVE_SHARE if self.delay_share else 0.0

    def delay(self, seconds: np.ndarray) -> np.ndarray:
        """What is allowed for on drives of these lengths."""
        beyond = np.maximum(seconds - LONG_DRIVE_SECONDS, 0)
        return self.delay_share * seconds + self._long_share * beyond

    def shortfalls(self, legs: Sequence[Leg], head_start: int = 0) -> list[int]:
        """For each leg, the seconds that are missing from the margin at its deadline."""
        delays = _delays(
            legs, self.delay(np.array([leg.drive for leg in legs])), np.array(head_start, float)
        )
        return [
            0
            if leg.deadline is None
            else max(leg.reached + int(delay) + self.reserve - leg.deadline, 0)
            for leg, delay in zip(legs, delays, strict=True)
        ]

    def head_start(self, legs: Sequence[Leg], most: int) -> int:
        """How much sooner to leave: enough for the margin, and more while that saves lateness."""
        choices = sorted({min(one, most) for one in (*self.shortfalls(legs), *_HEAD_STARTS)})
        risk = np.array(choices, float)
        if self.delay_share:
            risk += LATE_STOP_SECONDS * expected_misses(legs, choices)
        missing = (
            [sum(self.shortfalls(legs, one)) for one in choices]
            if any(self.shortfalls(legs))
            else [0] * len(choices)
        )
        return min(zip(missing, risk, choices, strict=True))[2]

    def built_in(self, problem: FleetProblem, is_estimated: bool) -> FleetProblem:
        """The problem whose solutions keep the margin: slower drives, and earlier deadlines."""
        stretch = 1.0 + ESTIMATE_ALLOWANCE * is_estimated
        if not has_deadlines(problem) or not (is_estimated or any(self)):
            return problem

        slower = Conversion(stretch + self.delay_share, 0, LONG_DRIVE_SECONDS, self._long_share)
        return changed(
            problem,
            profiles=converted_profiles(problem, "durations", lambda old: converted(old, slower)),
            clusters=map(self._earlier_cluster, problem.clusters),
            vehicles=map(self._earlier_vehicle, problem.vehicles),
        )

    def _earlier_cluster(self, one: Cluster) -> Cluster:
        latest, due = (self._earlier(limit, one.earliest) for limit in (one.latest, one.due))
        return replace(one, latest=latest, due=due)

    def _earlier_vehicle(self, one: Vehicle) -> Vehicle:
        later = [(begins, max(ends - self.reserve, begins)) for begins, ends in one.later_shifts]
        latest, due = (self._earlier(limit, one.earliest) for limit in (one.latest, one.start_due))
        return replace(one, latest=latest, later_shifts=later, start_due=due)

    def _earlier(self, limit: int | None, floor: int) -> int | None:
        return None if limit is None else max(limit - self.reserve, min(floor, limit))


NO_MARGIN = Margin(0, 0)


def has_deadlines(problem: FleetProblem) -> bool:
    limits = [
        *(limit for one in problem.clusters for limit in (one.latest, one.due)),
        *(
            limit
            for one in problem.vehicles
            for limit in (one.latest, one.max_duration, one.start_due)
        ),
    ]
    return any(limit is not None for limit in limits) or any(v.breaks for v in problem.vehicles)


def on_time_chance(legs: Sequence[Leg]) -> float | None:
    """The share of simulated days on which the round keeps every deadline. None if it has none."""
    if all(leg.deadline is None for leg in legs):
        return None
    return round(float(np.mean(_misses(legs, [0]) == 0)), 3)


def expected_misses(legs: Sequence[Leg], head_starts: Sequence[int] = (0,)) -> np.ndarray:
    """How many deadlines the round misses on an average day, for each head start."""
    return _misses(legs, head_starts).mean(axis=1)


def _misses(legs: Sequence[Leg], head_starts: Sequence[int]) -> np.ndarray:
    """By head start and simulated day."""
    missed = np.zeros((len(head_starts), SIMULATED_DAYS))
    lost = (leg.drive * luck for leg, luck in zip(legs, _luck(len(legs)), strict=False))
    delays = _delays(legs, lost, np.array(head_starts, float)[:, None])
    for leg, delay in zip(legs, delays, strict=True):
        if leg.deadline is not None:
            missed += delay > leg.deadline - leg.reached
    return missed


def _delays(
    legs: Sequence[Leg], lost: Iterable[np.ndarray], head_start: np.ndarray
) -> Iterator[np.ndarray]:
    """How far behind the plan each halt is reached, given the seconds `lost` on each drive."""
    delay = -head_start
    for leg, seconds in zip(legs, lost, strict=True):
        delay = delay + seconds
        if isinstance(leg.to, Visit):
            delay = np.maximum(delay - leg.wait, leg.not_before - leg.reached)
        yield delay
        if isinstance(leg.to, Rest) or (isinstance(leg.to, Call) and leg.wait):
            delay = np.maximum(delay - leg.wait, -head_start)


def _luck(drives: int) -> np.ndarray:
    """By drive and day. Every round meets the same luck, so that their figures can be compared."""
    return _luck_for(1 << drives.bit_length())


@cache
def _luck_for(drives: int) -> np.ndarray:
    random = np.random.default_rng(0)
    day = random.lognormal(-(DAY_SPREAD**2) / 2, DAY_SPREAD, SIMULATED_DAYS)
    return (
        day * random.lognormal(-(DRIVE_SPREAD**2) / 2, DRIVE_SPREAD, (drives, SIMULATED_DAYS)) - 1
    )
