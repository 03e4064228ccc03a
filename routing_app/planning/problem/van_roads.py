"""The roads as one kind of van finds them: its pickup at each node, and its drives between them."""

from collections.abc import Sequence
from typing import NamedTuple

from routing_app.planning.problem.collections import Collection
from routing_app.planning.problem.fleet import Fleet
from routing_app.planning.problem.router_store import STORE
from routing_app.roads import Drive, Pickup, Router, Step, directions, drive
from routing_app.roads.graph import Halt

_NOWHERE = Halt((), ())  # For a node that these vans cannot use: no drive leads to it or from it.


class TracedDrive(NamedTuple):
    drive: Drive
    steps: tuple[Step, ...]


class VanRoads:
    """Vans that share a router share one. Its `table` joins all nodes, at the usual speed."""

    def __init__(self, router: Router, fleet: Fleet, collections: Sequence[Collection]) -> None:
        self._graph = router.graph
        node_count = len(fleet.depot_nodes) + sum(len(one.nodes) for one in collections)
        self._halts = [_NOWHERE] * node_count
        for depot, (halt, _) in fleet.joined[router].items():
            self._halts[fleet.depot_nodes[depot]] = halt
        self.pickups: dict[int, Pickup] = {}
        for collection in collections:
            for node, (place, pickup) in collection.pickups.get(router, {}).items():
                self._halts[node], self.pickups[node] = Halt((place,), (place,)), pickup
        self.table = STORE.table(router, self._halts)
        self._traced: dict[tuple[int, int], TracedDrive] = {}

    def trace(self, origin: int, destination: int) -> TracedDrive:
        """Traced drives are kept, as a change by hand alters few of them."""
        if (origin, destination) not in self._traced:
            found = drive(self._graph, self._halts[origin], self._halts[destination])
            steps = directions(self._graph, found, self.pickups.get(destination))
            if not any(step.metres for step in steps):
                steps = steps[-1:]  # The van stays where it is.
            self._traced[origin, destination] = TracedDrive(found, tuple(steps))
        return self._traced[origin, destination]


def measure_roads(fleet: Fleet, collections: Sequence[Collection]) -> list[VanRoads]:
    """Each van's."""
    shared = {router: VanRoads(router, fleet, collections) for router in fleet.joined}
    return [shared[reach.router] for reach in fleet.reaches]
