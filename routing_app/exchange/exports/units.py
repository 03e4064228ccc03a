"""The units in which a plan's map, exports and summary give distances."""

from typing import NamedTuple


class Units(NamedTuple):
    """A long unit for rounds, and a short one for walks and directions."""

    long: str
    metres_per_long: float
    short: str
    short_symbol: str
    metres_per_short: float

    def in_long(self, metres: float) -> float:
        return round(metres / self.metres_per_long, 3)

    def in_short(self, metres: float) -> int:
        return round(metres / self.metres_per_short)

    def distance(self, metres: float) -> str:
        return f"{metres / self.metres_per_long:.1f} {self.long}"

    def walk(self, metres: float) -> str:
        return f"{self.in_short(metres)} {self.short_symbol}"


METRIC = Units("km", 1000, "metres", "m", 1)
UNITS = {"km": METRIC, "miles": Units("miles", 1609.344, "yards", "yd", 0.9144)}
