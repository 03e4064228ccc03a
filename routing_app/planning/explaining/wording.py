"""Figures as they appear in reasons and breaches."""

from routing_app.planning.inputs import LOAD_UNITS, Van
from routing_app.planning.plan import clock


def time_of_day(seconds: int, round_up: bool = False) -> str:
    """HH:MM. A time past a limit is rounded up, so that the two never look the same."""
    return clock(seconds + 59 * round_up)[:-3]


def span(seconds: int) -> str:
    """A duration, rounded up to the minute."""
    hours, minutes = divmod((seconds + 59) // 60, 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def amount(units: int) -> str:
    return f"{units / LOAD_UNITS:.12g}"


def deadline(van: Van, limit: int) -> str:
    """What it is that makes `limit` the time by which a van must be back."""
    if limit == van.last_depot.cutoff_seconds:
        return f"the cut-off at {van.last_depot.name}"
    return "the end of its shift"
