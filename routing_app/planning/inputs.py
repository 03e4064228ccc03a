"""What goes into a plan: boxes, depots, vans and options."""

import math
from dataclasses import dataclass

from routing_app.roads import InputError

DAY_SECONDS = 86_400


@dataclass(frozen=True)
class Box:
    """A post box. `vans` names the vans that may serve it; None means all of them."""

    id: str
    lat: float
    lon: float
    name: str = ""
    service_seconds: int = 120
    vans: frozenset[str] | None = None

    def __post_init__(self) -> None:
        _check_position(f"Box {self.id}", self.lat, self.lon)
        _check_range(f"Box {self.id}", "service time", self.service_seconds, 0, DAY_SECONDS)


@dataclass(frozen=True)
class Depot:
    """Where a van starts and ends its round."""

    name: str
    lat: float
    lon: float

    def __post_init__(self) -> None:
        _check_position(f"Depot '{self.name}'", self.lat, self.lon)


@dataclass(frozen=True)
class Van:
    """A van. At a `speed_factor` of 0.5 every drive takes twice as long.

    Costs are in any one currency. The hourly cost runs while driving and while emptying. A
    `required` van gets at least one box, as long as there is a box left for it.
    """

    name: str
    depot: Depot
    speed_factor: float = 1.0
    cost_per_km: float = 0.0
    cost_per_hour: float = 30.0
    fixed_cost: float = 0.0
    required: bool = False

    def __post_init__(self) -> None:
        owner = f"Van '{self.name}'"
        _check_range(owner, "speed factor", self.speed_factor, 0.05, 5)
        _check_range(owner, "cost per km", self.cost_per_km, 0, 1e9)
        _check_range(owner, "cost per hour", self.cost_per_hour, 0, 1e9)
        _check_range(owner, "fixed cost", self.fixed_cost, 0, 1e9)


@dataclass(frozen=True)
class Options:
    """How to plan.

    `even_rounds` makes the longest round as short as possible instead of the total cost as low
    as possible. `time_limit` is the search's, in seconds. The vans leave at `start_seconds`
    after midnight.
    """

    even_rounds: bool = False
    time_limit: float = 10.0
    seed: int = 1
    start_seconds: int = 9 * 3600

    def __post_init__(self) -> None:
        _check_range("The plan", "time limit", self.time_limit, 0, DAY_SECONDS)
        _check_range("The plan", "start time", self.start_seconds, 0, DAY_SECONDS)


def _check_position(owner: str, lat: float, lon: float) -> None:
    _check_range(owner, "latitude", lat, -90, 90)
    _check_range(owner, "longitude", lon, -180, 180)


def _check_range(owner: str, what: str, value: float, low: float, high: float) -> None:
    if not (math.isfinite(value) and low <= value <= high):
        raise InputError(f"{owner}: the {what} must be from {low:g} to {high:g}, not {value:g}")
