"""When each van may be on the road, and so which timed road rules it meets."""

from collections.abc import Sequence

from routing_app.planning.inputs import DAY_SECONDS, DAYS, Box, Options, Van, VanError
from routing_app.planning.plan import clock
from routing_app.roads import VanProfile

USUAL_START = 9 * 3600
# By default, vans may leave this long before the first posted time. More reaches a far box in time,
# but a longer day meets more timed road rules.
LEAD_SECONDS = 3600


def plan_start(boxes: Sequence[Box], options: Options) -> int:
    """The earliest departure of a van that has no shift start."""
    if options.start_seconds is not None:
        return options.start_seconds
    posted = (time for box in boxes for time in box.collections(options.day) if time is not None)
    return max(min([USUAL_START, *(time - LEAD_SECONDS for time in posted)]), 0)


def hours(van: Van, start: int) -> tuple[int, int | None]:
    """The earliest departure and the latest return."""
    earliest = start if van.shift_start_seconds is None else van.shift_start_seconds
    limits = (van.shift_end_seconds, van.last_depot.cutoff_seconds)
    latest = min((limit for limit in limits if limit is not None), default=None)
    if latest is not None and latest < earliest:
        raise VanError(
            f"Van '{van.name}' must be back at {van.last_depot.name} by {clock(latest)[:-3]}, "
            f"but does not start until {clock(earliest)[:-3]}. Give it an earlier start",
            van,
        )
    return earliest, latest


def road_profile(van: Van, start: int, day: str | None) -> VanProfile:
    """A van with no latest return is taken to be out until midnight."""
    earliest, latest = hours(van, start)
    return VanProfile(
        van.height_metres,
        van.width_metres,
        van.weight_tonnes,
        weekday=list(DAYS).index(day) if day else None,
        start_seconds=earliest,
        end_seconds=max(DAY_SECONDS if latest is None else latest, earliest + 1),
    )
