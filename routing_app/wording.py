"""Counts, money, times and distances in words, for pages, files and messages alike."""

import math
from collections.abc import Sequence
from typing import NamedTuple

DAY_SECONDS = 86_400
DAYS = {
    "mon": "Monday",
    "tue": "Tuesday",
    "wed": "Wednesday",
    "thu": "Thursday",
    "fri": "Friday",
    "sat": "Saturday",
    "sun": "Sunday",
}
KM_PER_MILE = 1.609344

_COMPASS = "north north-east east south-east south south-west west north-west"
_MOST_LISTED = 8
_SHORT_METRES = 800  # A shorter distance is given in metres or yards.


def counted(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def sentences(*texts: str) -> str:
    """Those that are not blank, one after the other."""
    return ". ".join(filter(None, texts))


def listed(names: Sequence[str], most: int = _MOST_LISTED) -> str:
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def compass(bearing: float) -> str:
    return _COMPASS.split()[round(bearing / 45) % 8]


def money(cost: float) -> str:
    return f"{cost:,.2f}"


def amount(load: float) -> str:
    return f"{load:,.3f}".rstrip("0").removesuffix(".")


def clock(seconds: int) -> str:
    """Seconds after midnight as HH:MM:SS. Hours run on past 24, so that times still sort."""
    return f"{format_time(seconds)}:{seconds % 60:02}"


def format_time(seconds: int | None) -> str:
    """As `clock`, but HH:MM. It is empty for None."""
    return "" if seconds is None else f"{seconds // 3600:02}:{seconds // 60 % 60:02}"


def day_of(seconds: int, day: str | None, short: bool = False) -> str:
    """The day that a time past midnight is on, such as "Tuesday". Empty on the plan's own day."""
    days = max(seconds - 1, 0) // DAY_SECONDS  # 24:00 ends a day.
    if not days:
        return ""
    if not day:
        return f"day {days + 1}" if days > 1 else "next day" if short else "the next day"
    name = list(DAYS.values())[(list(DAYS).index(day) + days) % len(DAYS)]
    return name[:3] if short else name


def time_of_day(seconds: int, day: str | None = None, round_up: bool = False) -> str:
    """HH:MM, and past midnight its day. A time past a limit is rounded up, to look past it."""
    seconds = (seconds + 59 * round_up) // 60 * 60
    if later := day_of(seconds, day):
        return f"{format_time(seconds % DAY_SECONDS)} on {later}"
    return format_time(seconds)


def duration(seconds: float) -> str:
    """In hours and minutes, to the nearest minute."""
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def short_duration(seconds: int) -> str:
    return f"{seconds} s" if 0 < seconds < 60 else duration(seconds)


def exact_duration(seconds: int) -> str:
    """A duration that someone set, as they would type it."""
    if not seconds or seconds % 60:
        return f"{seconds} s"
    return f"{seconds // 60} min" if seconds % 3600 else f"{seconds // 3600} h"


def span(seconds: int) -> str:
    """A duration that is needed, or is over a limit, and so is rounded up."""
    return duration((seconds + 59) // 60 * 60)


class Units(NamedTuple):
    """An area's long unit, for rounds, and its short one, for walks and directions."""

    long: str
    one_long: str
    metres_per_long: float
    short: str
    short_symbol: str
    metres_per_short: float

    def in_long(self, metres: float) -> float:
        return round(metres / self.metres_per_long, 3)

    def in_short(self, metres: float) -> int:
        return round(metres / self.metres_per_short)

    def distance(self, metres: float) -> str:
        return f"{metres / self.metres_per_long:,.1f} {self.long}"

    def walk(self, metres: float) -> str:
        return f"{self.in_short(metres)} {self.short_symbol}"

    def short_distance(self, metres: float) -> str:
        """For a step of the directions, or a small change."""
        return self.walk(metres) if metres < _SHORT_METRES else self.distance(metres)

    def limit(self, metres: float) -> str:
        """A distance that someone set, such as a van's range, as they would have typed it."""
        length = self.in_long(metres)
        return f"{length:.12g} {self.one_long if length == 1 else self.long}"

    def needed(self, metres: float, places: int = 3) -> str:
        """A distance that is needed, or is over a limit, and so is rounded up."""
        step = self.metres_per_long / 10**places
        return self.limit(math.ceil(round(metres / step, 6)) * step)


METRIC = Units("km", "km", 1000, "metres", "m", 1)
UNITS = {"km": METRIC, "miles": Units("miles", "mile", 1000 * KM_PER_MILE, "yards", "yd", 0.9144)}
