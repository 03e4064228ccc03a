"""What a planner decides about a van, an area and a box. All of it outlives the map."""

from dataclasses import dataclass

import numpy as np

from routing_app.roads.errors import InputError
from routing_app.wording import DAY_SECONDS

U_TURN_POLICIES = ("junctions", "dead_ends")
# More reaches remote boxes, but the roads to look through for each box grow with its square.
LONGEST_WALK_METRES = 500
# A usual van's or lorry's length by its weight in tonnes. Longer keeps more vans off narrow bends.
USUAL_LENGTH_METRES = {0.05: 2, 2.5: 5, 3.5: 6.5, 7.5: 8.5, 18: 10, 26: 12, 40: 16.5}
HEAVY_TONNES = 3.5  # Key:hgv: above this a van is a heavy goods vehicle too.
VAN_HEIGHTS, VAN_WIDTHS, VAN_WEIGHTS = (0.5, 6), (0.5, 4), (0.05, 60)  # In metres and tonnes.


@dataclass(frozen=True)
class Marker:
    """A position and a heading. It names a lane on any map of the place, unlike an OSM id."""

    lat: float
    lon: float
    bearing: float  # Degrees clockwise from north.

    def __post_init__(self) -> None:
        check_range("latitude", self.lat, -90, 90)
        check_range("longitude", self.lon, -180, 180)
        check_range("heading", self.bearing, 0, 360)


@dataclass(frozen=True)
class VanProfile:
    """A van's size, and when it may be on the road. By default, a small van at any time."""

    height_metres: float = 2.0
    width_metres: float = 1.9
    weight_tonnes: float = 2.5
    weekday: int | None = None  # 0 is Monday; None is any day.
    start_seconds: int = 0  # After that day's midnight.
    end_seconds: int = DAY_SECONDS
    # It may use a road that is open for only part of that time. The caller must time the visit.
    times_visits: bool = False

    def __post_init__(self) -> None:
        check_range("van's height in metres", self.height_metres, *VAN_HEIGHTS)
        check_range("van's width in metres", self.width_metres, *VAN_WIDTHS)
        check_range("van's weight in tonnes", self.weight_tonnes, *VAN_WEIGHTS)
        check_range("shift's start in seconds", self.start_seconds, 0, 2 * DAY_SECONDS)
        check_range(
            "shift's end in seconds", self.end_seconds, self.start_seconds + 1, 7 * DAY_SECONDS
        )
        if self.weekday not in (None, *range(7)):
            raise InputError(f"The weekday must be from 0 (Monday) to 6, not {self.weekday}")

    @property
    def is_heavy(self) -> bool:
        return self.weight_tonnes > HEAVY_TONNES

    @property
    def length_metres(self) -> float:
        """Judged from its weight."""
        tonnes, metres = zip(*USUAL_LENGTH_METRES.items(), strict=True)
        return float(np.interp(self.weight_tonnes, tonnes, metres))


@dataclass(frozen=True)
class AreaRules:
    """How all the vans of an area drive and stop."""

    u_turns: str = "junctions"  # Or "dead_ends", for dead ends and turning places only.
    turn_mid_block: bool = False  # At a barrier or a turning circle in the middle of a way.
    walk_metres: float = 100
    corner_metres: float = 30  # A box this near to an adjoining street is emptied from there too.
    far_kerb: bool = True  # Whether a van may stop at either kerb of a one-way street.
    ferries: bool = False
    closures: tuple[Marker, ...] = ()  # Each closes a road both ways, from junction to junction.

    def __post_init__(self) -> None:
        if self.u_turns not in U_TURN_POLICIES:
            raise InputError(f"U-turns must be at 'junctions' or 'dead_ends', not '{self.u_turns}'")
        check_range("walking limit in metres", self.walk_metres, 1, LONGEST_WALK_METRES)
        check_range("corner radius in metres", self.corner_metres, 0, LONGEST_WALK_METRES)


@dataclass(frozen=True)
class BoxRules:
    """Changes by hand to one box's pickups."""

    may_cross: bool = False
    switched_off: tuple[Marker, ...] = ()
    placed: tuple[Marker, ...] = ()


def check_range(what: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise InputError(f"The {what} must be from {low:g} to {high:g}, not {value:g}")


ANY_VAN, USUAL_RULES, NO_CHANGES = VanProfile(), AreaRules(), BoxRules()
SMALLEST_VAN = VanProfile(height_metres=0.5, width_metres=0.5, weight_tonnes=0.05)
