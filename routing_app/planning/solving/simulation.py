"""A round driven on many days of varying luck, to see which of its deadlines it misses."""

from collections.abc import Sequence
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from gtsp_core import Call, FleetProblem, Rest, Schedule, Visit
from routing_app.planning.solving.legs import Leg
from routing_app.roads import Luck

SIMULATED_DAYS = 1000  # A round's chance is then right to about 1.5%, and a plan's share to 0.2%.
_ROWS = 251  # After so many drives, a round meets the same luck again. More takes more memory.


class Overdue(NamedTuple):
    """The seconds by which deadlines are missed, by head start and day. Negative is in time."""

    # By place in the round, for the stops that have any: the window's end or the mail's dispatch.
    stops: dict[int, np.ndarray]
    own: np.ndarray | None  # The worst of its shifts' ends, its longest shift and its breaks.

    @property
    def late(self) -> np.ndarray:
        """For each head start, how many collections are late on an average day."""
        return sum((_chance(one) for one in self.stops.values()), np.zeros(1))

    @property
    def overruns(self) -> np.ndarray:
        """For each head start, the chance that the round misses a deadline of its own."""
        return np.zeros(1) if self.own is None else _chance(self.own)

    def stop_chance(self, place: int) -> float | None:
        return _in_time([self.stops.get(place)])

    def round_chance(self) -> float | None:
        """Of keeping every deadline. None if there are none."""
        return _in_time([*self.stops.values(), self.own])


def simulate(
    luck: Luck,
    problem: FleetProblem,
    van: int,
    schedule: Schedule,
    legs: Sequence[Leg],
    head_starts: Sequence[int] = (0,),
) -> Overdue:
    """The van leaves sooner than planned by each of `head_starts`, and waits for posted times.

    It takes each break between the same halts as planned, and before the drive if it must.
    """
    vehicle = problem.vehicles[van]
    clusters = [problem.clusters[visit.cluster] for visit in schedule.visits]
    limits = [vehicle.latest, vehicle.max_duration, vehicle.start_due, *schedule.breaks]
    limits += [limit for one in clusters for limit in (one.latest, one.due)]
    if not legs or all(limit is None for limit in limits):
        return Overdue({}, None)
    draws, sooner = _draws(luck), np.array(head_starts, np.float32)[:, None]
    departure, rested = schedule.departure - sooner, 0 * sooner
    clock = departure + draws.late_starts[0]
    stops: dict[int, np.ndarray] = {}
    own: list[np.ndarray] = []
    place, trip_began, load_due = 0, 0, vehicle.start_due
    for at, leg in enumerate(legs):
        row, halt = at % _ROWS, leg.to
        pauses = [one for one in schedule.breaks if leg.leaving <= one.start < leg.reached]
        for pause in pauses:
            rule = vehicle.breaks[pause.index]
            own.append(clock - (rule.latest if rule.after is None else departure + rule.after))
            clock = clock + rule.duration
        clock = clock + draws.drive(row, leg.drive, isinstance(halt, Visit))
        for rule in (vehicle.breaks[pause.index] for pause in pauses):
            clock = np.maximum(clock, rule.earliest + rule.duration)
        if isinstance(halt, Visit):
            cluster = clusters[place]
            clock = np.maximum(clock, cluster.earliest)
            if cluster.latest is not None:
                stops[place] = clock - cluster.latest
            clock, place = clock + cluster.service * draws.emptyings[row], place + 1
            continue
        for on_board in range(trip_began, place):
            if (due := clusters[on_board].due) is not None:
                stops[on_board] = np.maximum(stops.get(on_board, -np.inf), clock - due)
        own += [] if load_due is None else [clock - load_due]
        trip_began, load_due = place, None
        if isinstance(halt, Call):
            clock = np.maximum(clock + vehicle.unload_time, halt.end if leg.wait else 0)
        elif isinstance(halt, Rest):
            own.append(clock - _shift_end(problem, van, leg.leaving))
            departure = np.maximum(clock, halt.end - sooner)
            rested, clock = rested + departure - clock, departure + draws.late_starts[row]
    if (ends := _shift_end(problem, van, legs[-1].leaving)) < np.inf:
        own.append(clock - ends)
    if vehicle.max_duration is not None:
        own.append(clock - rested - (schedule.departure - sooner) - vehicle.max_duration)
    return Overdue(stops, np.max(own, axis=0) if own else None)


def _shift_end(problem: FleetProblem, van: int, time: int) -> float:
    shifts = problem.vehicles[van].shifts
    latest = shifts[sum(one.earliest <= time for one in shifts[1:])].latest
    return np.inf if latest is None else latest


def _chance(overdue: np.ndarray) -> np.ndarray:
    return np.count_nonzero(overdue > 0.5, axis=1) / SIMULATED_DAYS


def _in_time(deadlines: Sequence[np.ndarray | None]) -> float | None:
    known = [one for one in deadlines if one is not None]
    return round(1 - float(_chance(np.max(known, axis=0))[0]), 3) if known else None


class _Draws(NamedTuple):
    """By row and day. Every round meets the same luck, so that their figures can be compared."""

    luck: Luck
    drives: np.ndarray
    emptyings: np.ndarray
    late_starts: np.ndarray
    rarities: np.ndarray  # Exponential: a drive is held up if this is above a threshold.

    def drive(self, row: int, seconds: int, is_to_stop: bool) -> np.ndarray:
        """What an exponential draw has beyond a threshold is exponential too: the hold-up."""
        taken = seconds * self.drives[row]
        by_stop = self.luck.hold_ups_per_stop * is_to_stop
        if expected := by_stop + self.luck.hold_ups_per_hour * seconds / 3600:
            threshold = float(-np.log(-np.expm1(-expected)))
            taken += self.luck.hold_up_seconds * np.maximum(self.rarities[row] - threshold, 0)
        return taken


@lru_cache(maxsize=4)
def _draws(luck: Luck) -> _Draws:
    """Each row has every quantile once, which is steadier than plain chance."""
    random = np.random.default_rng(0)
    quantiles = (np.arange(SIMULATED_DAYS) + 0.5) / SIMULATED_DAYS
    normal, exponential = np.array(list(map(NormalDist().inv_cdf, quantiles))), -np.log(quantiles)

    def factors(spread: float) -> np.ndarray:
        return np.exp(spread * normal - spread**2 / 2).astype(np.float32)

    def shuffled(values: np.ndarray) -> np.ndarray:
        return random.permuted(np.tile(values.astype(np.float32), (_ROWS, 1)), axis=1)

    return _Draws(
        luck,
        factors(luck.day_spread) * shuffled(factors(luck.drive_spread)),
        shuffled(factors(luck.emptying_spread)),
        shuffled(luck.late_start_seconds * exponential),
        shuffled(exponential),
    )
