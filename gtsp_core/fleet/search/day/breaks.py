"""Placing a shift's breaks, each in turn where it adds least. The scorer may find better places."""

import numpy as np

from gtsp_core.fleet.search.day.steps import (
    Merit,
    better,
    cross,
    excess,
    merit_of,
    onward,
    until,
    update_step_spans,
)
from gtsp_core.fleet.search.spans import UP_TO, Span, join, read_span
from gtsp_core.fleet.search.state import NOBODY, UNLIMITED, Day, Index, Record
from gtsp_core.kernels.compiling import inlined, kernel


@kernel
def _best_drive(
    day: Day, vehicle: Record, breaks: np.ndarray, at: int, step: Index, to_beat: Merit
) -> tuple[Index, Merit, int]:
    """The best step, from `step` on, to take a break after; and by how much that is too long."""
    best, best_overdue, after = NOBODY, 0, breaks[at].after
    while step != vehicle.end:
        row, before = day.steps[step], read_span(day.spans[step, UP_TO])
        worked = before[0]
        for earlier in range(at):
            worked += breaks[earlier].duration * (row.breaks >> earlier & 1)
        rest = onward(day, row.next, row.due_up)
        whole = cross(before, row.drive, breaks, row.breaks | 1 << at, True, rest)
        overdue = excess(worked, after)
        if (whole[1] + overdue, whole[0]) < to_beat:
            best, to_beat, best_overdue = step, (whole[1] + overdue, whole[0]), overdue
        step = row.next
    return best, to_beat, best_overdue


@inlined
def _place_in_window(day: Day, vehicle: Record, breaks: np.ndarray, at: int, whole: Span) -> Merit:
    """It may also be over before the shift departs, or wait until it has ended."""
    over, latest = breaks[at].earliest + breaks[at].duration, breaks[at].latest
    before, after = join((0, 0, over, UNLIMITED), 0, whole), join(whole, 0, until(latest))
    step, merit = NOBODY, better(merit_of(before), merit_of(after))
    if merit > merit_of(whole):
        step, merit, _ = _best_drive(day, vehicle, breaks, at, vehicle.start, merit)
    if step != NOBODY:
        day.steps[step].breaks |= 1 << at
    elif merit == merit_of(after):
        day.steps[vehicle.end].latest = min(day.steps[vehicle.end].latest, latest)
    else:
        day.steps[vehicle.start].earliest = max(day.steps[vehicle.start].earliest, over)
    return merit


@kernel
def place_breaks(day: Day, vehicle: Record, breaks: np.ndarray) -> Merit:
    """Those with windows go first, since they count towards the time before the others."""
    start, end = day.steps[vehicle.start], day.steps[vehicle.end]
    hours, merit = (start.earliest, end.latest), (0, 0)
    for at in range(len(breaks)):
        if breaks[at].after == UNLIMITED:
            whole = update_step_spans(day, vehicle, breaks, True)
            merit = _place_in_window(day, vehicle, breaks, at, whole)
    first, all_overdue = vehicle.start, 0
    for at in range(len(breaks)):
        if breaks[at].after < UNLIMITED:
            whole = update_step_spans(day, vehicle, breaks, True)
            merit = merit_of(whole)
            if whole[0] > breaks[at].after:
                first, merit, overdue = _best_drive(day, vehicle, breaks, at, first, (UNLIMITED, 0))
                day.steps[first].breaks |= 1 << at
                merit, all_overdue = (merit[0] - overdue, merit[1]), all_overdue + overdue
    start.earliest, end.latest = hours
    return merit[0] + all_overdue, merit[1]
