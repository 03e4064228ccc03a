"""How far drives, emptyings and departures differ from the usual."""

from dataclasses import dataclass, fields

from routing_app.roads.choices import check_range

# Wider lets a slip of the keyboard pass; narrower refuses a city that really is so fickle.
MOST = {
    "day_spread": 1,
    "drive_spread": 1.5,
    "emptying_spread": 1.5,
    "late_start_seconds": 3600,
    "hold_ups_per_hour": 10,
    "hold_up_seconds": 7200,
}


@dataclass(frozen=True)
class Luck:
    """The defaults are typical. Raises InputError if a figure is out of range.

    A spread is the standard deviation of the log of a factor whose mean is 1. The two kinds of
    delay are means of exponential distributions, and come on top of the usual times.
    """

    day_spread: float = 0.10  # One factor for all the drives of a day.
    drive_spread: float = 0.25  # A further factor for each drive.
    emptying_spread: float = 0.40  # A factor for each emptying.
    late_start_seconds: float = 120  # How long after its planned time a van leaves.
    hold_ups_per_hour: float = 0.1  # For each hour of driving.
    hold_up_seconds: float = 480

    def __post_init__(self) -> None:
        for one in fields(self):
            check_range(f"luck's '{one.name}'", getattr(self, one.name), 0, MOST[one.name])
