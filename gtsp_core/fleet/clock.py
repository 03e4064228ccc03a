"""When a shift departs, and where it takes its breaks, to be shortest."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

from gtsp_core.fleet.hours import Break

# A second without a break, in seconds of lateness: where not all fits, the driver's break stands.
BREAK_WEIGHT = 10**6


class Hop(NamedTuple):
    """A drive, and the stop that it leads to."""

    drive: int
    service: int
    earliest: int
    latest: float


class Clock(NamedTuple):
    """A shift so far, for any departure: the time is departure + `busy`, or `soonest` if later."""

    late: float  # Summed over its stops.
    soonest: float
    last_departure: float  # Without making any stop later than it need be.
    busy: int

    @classmethod
    def at(cls, earliest: int, last_departure: float = math.inf) -> Self:
        return cls(0, earliest, max(last_departure, earliest), 0)

    @property
    def duration(self) -> float:
        return max(self.busy, self.soonest - self.last_departure)

    def after(self, step: Hop, weight: int = 1) -> "Clock":
        late, soonest, last_departure, busy = self
        drive, service, earliest, latest = step
        start = max(soonest + drive, earliest)
        if start > latest:
            late, latest = late + weight * (start - latest), start
        busy += drive
        return Clock(late, start + service, min(last_departure, latest - busy), busy + service)


class Timetable(NamedTuple):
    """`taken` has a (step, break) pair for each break on the drive to that step."""

    departure: int
    taken: tuple[tuple[int, int], ...]


class _Way(NamedTuple):
    clock: Clock
    taken: tuple[tuple[int, int], ...]
    owed: tuple[int, ...]


def best_timetable(
    steps: Sequence[Hop], first: Clock, breaks: Sequence[Break], ways_kept: int | None = None
) -> Timetable:
    """The shortest, then the earliest, that keeps all rules. Failing that, one that nearly does.

    With `ways_kept` it is quicker, and may miss the best places for the breaks.
    """
    ways = [_Way(first, (), tuple(range(len(breaks))))]
    for index, pause in enumerate(breaks):
        over = pause.earliest + pause.duration
        if pause.latest is not None and over <= first.last_departure:  # It may depart after it.
            ways = (ways if over > first.soonest else []) + [
                _Way(clock._replace(soonest=max(over, clock.soonest)), (), _without(owed, index))
                for clock, _, owed in ways
            ]
    for number, step in enumerate(steps):
        ways = [longer for way in ways for longer in _drives(way, number, step, breaks)]
        if len(ways) > 1:
            ways = _undominated(ways, breaks, ways_kept)
    ends = [(_ended(way, breaks), way.taken) for way in ways]
    clock, taken = min(ends, key=lambda end: (*_merit(end[0]), len(end[1])))
    return Timetable(int(clock.soonest - clock.duration), taken)


def _merit(clock: Clock) -> tuple[float, float, float]:
    return clock.late, clock.duration, clock.soonest


def _without(owed: tuple[int, ...], index: int) -> tuple[int, ...]:
    return tuple(other for other in owed if other != index)


def _drives(way: _Way, number: int, step: Hop, breaks: Sequence[Break]) -> Iterable[_Way]:
    """The way, one step on, with each choice of the breaks that it owes.

    Driving fills any wait for a break, so it is added to the time that had passed before them.
    """
    paused = [way]
    for index in way.owed:
        paused += [
            _Way(_rested(clock, breaks[index]), (*taken, (number, index)), _without(owed, index))
            for clock, taken, owed in paused
        ]
    yield _Way(way.clock.after(step), way.taken, way.owed)
    for clock, taken, owed in paused[1:]:
        opens = max(step.earliest, int(clock.soonest))
        soonest = way.clock.soonest + clock.busy - way.clock.busy
        unwaited = Clock(clock.late, soonest, clock.last_departure, clock.busy)
        yield _Way(unwaited.after(Hop(step.drive, step.service, opens, step.latest)), taken, owed)


def _rested(clock: Clock, pause: Break) -> Clock:
    latest = math.inf if pause.latest is None else pause.latest
    return _within(clock, pause).after(Hop(0, pause.duration, pause.earliest, latest), BREAK_WEIGHT)


def _within(clock: Clock, pause: Break) -> Clock:
    """The clock, made late if more time has passed than the break allows."""
    if pause.after is None or clock.duration <= pause.after:
        return clock
    return clock._replace(late=clock.late + BREAK_WEIGHT * (clock.duration - pause.after))


def _ended(way: _Way, breaks: Sequence[Break]) -> Clock:
    """A break that is still owed must be one that can wait until the shift is over."""
    clock, owed = way.clock, [breaks[index] for index in way.owed]
    for pause in owed:
        if pause.latest is not None:
            clock = clock.after(Hop(0, 0, 0, pause.latest), BREAK_WEIGHT)
    for pause in owed:
        clock = _within(clock, pause)
    return clock


def _undominated(ways: list[_Way], breaks: Sequence[Break], most: int | None) -> list[_Way]:
    """Of those that owe the same, the least late that no other beats. Later breaks win a tie."""
    groups = defaultdict(list)
    for way in ways:
        groups[way.owed, way.clock.busy].append(way)
    kept: list[_Way] = []
    for group in groups.values():
        group.sort(key=lambda way: (way.clock[:2], -way.clock.last_departure, _earliness(way)))
        front = group[:1]
        for way in group[1:]:
            is_freer = way.clock.last_departure > front[-1].clock.last_departure
            if is_freer and way.clock.late == front[0].clock.late:
                front.append(way)
        kept += front[:most]
    return [way for way in kept if not _is_overdue(way, breaks)] or kept


def _is_overdue(way: _Way, breaks: Sequence[Break]) -> bool:
    return way.clock.late >= BREAK_WEIGHT or any(
        way.clock.soonest > latest for at in way.owed if (latest := breaks[at].latest) is not None
    )


def _earliness(way: _Way) -> int:
    return -sum(step for step, _ in way.taken)
