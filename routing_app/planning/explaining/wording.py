"""Figures as they appear in reasons, breaches and warnings."""

from collections.abc import Sequence

from routing_app.planning.inputs import DAY_SECONDS, DAYS, Van
from routing_app.planning.route import clock

_MOST_LISTED = 8


def day_of(seconds: int, day: str | None) -> str:
    """The day that a time past midnight is on, such as "Tuesday". Empty on the plan's own day."""
    days = max(seconds - 1, 0) // DAY_SECONDS  # 24:00 ends a day.
    if not days:
        return ""
    if day is None:
        return "the next day" if days == 1 else f"day {days + 1}"
    return list(DAYS.values())[(list(DAYS).index(day) + days) % len(DAYS)]


def time_of_day(seconds: int, day: str | None = None, round_up: bool = False) -> str:
    """HH:MM, and past midnight its day. A time past a limit is rounded up, to look past it."""
    seconds = (seconds + 59 * round_up) // 60 * 60
    if later := day_of(seconds, day):
        return f"{clock(seconds % DAY_SECONDS)[:-3]} on {later}"
    return clock(seconds)[:-3]


def duration(seconds: float) -> str:
    """In hours and minutes, to the nearest minute."""
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def span(seconds: int) -> str:
    """A duration that is needed, or is over a limit, and so is rounded up."""
    return duration((seconds + 59) // 60 * 60)


def km(metres: int) -> str:
    return f"{metres / 1000:.12g} km"


def listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_LISTED:
        return f"{', '.join(names[:_MOST_LISTED])} and {len(names) - _MOST_LISTED:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def deadline(van: Van, limit: int) -> str:
    """What it is that makes `limit` the time by which a van must be back."""
    cutoff = van.last_depot.cutoff_seconds
    if cutoff is not None and not van.ends_at_last_box and (limit - cutoff) % DAY_SECONDS == 0:
        return f"the cut-off at {van.last_depot.name}"
    return "the end of its shift"
