"""The engine's problem for one day, with what its clusters, nodes and vehicles stand for."""

from collections.abc import Sequence

from routing_app.planning.inputs import Options
from routing_app.planning.problem.building import build_problem, units_per_money
from routing_app.planning.problem.collections import collections_of
from routing_app.planning.problem.fleet import Fleet
from routing_app.planning.problem.pickups import FleetPickups
from routing_app.planning.problem.van_roads import measure_roads


class DayProblem:
    """Cluster n of `problem` is `collections[n]`, and vehicle n is `fleet.vans[n]` on `roads[n]`.

    `boxes` are all that have a collection that day, even if no van can make it.
    """

    def __init__(self, fleet: Fleet, boxes: Sequence[FleetPickups], options: Options) -> None:
        self.fleet, self.boxes, self.options = fleet, boxes, options
        self.collections = collections_of(boxes, options.day, first_node=len(fleet.depot_nodes))
        self.roads = measure_roads(fleet, self.collections)
        self.problem = build_problem(fleet, self.roads, self.collections, options)
        self.units_per_money = units_per_money(fleet.vans)
        # By box id and collection number.
        self.clusters = {one.key: at for at, one in enumerate(self.collections)}
