"""Which day's plan has a collection in the small hours: the evening's, or the morning's.

Each night has one turn. It follows from nothing that is chosen for one plan alone, such as the vans
left out or the closures of a date, so the plans on either side of it agree.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from routing_app.planning.inputs import DAYS, Box, DayTurns, Options, Van
from routing_app.planning.inputs.windows import opening
from routing_app.planning.problem.fleet import Fleet, Resuming
from routing_app.planning.problem.pickups import fleet_pickups
from routing_app.planning.problem.working_hours import (
    DAWN,
    LATE_EVENING,
    USUAL_START,
    Shift,
    WorkingDay,
    shifts,
)
from routing_app.roads import InputError, Network
from routing_app.wording import DAY_SECONDS


class Turn(NamedTuple):
    """Posted times before it are the evening's. `by_box` has the boxes that need another."""

    usual: int
    by_box: dict[str, int]

    def of(self, box_id: str) -> int:
        return self.by_box.get(box_id, self.usual)


def day_turns(
    network: Network, boxes: Sequence[Box], vans: Sequence[Van], options: Options
) -> DayTurns:
    if options.day is None:
        return DayTurns()
    days, at = list(DAYS), list(DAYS).index(options.day)
    nights = _Nights(network, boxes, vans, options)
    begins = nights.turn(days[at - 1], options.day)
    ends = nights.turn(options.day, days[(at + 1) % len(days)])
    by_box = {box: (begins.of(box), ends.of(box)) for box in begins.by_box | ends.by_box}
    return DayTurns(begins.usual, ends.usual, by_box)


class _Nights:
    def __init__(
        self, network: Network, boxes: Sequence[Box], vans: Sequence[Van], options: Options
    ) -> None:
        self._network, self._boxes, self._vans = network, boxes, vans
        rules = replace(options.rules, closures=())
        self._options = replace(options, vans_left_out=(), rules=rules)
        self._start = USUAL_START if options.start_seconds is None else options.start_seconds
        times = {opening(one) for box in boxes for day in box.posted_times or () for one in day}
        self._runs_late = bool(times) and min(times) < DAWN and max(times) >= LATE_EVENING

    def turn(self, evening: str, morning: str) -> Turn:
        late, early = (
            [van for van in self._vans if van.works_on(day)] for day in (evening, morning)
        )
        night = self._last_end(late)
        usual, by_box = min(night, self._first_start(early)), {}
        small_hours = {
            box: times
            for box in self._boxes
            if (times := [t for t in box.collections(morning) if t is not None and t < night])
        }
        if not small_hours:
            return Turn(usual, {})
        tonight, tomorrow = self._fleet(evening), self._fleet(morning)
        for box, times in small_hours.items():
            on_shift = [van for van in _able(box, tomorrow) if self._is_on_shift(van, times)]
            own = min(self._last_end(_able(box, tonight)), self._first_start(on_shift))
            if any((time < own) != (time < usual) for time in times):
                by_box[box.id] = own
        return Turn(usual, by_box)

    def _fleet(self, day: str) -> Fleet | None:
        """None if no van can go out. A fault of that day's vans is for its own plan to report."""
        hours = Resuming(WorkingDay(DayTurns(), self._start))
        try:
            return Fleet(self._network, (), self._vans, replace(self._options, day=day), hours)
        except InputError:
            return None

    def _shifts(self, van: Van) -> list[Shift]:
        return shifts(van, self._start, check=False)

    def _is_on_shift(self, van: Van, times: Sequence[int]) -> bool:
        return any(
            earliest <= time < (latest or DAY_SECONDS)
            for earliest, latest in self._shifts(van)
            for time in times
        )

    def _last_end(self, vans: Sequence[Van]) -> int:
        """How long after midnight the last of them may be out."""
        ends = [self._shifts(van)[-1].latest for van in vans]
        night = max([0, *(end - DAY_SECONDS for end in ends if end is not None)])
        return night or (DAWN if None in ends and self._runs_late else 0)

    def _first_start(self, vans: Sequence[Van]) -> int:
        """A van with no start of its own, and none from the plan, does not count."""
        given = self._options.start_seconds
        starts = (given if v.shift_start_seconds is None else v.shift_start_seconds for v in vans)
        return min((start for start in starts if start is not None), default=DAY_SECONDS)


def _able(box: Box, fleet: Fleet | None) -> list[Van]:
    """The vans that may serve it, can drive to it, and hold its load on any day if any does."""
    vans = [fleet.vans[at] for at in fleet_pickups(box, fleet).vans] if fleet else []
    load = max(box.load, box.heaviest_load, *box.day_loads.values())
    return [van for van in vans if van.capacity is None or van.capacity >= load] or vans
