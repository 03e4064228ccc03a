"""From the engine's schedule for a van to its route on the roads."""

from itertools import groupby, pairwise

from gtsp_core import Schedule, Visit
from routing_app.planning.inputs import LOAD_UNITS
from routing_app.planning.plan import Route, Stop
from routing_app.planning.problem.collections import Collection
from routing_app.planning.problem.day_problem import DayProblem
from routing_app.planning.problem.van_roads import VanRoads
from routing_app.roads import Step


def build_route(day: DayProblem, index: int, schedule: Schedule) -> Route:
    van, roads = day.fleet.vans[index], day.roads[index]
    start, end = day.fleet.depot_nodes[van.depot], day.fleet.depot_nodes[van.last_depot]
    order = [start, *(visit.node for visit in schedule.visits), end]
    drives, steps = zip(*(roads.trace(*arc) for arc in pairwise(order)), strict=True)
    nodes, segments = drives[0].nodes[:2], []
    for drive in drives:
        nodes += drive.nodes[2:]  # A drive begins on the segment where the last one ended.
        segments.append(len(nodes) - 2)
    stops = tuple(
        _stop(day.collections[visit.cluster], roads, visit, segment, way)
        for visit, segment, way in zip(schedule.visits, segments, steps, strict=False)
    )
    service = sum(stop.service_seconds for stop in stops)
    waiting = sum(stop.wait_seconds for stop in stops)
    metres = sum(drive.metres for drive in drives)
    return Route(
        van=van.name,
        depot=van.depot,
        stops=stops,
        nodes=tuple(nodes),
        geometry=tuple(point for point, _ in groupby(p for drive in drives for p in drive.points)),
        start_seconds=schedule.departure,
        drive_seconds=schedule.duration - service - waiting,
        service_seconds=service,
        metres=round(metres),
        cost=round(van.cost(metres, schedule.duration), 2),
        wait_seconds=waiting,
        end_depot=None if van.last_depot == van.depot else van.last_depot,
        home_steps=steps[-1],
    )


def _stop(
    collection: Collection, roads: VanRoads, visit: Visit, segment: int, steps: tuple[Step, ...]
) -> Stop:
    box, chosen = collection.box, roads.pickups[visit.node]
    lat, lon = site = collection.sites[visit.node]
    pickups = dict.fromkeys(map(roads.pickups.get, collection.nodes_at(site)))
    return Stop(
        box=box.id,
        name=box.name,
        lat=lat,
        lon=lon,
        pickup=chosen,
        unused_pickups=tuple(one for one in pickups if one and one != chosen),
        segment=segment,
        seconds=visit.start,
        service_seconds=box.service_seconds,
        crosses_street=chosen.crosses_street,
        collection=collection.number,
        posted_seconds=collection.posted,
        wait_seconds=visit.wait,
        load=visit.load / LOAD_UNITS,
        steps=steps,
    )
