"""A rule of coverage: what share of the homes must have a box, and a late box, how near."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

from routing_app.exchange import format_time, parse_km, parse_number
from routing_app.exchange.cells.values import is_bare_number
from routing_app.planning import DAYS, Box, InputError
from routing_app.planning.inputs import CUSTOMER
from routing_app.wording import DAY_SECONDS, KM_PER_MILE

WEEKDAYS = tuple(DAYS)[:5]
SHORTEST_METRES, LONGEST_METRES = 10, 20_000


class Target(NamedTuple):
    """One half of a rule. With `from_seconds`, only late boxes count."""

    share: float
    metres: float
    from_seconds: int | None = None

    def counts(self, box: Box) -> bool:
        """A box is late if it is emptied at that time or later on each weekday."""
        if box.kind == CUSTOMER:  # The public cannot post there.
            return False
        if self.from_seconds is None:
            return True
        lasts = ((box.collections(day) or (None,))[-1] for day in WEEKDAYS)
        return all(last is not None and last >= self.from_seconds for last in lasts)

    def needed(self, homes: int) -> int:
        return math.ceil(round(self.share * homes, 6))

    @property
    def what(self) -> str:
        late = self.from_seconds
        box = "a box" if late is None else f"a box of {format_time(late)} or later"
        return f"{box} within {show_metres(self.metres)}"

    def __str__(self) -> str:
        return f"{show_share(self.share)} of homes have {self.what}"


@dataclass(frozen=True)
class Rule:
    """Shares are from 0 to 1. With no `late_from_seconds`, it says nothing of late boxes."""

    share: float = 0.98
    metres: float = 800.0
    on_foot: bool = False
    late_from_seconds: int | None = None
    late_share: float = 0.9
    late_metres: float = 1600.0

    def __post_init__(self) -> None:
        if not (0 < self.share <= 1 and 0 < self.late_share <= 1):
            raise InputError("A share of homes must be more than 0% and at most 100%")
        if not all(SHORTEST_METRES <= m <= LONGEST_METRES for m in (self.metres, self.late_metres)):
            raise InputError(f"A distance must be from {SHORTEST_METRES} to {LONGEST_METRES:,} m")
        if not 0 <= (self.late_from_seconds or 0) <= DAY_SECONDS:
            raise InputError("The time from which a box is late must be within one day")

    @property
    def overall(self) -> Target:
        return Target(self.share, self.metres)

    @property
    def late(self) -> Target | None:
        if self.late_from_seconds is None:
            return None
        return Target(self.late_share, self.late_metres, self.late_from_seconds)

    @property
    def targets(self) -> list[Target]:
        return [self.overall, self.late] if self.late else [self.overall]

    @property
    def way(self) -> str:
        return "on foot" if self.on_foot else "in a straight line"

    def __str__(self) -> str:
        return f"{', and '.join(map(str, self.targets))}, {self.way}"


def parse_share(text: str) -> float:
    """Read "98" or "98%"."""
    percent = parse_number(text.removesuffix("%").strip())
    if 0 < percent <= 1 and not text.endswith("%"):
        raise InputError(f"write the share in per cent, such as {percent * 100:g}%")
    return round(percent / 100, 8)


def show_share(share: float) -> str:
    return f"{share * 100:.8g}%"


def rounded_down(share: float) -> str:
    """So that a share that just misses a rule does not seem to meet it."""
    return f"{math.floor(round(share * 1000, 6)) / 10:.1f}%"


def parse_distance(text: str) -> float:
    """Read "800", "1,000 m", "1.5 km" or "0.5 miles", as metres."""
    if re.fullmatch(r"[1-9][,.]\d{3} ?m?", text):  # No rule is of a few metres.
        return float(re.sub(r"\D", "", text))
    return parse_number(text) if is_bare_number(text) else round(parse_km(text) * 1000, 3)


def show_metres(metres: float) -> str:
    miles = round(metres / KM_PER_MILE / 1000, 7)
    if miles == round(miles, 2):
        return f"{miles:g} {'mile' if miles == 1 else 'miles'}"
    return f"{metres / 1000:g} km" if metres >= 1000 and not metres % 10 else f"{metres:.10g} m"
