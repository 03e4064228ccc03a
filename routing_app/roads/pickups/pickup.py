"""A place where a van can stand, and all such places at one box."""

from dataclasses import dataclass
from typing import NamedTuple

from routing_app.roads.choices import Marker
from routing_app.roads.nearby import LanePoint


@dataclass(frozen=True)
class Pickup:
    """A place where a van can stand to empty a box."""

    lat: float
    lon: float
    bearing: float  # The van's heading, in degrees clockwise from north.
    street: str  # Empty where the road has no name.
    kerb: str  # The side of the van that the box is on: "left" or "right".
    side_unknown: bool  # The box is mapped on a centre line, so its side of that street is a guess.
    walk_metres: float
    crosses_street: bool = False  # Only where the box's rules allow it, or place the pickup.
    by_hand: bool = False

    @property
    def marker(self) -> Marker:
        """What to keep in `BoxRules.switched_off`."""
        return Marker(self.lat, self.lon, self.bearing)


class Stands(NamedTuple):
    """A box's pickups, each with a place per state of its lane; or the reason why it has none."""

    places: dict[LanePoint, Pickup]
    reason: str = ""
    switched_off: tuple[Pickup, ...] = ()
    lost: tuple[Marker, ...] = ()  # Changes by hand that match nothing on this map.
    timed: bool = False  # A van can get to them at some hours only.
