"""The engine's vehicles and clusters: a vehicle for each van, and a cluster for each collection."""

import math

from gtsp_core import Cluster, Vehicle
from routing_app.planning.problem.collections import Collection
from routing_app.planning.problem.deadlines import due_and_vans, on_time_until
from routing_app.planning.problem.fleet import Fleet
from routing_app.planning.problem.road_hours import Visiting, within_hours
from routing_app.planning.problem.scales import Loads, Money
from routing_app.planning.problem.working_hours import breaks
from routing_app.roads.abandoning import checkpoint

# For each kind of breach or reason that concerns a whole round, the vehicle's field that limits it.
LIMITS = {
    "return": "latest",
    "duration": "max_duration",
    "load": "capacity",
    "distance": "max_distance",
}


def vehicle_of(fleet: Fleet, index: int, profile: str, money: Money, loads: Loads) -> Vehicle:
    van, (first, *later) = fleet.vans[index], fleet.shifts[index]
    capacity = None if van.capacity is None else loads.room(van.capacity)
    on_board = loads.load(fleet.on_board[index])
    unloading = {fleet.depot_nodes[depot]: depot.unload_seconds or 0 for depot in van.unloads_at}
    return Vehicle(
        profile=profile,
        start=fleet.depot_nodes[van.depot],
        end=fleet.depot_nodes[van.last_depot],
        capacity=capacity,
        earliest=first.earliest,
        latest=first.latest,
        max_duration=van.max_shift_seconds,
        fixed_cost=money.fixed(van),
        time_cost=money.per_second(van),
        min_paid_time=van.min_paid_seconds,
        sign_on_time=van.sign_on_seconds,
        overtime_after=van.overtime_after_seconds or None,
        overtime_cost=money.per_overtime_second(van) if van.overtime_after_seconds else None,
        required=van.required,
        breaks=breaks(van, first.earliest),
        unload_nodes=list(unloading) if _has_use_for_calls(fleet, index) else (),
        unload_time=max(unloading.values(), default=0),
        later_shifts=[(earliest, latest or earliest) for earliest, latest in later],
        open_end=van.ends_at_last_box,
        max_distance=None if van.range_km is None else math.floor(round(van.range_km * 1000, 6)),
        start_load=on_board if capacity is None else min(on_board, capacity),
        start_due=fleet.due_on_board[index],
        ends_with_call=bool(van.last_depot.mail_centre),
    )


def _has_use_for_calls(fleet: Fleet, index: int) -> bool:
    """The search is quicker for a van that makes one trip."""
    has_dues = fleet.has_dispatches or fleet.due_on_board[index] is not None
    van = fleet.vans[index]
    return van.capacity is not None or has_dues or bool(van.last_depot.mail_centre)


def cluster_of(collection: Collection, fleet: Fleet, lateness: int, loads: Loads) -> Cluster:
    checkpoint()
    box, latest = collection.box, on_time_until(collection, fleet, lateness)
    due, vans = due_and_vans(collection, fleet, latest)
    visit = Visiting(vans, collection.posted or 0, latest)
    if collection.hours:
        visit = within_hours(visit, collection.hours, fleet)
    return Cluster(
        nodes=collection.nodes,
        service=box.emptying_seconds,
        load=loads.load(box.load),
        earliest=visit.earliest,
        latest=visit.latest,
        vehicles=None if len(visit.vans) == len(fleet.vans) else visit.vans,
        priority=box.priority,
        due=due,
    )
