"""What the rows of a fleet table say of their depots."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from routing_app.exchange.cells.coordinates import check_position, far_off
from routing_app.exchange.errors import quote
from routing_app.planning import Depot, InputError
from routing_app.roads import Bounds

_LABELS = {
    "cutoff_seconds": "cut-off",
    "dispatch_seconds": "list of dispatch times",
    "unload_seconds": "unloading time",
}


class Depots:
    """By name. The empty name is the default depot's. One row is enough to give each fact."""

    def __init__(self, default: Depot, bounds: Bounds | None) -> None:
        self.default, self.bounds = default, bounds
        self.placed: dict[str, Depot] = {}
        self.times: dict[str, dict[str, Any]] = defaultdict(dict)

    def take(self, values: dict[str, Any], prefix: str) -> str:
        """Remove a depot's fields from a row's values, note them, and return its name."""
        name = values.pop(f"{prefix}depot", "")
        if position := self._take_position(values, prefix):
            name = name or f"Depot at {position[0]}, {position[1]}"
            depot = Depot(name, *position)
            if self.placed.setdefault(name, depot) != depot:
                raise InputError(f"the depot {quote(name)} has another position in an earlier row")
        owner = name or self.default.name
        for key, value in _take_times(values, prefix).items():
            if prefix and not name:
                raise InputError(f"the end depot has a {_LABELS[key]}, but no name or position")
            replace(self.default, name=owner, **{key: value})  # Checks the value.
            if self.times[owner].setdefault(key, value) != value:
                cause = f"has another {_LABELS[key]} in an earlier row"
                raise InputError(f"the depot {quote(owner)} {cause}")
        return name

    def named(self, name: str) -> Depot:
        depot = self.placed.get(name, self.default)
        return replace(depot, **self.times[depot.name] | self.times[name])

    def is_unknown(self, name: str) -> bool:
        return name not in ("", self.default.name, *self.placed)

    def _take_position(self, values: dict[str, Any], prefix: str) -> tuple[float, float] | None:
        lat, lon = values.pop(f"{prefix}lat", None), values.pop(f"{prefix}lon", None)
        lat, lon = values.pop(f"{prefix}position", (lat, lon))
        if lat is None and lon is None:
            return None
        if lat is None or lon is None:
            raise InputError("the depot needs both a latitude and a longitude")
        check_position(lat, lon, self.bounds)
        if self.bounds and (cause := far_off(lat, lon, self.bounds)):
            raise InputError(f"the depot at {cause}")
        return lat, lon


def _take_times(values: dict[str, Any], prefix: str) -> dict[str, Any]:
    """Several cut-offs are dispatches, of which the last is the latest return."""
    cutoffs = values.pop(f"{prefix}cutoff", ())
    times = {
        "cutoff_seconds": cutoffs[-1] if cutoffs else None,
        "dispatch_seconds": values.pop(f"{prefix}dispatches", cutoffs if cutoffs[1:] else None),
        "unload_seconds": values.pop(f"{prefix}unload", None),
    }
    return {key: value for key, value in times.items() if value is not None}
