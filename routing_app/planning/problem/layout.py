"""Put depots and boxes on the roads, as the nodes of the engine's problem."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from routing_app.planning.explaining.obstacles import Obstacle, Obstacles
from routing_app.planning.inputs import DAYS, Box, Depot, Options, Position, Van
from routing_app.planning.plan import NO_COLLECTION, Unserved
from routing_app.planning.problem.router_store import STORE
from routing_app.planning.problem.van_roads import Driving, joined_depot, stands_by_site
from routing_app.planning.problem.working_hours import plan_start, road_profile
from routing_app.roads import Network, Site, Stands

# Vans with the same roads that start in the same part of them have the same pickups.
_Reach = tuple[Driving, int]


@dataclass(frozen=True)
class Call:
    """A collection that can be made: the box's site at each node, and the vans that can come."""

    box: Box
    collection: int
    posted: int | None
    sites: dict[int, Position]
    vans: tuple[int, ...]

    @property
    def key(self) -> tuple[str, int]:
        return self.box.id, self.collection

    def nodes_at(self, site: Position) -> list[int]:
        return [node for node, position in self.sites.items() if position == site]


class Layout:
    """The nodes of a plan. Each collection is either a call or unserved.

    All vans share the nodes, but each finds its own pickups at them, in its entry of `drivings`.
    """

    def __init__(
        self, network: Network, boxes: Sequence[Box], vans: Sequence[Van], options: Options
    ) -> None:
        self.network, self.vans = network, vans
        self.start = plan_start(boxes, options)
        self.profiles = [road_profile(van, self.start, options.day) for van in vans]
        routers = STORE.routers(network, self.profiles, options.rules)
        shared = {router: Driving(router) for router in routers.values()}
        self.drivings = [shared[routers[profile]] for profile in self.profiles]
        depots = dict.fromkeys(depot for van in vans for depot in (van.depot, van.last_depot))
        self.depot_nodes = {depot: node for node, depot in enumerate(depots)}
        self.node_count = len(depots)
        self.calls: list[Call] = []
        self.unserved: list[Unserved] = []
        self.no_collection: list[Unserved] = []
        # For each box that has a choice of sites, why a site has no pickup.
        self.site_reasons: dict[Box, dict[Position, str]] = {}
        self.warnings = [
            f"The closure at {marker.lat:.5f},{marker.lon:.5f} is on no road, and closes nothing"
            for marker in self.drivings[0].router.graph.lost_closures
        ]
        self._reaches = self._join_depots()
        obstacles = Obstacles(network, options.rules)
        for box in boxes:
            self._add_box(box, options.day, obstacles)

    def measure(self) -> None:
        for driving in dict.fromkeys(self.drivings):
            driving.measure(self.node_count)

    def _join_depots(self) -> list[_Reach]:
        parts: dict[tuple[Driving, Depot], int] = {}
        for van, driving in zip(self.vans, self.drivings, strict=True):
            for depot in (van.depot, van.last_depot):
                if (driving, depot) not in parts:
                    site, parts[driving, depot] = joined_depot(driving.router.graph, depot, van)
                    driving.sites[self.depot_nodes[depot]] = site
        pairs = zip(self.vans, self.drivings, strict=True)
        return [(driving, parts[driving, van.depot]) for van, driving in pairs]

    def _add_box(self, box: Box, day: str | None, obstacles: Obstacles) -> None:
        if day and not box.collections(day):
            reason = f"No collection on {DAYS[day]}"
            self.no_collection.append(left_out(box, NO_COLLECTION, reason))
            return
        allowed = [at for at, van in enumerate(self.vans) if box.allows(van)]
        reaches = dict.fromkeys(self._reaches[van] for van in allowed)
        stands = {reach: _stands(reach, box) for reach in reaches}
        self._note(box, list(stands.values()))
        served = {reach for reach, found in stands.items() if _has_pickup(found)}
        able = tuple(van for van in allowed if self._reaches[van] in served)
        for collection, posted in enumerate(box.collections(day), start=1):
            if able:
                self.calls.append(Call(box, collection, posted, self._add_nodes(stands), able))
            else:
                self.unserved.append(left_out(box, *self._why(box, allowed, obstacles), collection))

    def _note(self, box: Box, stands: Sequence[Mapping[Position, Stands]]) -> None:
        """Keep what is wrong for every van."""
        if not stands:
            return
        if set.intersection(*(set(found[box.lat, box.lon].lost) for found in stands)):
            self.warnings.append(
                f"Box {box.id}: a pickup that was switched off or placed by hand matches none "
                "that these vans can use"
            )
        if box.sites:
            self.site_reasons[box] = {
                site: stands[0][site].reason
                for site in box.positions
                if not any(found[site].places for found in stands)
            }

    def _add_nodes(self, stands: Mapping[_Reach, Mapping[Position, Stands]]) -> dict[int, Position]:
        """Kinds of van share a node where they stand at the same spot, facing the same way."""
        nodes: dict[object, int] = {}
        sites: dict[int, Position] = {}
        seen: Counter[object] = Counter()
        for (driving, _), found in stands.items():
            for site, (places, *_) in found.items():
                for place, pickup in places.items():
                    # Partway through turn restrictions, one spot has several places.
                    seen[driving, site, pickup.marker] += 1
                    key = site, pickup.marker, seen[driving, site, pickup.marker]
                    node = nodes.setdefault(key, self.node_count + len(nodes))
                    sites[node] = site
                    driving.sites[node], driving.pickups[node] = Site((place,), (place,)), pickup
        self.node_count += len(nodes)
        return sites

    def _why(self, box: Box, allowed: Sequence[int], obstacles: Obstacles) -> Obstacle:
        if not allowed:
            reason = "None of the vans that may serve it is in this plan"
            remedy = "Add one of its vans to the plan, or allow another van to serve it"
            return Obstacle("no_vehicle", reason, remedy)
        # The smallest van comes nearest to fitting.
        at = min(allowed, key=lambda at: (self.vans[at].weight_tonnes, self.vans[at].height_metres))
        obstacle = obstacles.find(box, self.vans[at], self.profiles[at]) or Obstacle(
            "no_pickup",
            _stands(self._reaches[at], box)[box.lat, box.lon].reason,
            "Check the box's position, and the roads beside it on the map",
        )
        for van, reach in zip(self.vans, self._reaches, strict=True):
            if not box.allows(van) and _has_pickup(_stands(reach, box)):
                return obstacle._replace(remedy=f"Allow {van.name} to serve it")
        return obstacle


def left_out(box: Box, kind: str, reason: str, remedy: str = "", collection: int = 1) -> Unserved:
    return Unserved(box.id, box.name, box.lat, box.lon, reason, remedy, kind, collection)


def _stands(reach: _Reach, box: Box) -> dict[Position, Stands]:
    return stands_by_site(reach[0].router, box, [reach[1]])


def _has_pickup(found: Mapping[Position, Stands]) -> bool:
    return any(stands.places for stands in found.values())
