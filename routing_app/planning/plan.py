"""A finished plan, and its plan.json. It holds all that a map or a stop table shows."""

from dataclasses import asdict, dataclass, fields
from typing import Any, Self

from routing_app.planning.inputs import Depot
from routing_app.roads import InputError, Pickup

FORMAT = 1


@dataclass(frozen=True)
class Stop:
    """The emptying of one box. `lat` and `lon` are the box's own."""

    box: str
    name: str
    lat: float
    lon: float
    pickup: Pickup
    unused_pickups: tuple[Pickup, ...]
    segment: int  # The van stands between the route's nodes[segment] and nodes[segment + 1].
    seconds: int  # When emptying starts, after midnight.
    service_seconds: int
    crosses_street: bool = False

    @property
    def time(self) -> str:
        """When emptying starts, as HH:MM:SS."""
        return clock(self.seconds)


@dataclass(frozen=True)
class Route:
    """One van's round. A van that stays at its depot has no route."""

    van: str
    depot: Depot
    stops: tuple[Stop, ...]
    nodes: tuple[int, ...]  # OSM nodes, from the one behind the depot to the one beyond it.
    geometry: tuple[tuple[float, float], ...]  # (lat, lon), from the depot's kerb back to it.
    start_seconds: int
    drive_seconds: int
    service_seconds: int
    metres: int
    cost: float

    @property
    def duration_seconds(self) -> int:
        return self.drive_seconds + self.service_seconds

    @property
    def end_seconds(self) -> int:
        return self.start_seconds + self.duration_seconds


@dataclass(frozen=True)
class Unserved:
    """A box that no van empties, and why."""

    box: str
    name: str
    lat: float
    lon: float
    reason: str


@dataclass(frozen=True)
class Summary:
    """The plan's totals."""

    boxes: int
    served: int
    drive_seconds: int
    metres: int
    cost: float


@dataclass(frozen=True)
class Plan:
    """Every box is in exactly one of `routes` and `unserved`."""

    driving_side: str
    depots: tuple[Depot, ...]
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...]
    unused_vans: tuple[str, ...] = ()

    @property
    def summary(self) -> Summary:
        served = sum(len(route.stops) for route in self.routes)
        return Summary(
            boxes=served + len(self.unserved),
            served=served,
            drive_seconds=sum(route.drive_seconds for route in self.routes),
            metres=sum(route.metres for route in self.routes),
            cost=round(sum(route.cost for route in self.routes), 2),
        )

    def to_json(self) -> dict[str, Any]:
        """The content of plan.json, ready for `json.dump`."""
        return {
            "format": FORMAT,
            "driving_side": self.driving_side,
            "summary": asdict(self.summary),
            "depots": [asdict(depot) for depot in self.depots],
            "routes": [_route_to_json(route) for route in self.routes],
            "unserved": [asdict(entry) for entry in self.unserved],
            "unused_vans": list(self.unused_vans),
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        """The inverse of `to_json`."""
        if data.get("format") != FORMAT:
            raise InputError(f"The plan has format {data.get('format')}; only {FORMAT} is read")
        return cls(
            driving_side=data["driving_side"],
            depots=tuple(Depot(**depot) for depot in data["depots"]),
            routes=tuple(_route_from_json(route) for route in data["routes"]),
            unserved=tuple(Unserved(**entry) for entry in data["unserved"]),
            unused_vans=tuple(data["unused_vans"]),
        )


def clock(seconds: int) -> str:
    """Seconds after midnight as HH:MM:SS. Hours run on past 24, so that times still sort."""
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _route_to_json(route: Route) -> dict[str, Any]:
    return vars(route) | {
        "depot": asdict(route.depot),
        "stops": [_stop_to_json(stop) for stop in route.stops],
        "nodes": list(route.nodes),
        "geometry": [list(point) for point in route.geometry],
    }


def _stop_to_json(stop: Stop) -> dict[str, Any]:
    unused = [asdict(pickup) for pickup in stop.unused_pickups]
    return asdict(stop) | {"time": stop.time, "unused_pickups": unused}


def _route_from_json(data: dict[str, Any]) -> Route:
    nested: dict[str, Any] = {
        "depot": Depot(**data["depot"]),
        "stops": tuple(_stop_from_json(stop) for stop in data["stops"]),
        "nodes": tuple(data["nodes"]),
        "geometry": tuple((lat, lon) for lat, lon in data["geometry"]),
    }
    return Route(**_fields_of(Route, data) | nested)


def _stop_from_json(data: dict[str, Any]) -> Stop:
    nested: dict[str, Any] = {
        "pickup": Pickup(**data["pickup"]),
        "unused_pickups": tuple(Pickup(**pickup) for pickup in data["unused_pickups"]),
    }
    return Stop(**_fields_of(Stop, data) | nested)


def _fields_of(kind: type, data: dict[str, Any]) -> dict[str, Any]:
    return {field.name: data[field.name] for field in fields(kind)}
