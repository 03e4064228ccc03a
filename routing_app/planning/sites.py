"""Put depots and boxes on the roads. Each site becomes one node of the engine's problem."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from routing_app.planning.inputs import DAYS, Box, Depot, Van
from routing_app.planning.plan import NO_COLLECTION, Unserved
from routing_app.roads import (
    DEPOT_METRES,
    AreaRules,
    DepotSite,
    Drive,
    DriveMatrix,
    Graph,
    InputError,
    Marker,
    Network,
    Pickup,
    PickupFinder,
    Site,
    drive,
    drive_matrix,
    join_depot,
)


@dataclass(frozen=True)
class BoxPickups:
    """A box's pickups, or the reason why it has none."""

    pickups: tuple[Pickup, ...]
    reason: str = ""
    switched_off: tuple[Pickup, ...] = ()
    lost: tuple[Marker, ...] = ()  # Changes by hand that match nothing on this map.


@dataclass(frozen=True)
class Call:
    """A collection that can be made: the pickup at each node, and the vans that may come."""

    box: Box
    collection: int
    posted: int | None
    pickups: dict[int, Pickup]
    vans: tuple[int, ...]

    @property
    def key(self) -> tuple[str, int]:
        return self.box.id, self.collection


@dataclass
class Layout:
    """The nodes of a plan. Each collection is either a call or unserved.

    All that planning knows of a van's driving comes through `matrix` and `drive`.
    """

    graph: Graph
    sites: list[Site] = field(default_factory=list)
    depot_nodes: dict[Depot, int] = field(default_factory=dict)
    calls: list[Call] = field(default_factory=list)
    unserved: list[Unserved] = field(default_factory=list)
    no_collection: list[Unserved] = field(default_factory=list)
    _matrix: DriveMatrix | None = None
    _drives: dict[tuple[int, int], Drive] = field(default_factory=dict)

    def add(self, site: Site) -> int:
        self.sites.append(site)
        return len(self.sites) - 1

    def matrix(self, van: Van) -> DriveMatrix:
        """The van's drives between all nodes, at the usual speed."""
        if self._matrix is None:
            self._matrix = drive_matrix(self.graph, self.sites)
        return self._matrix

    def drive(self, van: Van, origin: int, destination: int) -> Drive:
        """One of the van's drives. They are kept, as a change by hand alters few of them."""
        leg = origin, destination
        if leg not in self._drives:
            self._drives[leg] = drive(self.graph, self.sites[origin], self.sites[destination])
        return self._drives[leg]


def find_pickups(
    network: Network,
    boxes: Sequence[Box],
    depots: Sequence[Depot] = (),
    rules: AreaRules | None = None,
) -> list[BoxPickups]:
    """Each box's pickups, in the order of `boxes`.

    Only lanes that a van can reach from one of `depots` and return from count; with no depots,
    the map's largest connected part does. Raises InputError for a depot far from any road.
    """
    graph = Graph(network, area=rules or AreaRules())
    parts = {joined.part for joined in _join_depots(graph, depots).values()}
    finder = PickupFinder(graph, parts or {int(graph.part_metres.argmax())})
    found = (finder.find(box.lat, box.lon, box.rules) for box in boxes)
    return [
        BoxPickups(
            tuple(dict.fromkeys(one.places.values())), one.reason, one.switched_off, one.lost
        )
        for one in found
    ]


def lay_out(graph: Graph, boxes: Sequence[Box], vans: Sequence[Van], day: str | None) -> Layout:
    layout = Layout(graph)
    depots = _join_depots(graph, (depot for van in vans for depot in (van.depot, van.last_depot)))
    layout.depot_nodes = {depot: layout.add(joined.site) for depot, joined in depots.items()}
    van_parts = [depots[van.depot].part for van in vans]
    finders = {part: PickupFinder(graph, [part]) for part in van_parts}
    for box in boxes:
        if day and not box.collections(day):
            reason = f"No collection on {DAYS[day]}"
            layout.no_collection.append(left_out(box, NO_COLLECTION, reason))
            continue
        allowed = [at for at, van in enumerate(vans) if box.vans is None or van.name in box.vans]
        stands = {
            part: finders[part].find(box.lat, box.lon)
            for part in dict.fromkeys(van_parts[van] for van in allowed)
        }
        able = tuple(van for van in allowed if stands[van_parts[van]].places)
        for collection, posted in enumerate(box.collections(day), start=1):
            if able:
                pickups = {
                    layout.add(Site((place,), (place,))): pickup
                    for found in stands.values()
                    for place, pickup in found.places.items()
                }
                layout.calls.append(Call(box, collection, posted, pickups, able))
            elif allowed:
                reason = stands[van_parts[allowed[0]]].reason
                remedy = "Check the box's position, and the roads beside it on the map"
                layout.unserved.append(left_out(box, "no_pickup", reason, remedy, collection))
            else:
                reason = "None of the vans that may serve it is in this plan"
                remedy = "Add one of its vans to the plan, or allow another van to serve it"
                layout.unserved.append(left_out(box, "no_vehicle", reason, remedy, collection))
    return layout


def left_out(box: Box, kind: str, reason: str, remedy: str = "", collection: int = 1) -> Unserved:
    return Unserved(box.id, box.name, box.lat, box.lon, reason, remedy, kind, collection)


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
