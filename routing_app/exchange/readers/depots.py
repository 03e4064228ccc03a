"""What the rows of a fleet table say of their depots."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from routing_app.exchange.cells.coordinates import check_position, far_off
from routing_app.exchange.cells.values import is_placeholder
from routing_app.exchange.errors import quote
from routing_app.exchange.readers.fleet_columns import DEPOT_FIGURES, DEPOT_ROLES
from routing_app.planning import Depot, InputError
from routing_app.planning.inputs import CENTRE_FIELDS, DEPOT_FIELDS, MAX_ID_LENGTH
from routing_app.roads import Bounds

_Position = tuple[float, float]


class Depots:
    """By name. The empty name is the default depot's. One row is enough to give each fact.

    The `known` depots are stored already. They keep what the table's `columns` do not give.
    """

    def __init__(
        self,
        default: Depot,
        bounds: Bounds | None,
        columns: Collection[str],
        known: Iterable[Depot] = (),
    ) -> None:
        self.default, self.bounds, self.columns = default, bounds, columns
        self.known = {depot.name: depot for depot in known}
        self.placed: dict[str, Depot] = {}
        self.figures: dict[str, dict[str, Any]] = defaultdict(dict)
        self.blanks: dict[str, dict[str, Any]] = defaultdict(dict)

    def take(self, values: dict[str, Any], role: str, before: Depot | None = None) -> str:
        """Remove a depot's fields from a row's values, note them, and return its name.

        `before` is the depot that the row's van has in this role now.
        """
        name, prefix = values.pop(role, ""), DEPOT_ROLES[role]
        position, figures = self._take_position(values, prefix), _take_figures(values, prefix)
        here = self._known_at(position, before)
        if not name and (meant := here if position else before):
            if prefix and role in self.columns and meant == before:
                return ""  # Its name was rubbed out, and the cells beside it are left over.
            name = meant.name
        if name in self.known and (left := here or before) and left.name != name:
            # The van goes to another depot, and its row may still describe the one that it left.
            position = None if here else position
            figures = {key: one for key, one in figures.items() if one != getattr(left, key)}
        elif before and before.name == name:
            self.blanks[name] |= {
                field.name: field.default
                for column, field in DEPOT_FIGURES.items()
                if prefix + column in self.columns
            }
        if position:
            name = name or f"Depot at {position[0]}, {position[1]}"
            self._place(Depot(name, *position))
        self._note(figures, name, role)
        return name

    def named(self, name: str) -> Depot:
        depot = self.known.get(name) or self.placed.get(name, self.default)
        stated = self.figures[depot.name] | self.figures[name]
        figures = self.blanks[depot.name] | stated
        centre = figures.get("mail_centre", depot.mail_centre)
        if is_placeholder(centre) and figures.get("mail_centre_lat", depot.mail_centre_lat) is None:
            centre = figures["mail_centre"] = ""
        if centre != depot.mail_centre:  # What the row says of the one that it had is left over.
            figures |= {
                key: DEPOT_FIELDS[key].default
                for key in CENTRE_FIELDS
                if stated.get(key, getattr(depot, key)) == getattr(depot, key)
                if not centre or key not in stated or self._placing(centre)
            }
        elif not centre and "mail_centre_lat" in stated:
            figures["mail_centre"] = f"Mail centre of {depot.name}"[:MAX_ID_LENGTH]
        if centre:
            figures |= self._of_centre(
                centre, figures.get("mail_centre_lat", depot.mail_centre_lat)
            )
        return replace(depot, **figures)

    def _placing(self, centre: str) -> Depot | None:
        """A stored depot that sends its mail to this centre."""
        return next((one for one in self.known.values() if one.mail_centre == centre), None)

    def _of_centre(self, centre: str, lat: float | None) -> dict[str, Any]:
        """What any row says of it. One with no place is that of a stored depot, or is a depot."""
        said: dict[str, Any] = {}
        for owner, figures in self.figures.items():
            stored = self.known.get(owner)
            if figures.get("mail_centre", stored and stored.mail_centre) != centre:
                continue
            for key in figures.keys() & CENTRE_FIELDS:
                is_news = stored is None or figures[key] != getattr(stored, key)
                if is_news and said.setdefault(key, figures[key]) != figures[key]:
                    raise InputError(f"the rows differ in the {DEPOT_FIELDS[key].label}")
        if lat is not None or "mail_centre_lat" in said:
            return said
        if sender := self._placing(centre):
            return {key: getattr(sender, key) for key in CENTRE_FIELDS} | said
        if place := self.known.get(centre) or self.placed.get(centre):
            own = vars(place) | self.figures.get(centre, {})
            return {key: own[name] for key, name in CENTRE_FIELDS.items()} | said
        return said

    def is_unknown(self, name: str) -> bool:
        return name not in ("", self.default.name, *self.placed, *self.known)

    def _known_at(self, position: _Position | None, first: Depot | None) -> Depot | None:
        depots = filter(None, (first, *self.known.values()))
        return next((one for one in depots if (one.lat, one.lon) == position), None)

    def _place(self, depot: Depot) -> None:
        known = self.known.get(depot.name, depot)
        if (known.lat, known.lon) != (depot.lat, depot.lon):
            raise InputError(f"the depot {quote(depot.name)} has another position in this area")
        if self.placed.setdefault(depot.name, depot) != depot:
            raise InputError(
                f"the depot {quote(depot.name)} has another position in an earlier row"
            )

    def _note(self, figures: dict[str, Any], name: str, role: str) -> None:
        owner = name or self.default.name
        for key, value in figures.items():
            label = DEPOT_FIELDS[key].label
            if DEPOT_ROLES[role] and not name:
                whose = role.replace("_", " ")
                raise InputError(f"the {whose} has its {label} given, but no name or position")
            DEPOT_FIELDS[key].checked(value, f"Depot '{owner}'")
            if self.figures[owner].setdefault(key, value) != value:
                cause = f"differs from an earlier row in its {label}"
                raise InputError(f"the depot {quote(owner)} {cause}")

    def _take_position(self, values: dict[str, Any], prefix: str) -> _Position | None:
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
