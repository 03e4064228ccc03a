"""The roads as one kind of van finds them: its depots, its pickups and its drives."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from routing_app.planning.inputs import Box, Depot, Position, Van, VanError
from routing_app.planning.problem.router_store import STORE
from routing_app.roads import (
    DEPOT_METRES,
    AreaRules,
    BoxRules,
    DepotSite,
    Drive,
    DriveTable,
    Graph,
    InputError,
    Marker,
    Network,
    Pickup,
    Router,
    Site,
    Stands,
    Step,
    VanProfile,
    directions,
    drive,
    join_depot,
)

_NOWHERE = Site((), ())  # No drive leads to it or from it.


@dataclass(frozen=True)
class BoxPickups:
    """A box's pickups, or the reason why it has none."""

    pickups: tuple[Pickup, ...]
    reason: str = ""
    switched_off: tuple[Pickup, ...] = ()
    lost: tuple[Marker, ...] = ()  # Changes by hand that match nothing on this map.


class Leg(NamedTuple):
    drive: Drive
    steps: tuple[Step, ...]


class Driving:
    """Vans that the map treats alike share one. A node that is not in `sites` is closed to them."""

    table: DriveTable  # Between all nodes, at the usual speed; set by `measure`.

    def __init__(self, router: Router) -> None:
        self.router = router
        self.sites: dict[int, Site] = {}
        self.pickups: dict[int, Pickup] = {}
        self._legs: dict[tuple[int, int], Leg] = {}

    def measure(self, node_count: int) -> None:
        sites = [self.sites.get(node, _NOWHERE) for node in range(node_count)]
        self.table = STORE.table(self.router, sites)

    def leg(self, origin: int, destination: int) -> Leg:
        """Legs are kept, as a change by hand alters few of them."""
        if (origin, destination) not in self._legs:
            graph = self.router.graph
            found = drive(graph, self.sites[origin], self.sites[destination])
            steps = directions(graph, found, self.pickups.get(destination))
            if not any(step.metres for step in steps):
                steps = steps[-1:]  # The van stays where it is.
            self._legs[origin, destination] = Leg(found, tuple(steps))
        return self._legs[origin, destination]


def find_pickups(
    network: Network,
    boxes: Sequence[Box],
    depots: Sequence[Depot] = (),
    rules: AreaRules | None = None,
) -> list[BoxPickups]:
    """The pickups at each box's own position, for a van of the usual size at any time.

    Only lanes that it can reach from one of `depots` and return from count; with no depots, the
    map's largest connected part does. Raises InputError for a depot far from any road.
    """
    (router,) = STORE.routers(network, [VanProfile()], rules or AreaRules()).values()
    parts = {joined_depot(router.graph, depot).part for depot in depots}
    parts = parts or {int(router.graph.part_metres.argmax())}
    found = (router.stands(box.lat, box.lon, parts, box.rules) for box in boxes)
    return [
        BoxPickups(
            tuple(dict.fromkeys(one.places.values())), one.reason, one.switched_off, one.lost
        )
        for one in found
    ]


def stands_by_site(router: Router, box: Box, parts: Iterable[int]) -> dict[Position, Stands]:
    """Pickups that are switched off or placed by hand belong to the box's own position."""
    own, *others = box.positions
    parts, elsewhere = frozenset(parts), BoxRules(may_cross=box.rules.may_cross)
    return {
        own: router.stands(*own, parts, box.rules),
        **{site: router.stands(*site, parts, elsewhere) for site in others},
    }


def joined_depot(graph: Graph, depot: Depot, van: Van | None = None) -> DepotSite:
    if joined := join_depot(graph, depot.lat, depot.lon):
        return joined
    bounds = graph.network.bounds
    message = (
        f"Depot '{depot.name}' at {depot.lat:.5f},{depot.lon:.5f} has no road within "
        f"{DEPOT_METRES} m that {van.name if van else 'a van'} can leave by and return to. "
        f"The map covers latitudes {bounds.south:.3f} to {bounds.north:.3f} "
        f"and longitudes {bounds.west:.3f} to {bounds.east:.3f}"
    )
    near = bounds.widened(DEPOT_METRES)
    if near.holds(depot.lon, depot.lat) and not near.holds(depot.lat, depot.lon):
        message += ". Its latitude and longitude look swapped"
    raise VanError(message, van, depot) if van else InputError(message)
