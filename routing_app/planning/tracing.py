"""From the engine's schedule for a van to its route on the roads."""

from itertools import groupby, pairwise

from gtsp_core import Schedule, Visit
from routing_app.planning.inputs import LOAD_UNITS
from routing_app.planning.plan import Route, Stop
from routing_app.planning.problem.layout import Call, Layout
from routing_app.planning.problem.van_roads import Driving
from routing_app.roads import Step


def build_route(layout: Layout, index: int, schedule: Schedule) -> Route:
    van, driving = layout.vans[index], layout.drivings[index]
    start, end = layout.depot_nodes[van.depot], layout.depot_nodes[van.last_depot]
    order = [start, *(visit.node for visit in schedule.visits), end]
    legs, steps = zip(*(driving.leg(*arc) for arc in pairwise(order)), strict=True)
    nodes, segments = legs[0].nodes[:2], []
    for leg in legs:
        nodes += leg.nodes[2:]  # A leg begins on the segment where the last one ended.
        segments.append(len(nodes) - 2)
    stops = tuple(
        _stop(layout.calls[visit.cluster], driving, visit, segment, way)
        for visit, segment, way in zip(schedule.visits, segments, steps, strict=False)
    )
    service = sum(stop.service_seconds for stop in stops)
    waiting = sum(stop.wait_seconds for stop in stops)
    metres = sum(leg.metres for leg in legs)
    return Route(
        van=van.name,
        depot=van.depot,
        stops=stops,
        nodes=tuple(nodes),
        geometry=tuple(point for point, _ in groupby(p for leg in legs for p in leg.points)),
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
    call: Call, driving: Driving, visit: Visit, segment: int, steps: tuple[Step, ...]
) -> Stop:
    box, chosen = call.box, driving.pickups[visit.node]
    lat, lon = site = call.sites[visit.node]
    pickups = dict.fromkeys(map(driving.pickups.get, call.nodes_at(site)))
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
        collection=call.collection,
        posted_seconds=call.posted,
        wait_seconds=visit.wait,
        load=visit.load / LOAD_UNITS,
        steps=steps,
    )


def nodes_of(stop: Stop, call: Call, driving: Driving) -> list[int]:
    """The nodes that `stop` may have come from; all of the call's if the roads have changed."""
    at_site = call.nodes_at((stop.lat, stop.lon))
    return [at for at in at_site if driving.pickups.get(at) == stop.pickup] or list(call.sites)
