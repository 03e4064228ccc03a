"""The engine's problem for one day, with what its clusters, nodes and vehicles stand for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from gtsp_core import Cluster, FleetProblem, Profile
from gtsp_core.fleet.timing import Drive
from routing_app.planning.inputs import Options
from routing_app.planning.problem.building import cluster_of, vehicle_of
from routing_app.planning.problem.collections import Collection
from routing_app.planning.problem.converting import Conversion, converted, scaled
from routing_app.planning.problem.fleet import Fleet
from routing_app.planning.problem.pickups import FleetPickups
from routing_app.planning.problem.scales import Loads, Money
from routing_app.planning.problem.van_roads import VanRoads, measure_roads
from routing_app.roads.places import describe_place
from routing_app.roads.threads import on_all_cores

_DRIVES_AT_ONCE = 50  # For one thread. More takes fewer calls, and shares the work less evenly.
# Before any search, a box with no posted time is taken to be emptied this long into the day.
_USUAL_WAIT = 2 * 3600


class Driven(NamedTuple):
    van: int
    tail: int
    head: int
    seconds: int


class DayProblem:
    """Cluster n of `problem` is `collections[n]`, and vehicle n is `fleet.vans[n]` on `roads[n]`.

    `boxes` are all that have a collection that day, even if no van can make it. In traffic, the
    problem's drive times are estimates for the hour at which each box is likely to be emptied.
    """

    def __init__(
        self,
        fleet: Fleet,
        boxes: Sequence[FleetPickups],
        collections: Sequence[Collection],
        options: Options,
    ) -> None:
        self.fleet, self.boxes, self.collections, self.options = fleet, boxes, collections, options
        self.roads = measure_roads(fleet, collections, options.traffic)
        self.money = Money(fleet.vans)
        amounts = [*(van.capacity or 0 for van in fleet.vans), *fleet.on_board]
        self.loads = Loads([*amounts, *(one.box.load for one in collections)])
        # By box id and collection number.
        self.clusters = {one.key: at for at, one in enumerate(collections)}
        self.problem = self._build()
        self.place = cache(partial(describe_place, fleet.network))

    def drive(self, van: int) -> Drive | None:
        """That van's exact drive times. None if the problem's own are exact."""
        if self.options.traffic is None:
            return None
        roads, speed = self.roads[van], self.fleet.vans[van].speed_factor
        return lambda tail, head, at: roads.seconds(tail, head, speed, self.options.day, at)

    def trace_ahead(self, routes: Sequence[Sequence[int]]) -> None:
        """Trace the drives between these routes' stops on all cores, if timing them needs that."""
        if self.options.traffic is None:
            return
        stops = self.problem.cluster_of
        drives = [
            (roads, *arc)
            for roads, route in zip(self.roads, routes, strict=True)
            for arc in pairwise(route)
            if arc[0] in stops and arc[1] in stops
        ]

        def trace(first: int) -> None:
            for roads, tail, head in drives[first : first + _DRIVES_AT_ONCE]:
                roads.drive(tail, head)

        on_all_cores(trace, range(0, len(drives), _DRIVES_AT_ONCE))

    def free_seconds(self, van: int, tail: int, head: int) -> int:
        seconds = self.roads[van].table.seconds.item(tail, head)
        return round(seconds / self.fleet.vans[van].speed_factor)

    def likely_leaving(self) -> np.ndarray:
        """For each node, about when a van leaves it."""
        return self._likely_leaving(self.problem.clusters)

    def estimated(
        self, problem: FleetProblem, leaving: np.ndarray, driven: Sequence[Driven] = ()
    ) -> FleetProblem:
        """`problem` with new tables of drive times, for these times of leaving each node.

        In traffic, the estimates are corrected by the exact times of what is `driven`.
        """
        if self.options.traffic is None:  # On empty roads the tables are exact already.
            return problem
        durations = self._durations(leaving)
        tables = {kind: durations(*kind) for kind in self._kinds.values()}
        for kind, table in tables.items():
            own = [one for one in driven if self._kinds[problem.vehicles[one.van].profile] == kind]
            if guessed := sum(table.item(one.tail, one.head) for one in own):
                converted(table, Conversion(sum(one.seconds for one in own) / guessed), into=table)
                for _, tail, head, seconds in own:
                    if tail in problem.cluster_of:  # A depot is left at many hours.
                        table[tail, head] = seconds
        profiles = {
            name: Profile(one.costs, tables[self._kinds[name]], one.distances)
            for name, one in problem.profiles.items()
        }
        return changed(problem, profiles=profiles)

    def _build(self) -> FleetProblem:
        fleet, options = self.fleet, self.options
        clusters = [
            cluster_of(one, fleet, options.lateness_seconds, self.loads) for one in self.collections
        ]
        # The costs are those of the van that is dearest to drive, and the others pay a share.
        durations = self._durations(self._likely_leaving(clusters))
        # A table of zeros that is never written takes no memory. The times mark the missing arcs.
        free = np.zeros(self.roads[0].table.metres.shape, np.int32)
        costs = cache(lambda roads, rate: scaled(roads.table.metres, rate) if rate else free)
        has_range = any(van.range_km is not None for van in fleet.vans)
        kinds = list(dict.fromkeys(self.roads))
        self._kinds: dict[str | int, tuple[VanRoads, float]] = {}
        profiles, vehicles = {}, []
        dearest = max(map(self.money.per_metre, fleet.vans))
        for index, (van, roads) in enumerate(zip(fleet.vans, self.roads, strict=True)):
            own = self.money.per_metre(van)
            per_metre, share = (dearest, own / dearest) if own else (0.0, 1.0)
            name = f"roads {kinds.index(roads)}, speed {van.speed_factor}, {per_metre} a metre"
            if name not in profiles:
                self._kinds[name] = roads, van.speed_factor
                times, metres = durations(roads, van.speed_factor), roads.table.metres
                profiles[name] = Profile(
                    costs(roads, per_metre), times, metres if has_range else None
                )
            vehicle = vehicle_of(fleet, index, name, self.money, self.loads)
            vehicles.append(replace(vehicle, cost_share=share))
        # One van has nothing to share out, and the engine's methods for least cost are its best.
        objective = options.objective if fleet.vans[1:] else "cost"
        return FleetProblem(profiles, clusters, vehicles, objective)

    def _durations(self, leaving: np.ndarray) -> Callable[[VanRoads, float], np.ndarray]:
        usual = cache(lambda roads: roads.estimate(self.options.day, leaving))
        return cache(lambda roads, speed: scaled(usual(roads), 1 / speed))

    def _likely_leaving(self, clusters: Sequence[Cluster]) -> np.ndarray:
        start = min(shifts[0].earliest for shifts in self.fleet.shifts)
        leaving = np.full(len(self.roads[0].table.seconds), start + _USUAL_WAIT)
        posted = []
        for one in clusters:
            if one.latest is not None:
                wait = min((one.latest - one.earliest) // 2, _USUAL_WAIT)
                leaving[list(one.nodes)] = one.earliest + wait
                posted.append(one.earliest)
        if posted:
            leaving[: len(self.fleet.depot_nodes)] = np.median(posted)
        return leaving


def changed(problem: FleetProblem, **parts: Any) -> FleetProblem:
    names = "profiles", "clusters", "vehicles", "objective"
    return FleetProblem(*(parts.get(name, getattr(problem, name)) for name in names))


def converted_profiles(
    problem: FleetProblem, field: str, convert: Callable[[np.ndarray], np.ndarray]
) -> dict[str | int, Profile]:
    """With new "costs" or "durations". Profiles that shared a table share the new one too."""
    new: dict[int, np.ndarray] = {}
    profiles = {}
    for name, one in problem.profiles.items():
        tables: dict[str, Any] = {"costs": one.costs, "durations": one.durations}
        if (key := id(tables[field].base)) not in new:  # Each profile has a view of its own.
            new[key] = convert(tables[field])
        profiles[name] = Profile(**tables | {field: new[key]}, distances=one.distances)
    return profiles


def with_vehicles(problem: FleetProblem, values: Mapping[int, Mapping[str, Any]]) -> FleetProblem:
    """`values` has the new fields of some vehicles, by their indexes."""
    vehicles = [replace(one, **values.get(at, {})) for at, one in enumerate(problem.vehicles)]
    return changed(problem, vehicles=vehicles)
