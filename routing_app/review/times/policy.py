"""What a planner allows of new posted times, and so which times each box may get."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from routing_app.planning import DAYS, Box, InputError
from routing_app.planning.inputs import BOX, Window
from routing_app.planning.inputs.windows import opening
from routing_app.planning.problem.collections import Collection
from routing_app.planning.problem.day_problem import DayProblem
from routing_app.planning.problem.deadlines import due_and_vans
from routing_app.review.choices import PAYBACK_DAYS
from routing_app.review.coverage.rule import WEEKDAYS
from routing_app.wording import DAY_SECONDS


@dataclass(frozen=True)
class Policy:
    """Times are in seconds after midnight. Only a box's last collection of the day can move.

    A box is left alone if `leave_boxes` has its id, or if on any weekday its last collection is at
    `leave_from_seconds` or later.
    """

    earliest_seconds: int
    latest_seconds: int
    leave_from_seconds: int | None = None
    leave_boxes: tuple[str, ...] = ()
    step_seconds: int = 900
    furthest_seconds: int | None = None
    label_cost: float = 25.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "leave_boxes", tuple(self.leave_boxes))
        if not 0 <= self.earliest_seconds <= self.latest_seconds <= DAY_SECONDS:
            raise InputError("The hours allowed must begin before they end, and within one day")
        if not 60 <= self.step_seconds <= 7200 or self.step_seconds % 60:
            raise InputError("The step must be a whole number of minutes, from 1 to 120")
        if not self.times:
            raise InputError("No time within the hours allowed is on the step")
        if self.furthest_seconds is not None and self.furthest_seconds < self.step_seconds:
            raise InputError("The furthest that a time may move must be at least one step")
        if not 0 <= self.label_cost <= 1e9:
            raise InputError("The cost of a label must be from 0 to 1,000,000,000")

    @property
    def times(self) -> range:
        """Steps count from midnight, so that labels show round times."""
        first = math.ceil(self.earliest_seconds / self.step_seconds) * self.step_seconds
        return range(first, min(self.latest_seconds + 1, DAY_SECONDS), self.step_seconds)

    @property
    def daily_label_cost(self) -> float:
        return self.label_cost / PAYBACK_DAYS

    def leaves(self, box: Box) -> bool:
        limit = self.leave_from_seconds
        is_late = limit is not None and any(day[-1] >= limit for day in weekday_times(box))
        return is_late or box.id in self.leave_boxes or has_agreed_times(box)


def has_agreed_times(box: Box) -> bool:
    """Whether its times are more than a label, which is all that a retiming can change."""
    times = (time for day in (box.posted_times or ())[: len(WEEKDAYS)] for time in day[-1:])
    return box.kind != BOX or box.on_delivery or any(isinstance(one, Window) for one in times)


def lateness_of(box: Box, day: DayProblem) -> int:
    return day.options.lateness_seconds if box.late_minutes is None else box.late_minutes * 60


def weekday_times(box: Box) -> set[tuple[int, ...]]:
    """The different lists of times that the box has on those weekdays when it is emptied."""
    days = zip(WEEKDAYS, box.posted_times or (), strict=False)
    open_days = (times for day, times in days if times and day not in box.closed_days)
    return {tuple(map(opening, times)) for times in open_days}


def with_times(boxes: Iterable[Box], times: Mapping[str, int]) -> list[Box]:
    """`times` has the new times, by box id."""
    return [relabelled(box, times[box.id]) if box.id in times else box for box in boxes]


def relabelled(box: Box, time: int) -> Box:
    """With `time` as its last collection on each weekday that has one."""
    week = (
        (*times[:-1], time) if times and day in WEEKDAYS and day not in box.closed_days else times
        for day, times in zip(DAYS, box.posted_times or (), strict=True)
    )
    return replace(box, posted_times=tuple(week))


def allowed_times(day: DayProblem, policy: Policy) -> dict[int, list[int]]:
    """For each cluster whose time may change, the times that it may have, in order."""
    allowed = {}
    for cluster, one in enumerate(day.collections):
        is_last = one.number == len(day.fleet.posted(one.box)) and not one.fellows
        if one.posted is None or one.posted > DAY_SECONDS or not is_last or policy.leaves(one.box):
            continue
        times = list(policy.times)
        for today in weekday_times(one.box):
            times = _within_reach(day, policy, one, today, times)
        if set(times) - {one.posted}:
            allowed[cluster] = times
    return allowed


def _within_reach(
    day: DayProblem, policy: Policy, one: Collection, today: tuple[int, ...], times: list[int]
) -> list[int]:
    """Those of `times` that can replace the last of `today`."""
    *earlier, last = today
    lateness, furthest = lateness_of(one.box, day), policy.furthest_seconds or DAY_SECONDS
    begins, _ = day.fleet.day.turns.of(one.box.id)
    if last < begins:  # It is on the rounds of the night before.
        return []
    # Any nearer, and the collection before it would have less time than it has now.
    first = min(earlier[-1] + max(2 * lateness, 1), last) if earlier else begins
    # Nor may it fall within an earlier window of any weekday.
    weekdays = (one.box.posted_times or ())[: len(WEEKDAYS)]
    windows = (time for times in weekdays for time in times if isinstance(time, Window))
    first = max([first, *(window.opens + window.seconds for window in windows)])

    def dispatch(time: int) -> int | None:
        moved = replace(one, posted=time, part_of=len(today))
        return due_and_vans(moved, day.fleet, time + lateness)[0]

    due = dispatch(last)
    return [
        time
        for time in times
        if time >= first and abs(time - last) <= furthest and dispatch(time) == due
        # A later time must leave the whole of its window before the dispatch.
        if due is None or time <= last or time + lateness <= due
    ]
