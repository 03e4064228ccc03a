"""Boxes and depots that are no longer where their rounds lead."""

import math
from typing import NamedTuple

from routing_app import planning
from routing_app.day.labels import Label
from routing_app.roads import METRES_PER_DEGREE
from routing_app.wording import UNITS, compass

_NOTICED_METRES = 5  # More could hide a move across a narrow street.


class Move(NamedTuple):
    """Where it is now, and how far and in which direction from where it was planned."""

    lat: float
    lon: float
    metres: float
    bearing: float

    def in_words(self, units: str) -> str:
        return f"{UNITS[units].short_distance(self.metres)} {compass(self.bearing)}"


def move_of(stop: planning.Stop, label: Label) -> Move | None:
    """A stop may be at one of the box's other sites, if the plan chose that."""
    is_at_a_site = [stop.lat, stop.lon] in label.sites
    return None if is_at_a_site else move_to(label.lat, label.lon, stop.lat, stop.lon)


def move_to(lat: float, lon: float, old_lat: float, old_lon: float) -> Move | None:
    north = (lat - old_lat) * METRES_PER_DEGREE
    east = (lon - old_lon) * METRES_PER_DEGREE * math.cos(math.radians(old_lat))
    if (metres := math.hypot(north, east)) < _NOTICED_METRES:
        return None
    return Move(lat, lon, metres, math.degrees(math.atan2(east, north)) % 360)
