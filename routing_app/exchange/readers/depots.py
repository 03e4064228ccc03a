"""What the rows of a fleet table say of their depots."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from routing_app.exchange.cells.coordinates import check_position, far_off
from routing_app.exchange.errors import quote
from routing_app.exchange.readers.fleet_columns import DEPOT_FIGURES, DEPOT_ROLES
from routing_app.planning import Depot, InputError
from routing_app.planning.inputs import DEPOT_FIELDS
from routing_app.roads import Bounds


class Depots:
    """By name. The empty name is the default depot's. One row is enough to give each fact."""

    def __init__(self, default: Depot, bounds: Bounds | None) -> None:
        self.default, self.bounds = default, bounds
        self.placed: dict[str, Depot] = {}
        self.figures: dict[str, dict[str, Any]] = defaultdict(dict)

    def take(self, values: dict[str, Any], role: str) -> str:
        """Remove a depot's fields from a row's values, note them, and return its name."""
        name, prefix = values.pop(role, ""), DEPOT_ROLES[role]
        if position := self._take_position(values, prefix):
            name = name or f"Depot at {position[0]}, {position[1]}"
            depot = Depot(name, *position)
            if self.placed.setdefault(name, depot) != depot:
                raise InputError(f"the depot {quote(name)} has another position in an earlier row")
        owner = name or self.default.name
        for key, value in _take_figures(values, prefix).items():
            label = DEPOT_FIELDS[key].label
            if prefix and not name:
                whose = role.replace("_", " ")
                raise InputError(f"the {whose} has its {label} given, but no name or position")
            replace(self.default, name=owner, **{key: value})  # Checks the value.
            if self.figures[owner].setdefault(key, value) != value:
                cause = f"differs from an earlier row in its {label}"
                raise InputError(f"the depot {quote(owner)} {cause}")
        return name

    def named(self, name: str) -> Depot:
        depot = self.placed.get(name, self.default)
        return replace(depot, **self.figures[depot.name] | self.figures[name])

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


def _take_figures(values: dict[str, Any], prefix: str) -> dict[str, Any]:
    """Several cut-offs are dispatches, of which the last is the latest return."""
    figures = {
        field.name: values.pop(prefix + column)
        for column, field in DEPOT_FIGURES.items()
        if prefix + column in values
    }
    if cutoffs := figures.pop("cutoff_seconds", ()):
        figures["cutoff_seconds"] = cutoffs[-1]
        if cutoffs[1:]:
            figures.setdefault("dispatch_seconds", cutoffs)
    return figures
