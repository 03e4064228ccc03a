"""When each van may be on the road, and so which timed road rules it meets.

Times count from the midnight that begins the plan's day, and run on past 24 hours.
"""

from collections.abc import Sequence
from typing import NamedTuple

from gtsp_core import Break as EngineBreak
from routing_app.planning.inputs import DAYS, LONGEST_NIGHT, Box, DayTurns, Options, Van, VanError
from routing_app.roads import VanProfile
from routing_app.wording import DAY_SECONDS, format_time

HOUR = 3600
USUAL_START = 9 * HOUR
# By default, vans may leave this long before the first posted time. More reaches a far box in time,
# but a longer day meets more timed road rules.
LEAD_SECONDS = HOUR
# With no shifts to go by, times before the second follow on from the evening, if it has any after
# the first.
LATE_EVENING, DAWN = 20 * HOUR, 4 * HOUR


class Shift(NamedTuple):
    earliest: int
    latest: int | None


class WorkingDay(NamedTuple):
    """`start` is for vans with none."""

    turns: DayTurns
    start: int


def working_day(boxes: Sequence[Box], options: Options, turns: DayTurns) -> WorkingDay:
    if options.start_seconds is not None:
        return WorkingDay(turns, options.start_seconds)
    visited = (box for box in boxes if not box.on_delivery)
    times = (time for box in visited for time in turns.posted(box, options.day))
    leads = (time - LEAD_SECONDS for time in times if time is not None)
    return WorkingDay(turns, max(min([USUAL_START, *leads]), 0))


def shifts(van: Van, start: int, check: bool = True) -> list[Shift]:
    """Each ends by the cut-off at the depot. One that would begin after it is left out."""
    first = start if van.shift_start_seconds is None else van.shift_start_seconds
    end = van.shift_end_seconds
    if end is not None:
        end = _next(end, first) if van.shift_start_seconds is not None else _tonight(end, first)
    parts = [Shift(first, end)]
    for begins, ends in van.later_shifts:
        begins = _next(begins, first)
        parts.append(Shift(begins, _next(ends, begins)))
    cutoff = None if van.ends_at_last_box else van.last_depot.cutoff_seconds
    if cutoff is not None:
        is_night = (parts[-1].latest or 0) > DAY_SECONDS
        cutoff = _next(cutoff, first) if is_night else _tonight(cutoff, first)
        parts = [
            Shift(earliest, cutoff if latest is None else min(latest, cutoff))
            for earliest, latest in parts
            if earliest == first or earliest < cutoff
        ]
    if check and (latest := parts[0].latest) is not None and latest < first:
        raise VanError(
            f"Van '{van.name}' must be back at {van.last_depot.name} by {format_time(latest)}, "
            f"but does not start until {format_time(first)}. Give it an earlier start",
            van,
        )
    return parts


def breaks(van: Van, start: int) -> list[EngineBreak]:
    """`start` is that of its first shift. A window that is over by then is on the next day."""
    found = []
    for one in van.breaks:
        if one.latest_seconds is None:
            found.append(EngineBreak(one.seconds, after=one.after_seconds))
            continue
        opens = one.earliest_seconds or 0
        closes = _next(one.latest_seconds, opens)
        later = DAY_SECONDS if closes + one.seconds <= start else 0
        found.append(EngineBreak(one.seconds, opens + later, closes + later))
    return found


def road_profile(van: Van, hours: Sequence[Shift], day: str | None) -> VanProfile:
    """A van with no latest return is taken to be out until midnight."""
    earliest, latest = hours[0].earliest, hours[-1].latest
    return VanProfile(
        van.height_metres,
        van.width_metres,
        van.weight_tonnes,
        weekday=list(DAYS).index(day) if day else None,
        start_seconds=earliest,
        end_seconds=max(DAY_SECONDS if latest is None else latest, earliest + 1),
        times_visits=True,
    )


def _next(time: int, after: int) -> int:
    """When the clock next shows `time`."""
    return time if time >= after else _next(time + DAY_SECONDS, after)


def _tonight(time: int, start: int) -> int:
    return later if (later := _next(time, start)) - start <= LONGEST_NIGHT else time
