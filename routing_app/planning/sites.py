"""Put depots and boxes on the roads. Each site becomes one node of the engine's problem."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from routing_app.planning.inputs import Box, Depot, Van
from routing_app.roads import (
    DEPOT_METRES,
    DepotSite,
    Graph,
    InputError,
    Network,
    Pickup,
    PickupFinder,
    Site,
    join_depot,
)


@dataclass(frozen=True)
class BoxPickups:
    """A box's pickups, or the reason why it has none."""

    pickups: tuple[Pickup, ...]
    reason: str = ""


@dataclass(frozen=True)
class Call:
    """A box that can be served: the pickup at each of its nodes, and the vans that may come."""

    box: Box
    pickups: dict[int, Pickup]
    vans: tuple[int, ...]


@dataclass
class Layout:
    """The nodes of a plan. Each box has either a call or a reason for being left out."""

    sites: list[Site] = field(default_factory=list)
    depot_nodes: dict[Depot, int] = field(default_factory=dict)
    calls: list[Call] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)

    def add(self, site: Site) -> int:
        self.sites.append(site)
        return len(self.sites) - 1


def find_pickups(
    network: Network, boxes: Sequence[Box], depots: Sequence[Depot] = ()
) -> list[BoxPickups]:
    """Each box's pickups, in the order of `boxes`.

    Only lanes that a van can reach from one of `depots` and return from count; with no depots,
    the map's largest connected part does. Raises InputError for a depot far from any road.
    """
    graph = Graph(network)
    parts = {joined.part for joined in _join_depots(graph, depots).values()}
    finder = PickupFinder(graph, parts or {int(graph.part_metres.argmax())})
    found = (finder.find(box.lat, box.lon) for box in boxes)
    return [BoxPickups(tuple(dict.fromkeys(one.places.values())), one.reason) for one in found]


def lay_out(graph: Graph, boxes: Sequence[Box], vans: Sequence[Van]) -> Layout:
    layout = Layout()
    depots = _join_depots(graph, (van.depot for van in vans))
    layout.depot_nodes = {depot: layout.add(joined.site) for depot, joined in depots.items()}
    van_parts = [depots[van.depot].part for van in vans]
    finders = {part: PickupFinder(graph, [part]) for part in van_parts}
    for box in boxes:
        allowed = [at for at, van in enumerate(vans) if box.vans is None or van.name in box.vans]
        stands = {
            part: finders[part].find(box.lat, box.lon)
            for part in dict.fromkeys(van_parts[van] for van in allowed)
        }
        able = tuple(van for van in allowed if stands[van_parts[van]].places)
        if able:
            pickups = {
                layout.add(Site((place,), (place,))): pickup
                for found in stands.values()
                for place, pickup in found.places.items()
            }
            layout.calls.append(Call(box, pickups, able))
        elif allowed:
            layout.reasons[box.id] = stands[van_parts[allowed[0]]].reason
        else:
            layout.reasons[box.id] = "None of the vans that may serve it is in this plan"
    return layout


def _join_depots(graph: Graph, depots: Iterable[Depot]) -> dict[Depot, DepotSite]:
    joined = {}
    for depot in dict.fromkeys(depots):
        site = join_depot(graph, depot.lat, depot.lon)
        if site is None:
            south, west, north, east = graph.network.bounds
            raise InputError(
                f"Depot '{depot.name}' at {depot.lat:.5f},{depot.lon:.5f} has no road within "
                f"{DEPOT_METRES} m that a van can leave by and return to. The map covers "
                f"latitudes {south:.3f} to {north:.3f} and longitudes {west:.3f} to {east:.3f}"
            )
        joined[depot] = site
    return joined
