"""The compiled road network."""

from dataclasses import dataclass
from typing import NamedTuple


class Bounds(NamedTuple):
    south: float
    west: float
    north: float
    east: float


class MappedBox(NamedTuple):
    """An `amenity=post_box` node of the map."""

    osm_id: int
    lat: float
    lon: float
    tags: dict[str, str]


class RoadLine(NamedTuple):
    """A road to draw."""

    highway: str  # The OSM class, such as "primary" or "service".
    name: str
    oneway: bool  # If so, `points` run with the traffic.
    points: list[tuple[float, float]]  # (lat, lon)


@dataclass(frozen=True)
class Network:
    driving_side: str
    post_boxes: tuple[MappedBox, ...]

    @property
    def bounds(self) -> Bounds:
        """The extent of the roads."""
        raise NotImplementedError

    def road_lines(self, within: Bounds | None = None) -> list[RoadLine]:
        """The roads that a van may use, for drawing: all, or those with a node `within`."""
        raise NotImplementedError
