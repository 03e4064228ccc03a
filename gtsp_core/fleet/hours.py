"""A vehicle's working hours: its shifts and its breaks."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from gtsp_core.fleet.checks import check_figures, check_type, checked_indexes, checked_list

MOST_BREAKS = 6  # Of one vehicle. Timing a route can take three times as long with each.


@dataclass(frozen=True)
class Break:
    """Time off, between two stops, that starts from `earliest` to `latest`.

    A shift needs none if it ends by `latest`, or departs when the break could be over. With `after`
    in place of a window, it starts within that time of departure, and no shorter shift needs it.
    """

    duration: int
    earliest: int = 0
    latest: int | None = None
    after: int | None = None

    def __post_init__(self) -> None:
        check_figures(self, ("duration", "earliest"), optional=("latest", "after"))
        if (self.latest is None) == (self.after is None) or (self.earliest and self.latest is None):
            raise ValueError("a break needs either a window that ends at latest, or after")


class Shift(NamedTuple):
    """One part of a vehicle's day. `end` is None if it is open."""

    start: int
    end: int | None
    earliest: int
    latest: int | None
    start_load: int
    start_due: int | None


def sorted_breaks(given: Any) -> tuple[Break, ...]:
    breaks = checked_list("breaks", given, "breaks")
    if len(breaks) > MOST_BREAKS:
        raise ValueError(f"there may be at most {MOST_BREAKS} breaks")
    for each in breaks:
        check_type("each of breaks", each, Break)
    return tuple(sorted(breaks, key=lambda one: (one.after is None, one.after or one.earliest)))


def checked_shifts(given: Any, first_ends: int | None) -> tuple[tuple[int, ...], ...]:
    pairs = checked_list("later_shifts", given, "(earliest, latest) pairs")
    shifts = tuple(checked_indexes("a later shift", pair) for pair in pairs)
    if any(len(shift) != 2 for shift in shifts):
        raise ValueError("each of later_shifts must be an (earliest, latest) pair")
    if shifts and first_ends is None:
        raise ValueError("later_shifts need a latest, at which the first shift ends")
    times = [first_ends or 0, *(time for shift in shifts for time in shift)]
    if times != sorted(times):
        raise ValueError(f"later_shifts must follow latest and one another, but run {times}")
    return shifts
