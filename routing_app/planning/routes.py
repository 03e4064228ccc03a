"""From the engine's schedule for a van to its route on the roads."""

from itertools import groupby, pairwise

from gtsp_core.fleet_problem import Schedule, Visit
from routing_app.planning.inputs import Van
from routing_app.planning.plan import Route, Stop
from routing_app.planning.problem import LOAD_UNITS
from routing_app.planning.sites import Call, Layout


def build_route(layout: Layout, van: Van, schedule: Schedule) -> Route:
    start, end = layout.depot_nodes[van.depot], layout.depot_nodes[van.last_depot]
    order = [start, *(visit.node for visit in schedule.visits), end]
    legs = [layout.drive(van, one, two) for one, two in pairwise(order)]
    nodes, segments = legs[0].nodes[:2], []
    for leg in legs:
        nodes += leg.nodes[2:]  # A leg begins on the segment where the last one ended.
        segments.append(len(nodes) - 2)
    stops = tuple(
        _stop(layout.calls[visit.cluster], visit, segment)
        for visit, segment in zip(schedule.visits, segments, strict=False)
    )
    service = sum(stop.service_seconds for stop in stops)
    waiting = sum(stop.wait_seconds for stop in stops)
    metres = sum(leg.metres for leg in legs)
    running_cost = van.cost_per_km * metres / 1000 + van.cost_per_hour * schedule.duration / 3600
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
        cost=round(van.fixed_cost + running_cost, 2),
        wait_seconds=waiting,
        end_depot=None if van.last_depot == van.depot else van.last_depot,
    )


def _stop(call: Call, visit: Visit, segment: int) -> Stop:
    box, chosen = call.box, call.pickups[visit.node]
    return Stop(
        box=box.id,
        name=box.name,
        lat=box.lat,
        lon=box.lon,
        pickup=chosen,
        unused_pickups=tuple(one for one in dict.fromkeys(call.pickups.values()) if one != chosen),
        segment=segment,
        seconds=visit.start,
        service_seconds=box.service_seconds,
        crosses_street=chosen.crosses_street,
        collection=call.collection,
        posted_seconds=call.posted,
        wait_seconds=visit.wait,
        load=visit.load / LOAD_UNITS,
    )
