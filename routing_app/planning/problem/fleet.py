"""The vans on the roads: when each may be out, which roads it may use, and where its depots are."""

from collections.abc import Sequence
from typing import NamedTuple

from routing_app.planning.inputs import Depot, Options, Van, VanError
from routing_app.planning.problem.router_store import STORE
from routing_app.planning.problem.working_hours import hours, road_profile
from routing_app.roads import DEPOT_METRES, Graph, InputError, Network, Router, join_depot
from routing_app.roads.pickups.depots import JoinedDepot


class Reach(NamedTuple):
    """Vans with the same roads that start in the same part of them have the same pickups."""

    router: Router
    part: int


class Fleet:
    """Each list has an entry for each van. Vans that the map treats alike share a router.

    `start` is the earliest departure of a van that has no shift start.
    """

    def __init__(self, network: Network, vans: Sequence[Van], start: int, options: Options) -> None:
        self.network, self.rules, self.vans = network, options.rules, tuple(vans)
        self.hours = [hours(van, start) for van in vans]
        self.profiles = [road_profile(van, start, options.day) for van in vans]
        routers = STORE.routers(network, self.profiles, options.rules)
        # The depots are the first nodes of the engine's problem.
        depots = dict.fromkeys(depot for van in vans for depot in (van.depot, van.last_depot))
        self.depot_nodes = {depot: node for node, depot in enumerate(depots)}
        self.joined: dict[Router, dict[Depot, JoinedDepot]] = {}
        self.reaches: list[Reach] = []
        for van, profile in zip(vans, self.profiles, strict=True):
            router = routers[profile]
            joined = self.joined.setdefault(router, {})
            for depot in (van.depot, van.last_depot):
                if depot not in joined:
                    joined[depot] = joined_depot(router.graph, depot, van)
            self.reaches.append(Reach(router, joined[van.depot].part))


def joined_depot(graph: Graph, depot: Depot, van: Van | None = None) -> JoinedDepot:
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
