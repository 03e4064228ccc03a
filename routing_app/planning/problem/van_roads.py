"""The roads as one kind of van finds them: its pickup at each node, and its drives between them."""

from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from routing_app.planning.problem.collections import Collection
from routing_app.planning.problem.fleet import Fleet
from routing_app.planning.problem.router_store import STORE
from routing_app.roads import Drive, Pickup, Router, Step, Traffic, directions, drive
from routing_app.roads.abandoning import checkpoint
from routing_app.roads.graph import Standing
from routing_app.roads.traffic.estimates import TableEstimate
from routing_app.roads.traffic.timing import RoadTimes, TimedDrive

# A node that these vans cannot use stands nowhere: no drive leads to it or from it.
_NOWHERE = Standing((), ())


class VanRoads:
    """Vans that share a router share one. Its `table` joins all nodes, at the usual speed."""

    def __init__(
        self,
        router: Router,
        fleet: Fleet,
        collections: Sequence[Collection],
        traffic: Traffic | None,
    ) -> None:
        self._graph = router.graph
        node_count = len(fleet.depot_nodes) + sum(len(one.nodes) for one in collections)
        self._halts = [_NOWHERE] * node_count
        for depot, (halt, _) in fleet.joined[router].items():
            self._halts[fleet.depot_nodes[depot]] = halt
        self.pickups: dict[int, Pickup] = {}
        for collection in collections:
            for node, (place, pickup) in collection.pickups.get(router, {}).items():
                self._halts[node], self.pickups[node] = Standing((place,), (place,)), pickup
        self.table = STORE.table(router, self._halts)
        # A change by hand alters few drives, so each is traced once.
        self.drive = cache(self._trace)
        self.steps = cache(self._directions)
        self.times = RoadTimes(self._graph, traffic) if traffic else None
        self._timed = cache(self._time)

    def seconds(self, tail: int, head: int, speed: float, day: str | None, leaving: int) -> int:
        """The exact time in traffic."""
        return round(self._timed(tail, head, speed).seconds(day, leaving))

    def estimate(self, day: str | None, leaving: np.ndarray) -> np.ndarray:
        """All drive times, given when each node is left. With no traffic they are exact."""
        if self.times is None:
            return self.table.seconds
        return self._estimate.seconds(day, leaving)

    @cached_property
    def _estimate(self) -> TableEstimate:
        assert self.times is not None
        anywhere = next(halt for halt in self._halts if halt.leaving)
        halts = [halt if halt.leaving else anywhere for halt in self._halts]
        return TableEstimate(self.times, halts, self.table.seconds)

    def _trace(self, origin: int, destination: int) -> Drive:
        checkpoint()
        return drive(self._graph, self._halts[origin], self._halts[destination])

    def _directions(self, origin: int, destination: int) -> tuple[Step, ...]:
        checkpoint()
        found = self.drive(origin, destination)
        steps = directions(self._graph, found, self.pickups.get(destination))
        stays_put = not any(step.metres for step in steps)
        return tuple(steps[-1:] if stays_put else steps)

    def _time(self, origin: int, destination: int, speed: float) -> TimedDrive:
        """Scaling the pace, and not the time, keeps a later start from arriving sooner."""
        assert self.times is not None
        paces = self.times.paces(self.times.splitter.of_drive(self.drive(origin, destination)))
        return TimedDrive(self.times.traffic, paces / speed)


def measure_roads(
    fleet: Fleet, collections: Sequence[Collection], traffic: Traffic | None
) -> list[VanRoads]:
    """Each van's."""
    shared = {router: VanRoads(router, fleet, collections, traffic) for router in fleet.joined}
    return [shared[reach.router] for reach in fleet.reaches]
