"""From a van's schedule to its route on the roads."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from gtsp_core import Call, Rest, Schedule, Visit
from routing_app.planning.explaining.timed_roads import hours_note
from routing_app.planning.problem.day_problem import DayProblem
from routing_app.planning.problem.deadlines import dispatch_of, on_time_until
from routing_app.planning.route import DepotCall, PlannedBreak, Route, Stop
from routing_app.planning.solving.legs import Leg, legs_of
from routing_app.planning.solving.long_waits import with_waits_at_depot
from routing_app.planning.solving.margin import Margin
from routing_app.planning.solving.simulation import Overdue, simulate
from routing_app.roads import Drive
from routing_app.wording import sentences

# Where a percent on time was asked for, a stop with a lower chance than this is tight.
TIGHT_CHANCE = 0.75


def build_route(day: DayProblem, index: int, schedule: Schedule) -> Route:
    van, roads = day.fleet.vans[index], day.roads[index]
    schedule = with_waits_at_depot(day, index, schedule)
    legs = legs_of(day, day.problem, index, schedule)
    drives = [roads.drive(leg.tail, leg.head) for leg in legs]
    nodes, segments = _joined(drives)
    overdue = simulate(day.options.luck, day.problem, index, schedule, legs)
    tight = _tight(day, legs) if day.options.margin_seconds is not None else _risky(legs, overdue)
    stops: list[Stop] = []
    calls: list[DepotCall] = []
    since = 0  # The first leg after the stop before.
    for at, leg in enumerate(legs):
        if isinstance(leg.to, Visit):
            stop = _stop(day, index, legs[since : at + 1], leg.to, segments[at], tight[at])
            stops.append(replace(stop, on_time_chance=overdue.stop_chance(len(stops))))
            since = at + 1
        elif leg.to is not None:
            on_board = stops[-1].load if stops and at == since else 0.0
            calls.append(_call(day, index, leg, leg.to, segments[at], on_board))
    breaks = tuple(PlannedBreak(one.position, one.start, one.end) for one in schedule.breaks)
    service = sum(stop.service_seconds for stop in stops)
    driving, metres = sum(leg.drive for leg in legs), sum(drive.metres for drive in drives)
    halts = sum(one.end - one.start for one in schedule.breaks)
    halts += sum(one.end - one.arrival for one in schedule.calls)
    halts -= sum(call.wait_seconds for call in calls)
    goes_home = legs[-1].to is None
    return Route(
        van=van.name,
        depot=van.depot,
        stops=tuple(stops),
        nodes=tuple(nodes),
        geometry=tuple(point for point, _ in groupby(p for drive in drives for p in drive.points)),
        start_seconds=schedule.departure,
        drive_seconds=driving,
        service_seconds=service,
        metres=round(metres),
        cost=round(van.cost(metres, schedule.duration), 2),
        wait_seconds=schedule.duration - driving - service - halts,
        end_depot=van.end_depot if goes_home and van.end_depot != van.depot else None,
        home_steps=roads.steps(legs[-1].tail, legs[-1].head) if goes_home else (),
        depot_calls=tuple(calls),
        breaks=breaks,
        on_time_chance=overdue.round_chance(),
        ends_at_last_box=not goes_home,
        paid_seconds=van.paid_seconds(schedule.duration),
        overtime_seconds=van.overtime_seconds(schedule.duration),
    )


def _joined(drives: Sequence[Drive]) -> tuple[list[int], list[int]]:
    """The OSM nodes of the whole round, and the segment on which each drive ends."""
    nodes, segments = drives[0].nodes[:2], []
    for drive in drives:
        # A drive begins on the segment where the last one ended. At a depot it may have turned.
        nodes += drive.nodes[2 if nodes[-2:] == drive.nodes[:2] else 1 :]
        segments.append(len(nodes) - 2)
    return nodes, segments


def _tight(day: DayProblem, legs: Sequence[Leg]) -> list[bool]:
    """A stop is tight if the margin is short at it, or at the depot to which it is the last."""
    missing = Margin.of(day.options).shortfalls(legs)
    short = [
        bool(seconds) and leg.reached <= (leg.deadline or 0)
        for leg, seconds in zip(legs, missing, strict=True)
    ]
    at_depot = [one and not isinstance(leg.to, Visit) for leg, one in zip(legs, short, strict=True)]
    return [here or after for here, after in zip(short, [*at_depot[1:], False], strict=True)]


def _risky(legs: Sequence[Leg], overdue: Overdue) -> list[bool]:
    """For each leg. The last stop also stands for the round's own deadlines."""
    visits = [at for at, leg in enumerate(legs) if isinstance(leg.to, Visit)]
    chances = {visits[place]: overdue.stop_chance(place) or 0 for place in overdue.stops}
    chances[visits[-1]] = min(chances.get(visits[-1], 1), 1 - float(overdue.overruns[0]))
    return [
        chances.get(at, 1) < TIGHT_CHANCE and (leg.deadline is None or leg.reached <= leg.deadline)
        for at, leg in enumerate(legs)
    ]


def _stop(
    day: DayProblem, van: int, legs: Sequence[Leg], visit: Visit, segment: int, tight: bool
) -> Stop:
    """`legs` are all since the stop before."""
    collection, cluster = day.collections[visit.cluster], day.problem.clusters[visit.cluster]
    roads = day.roads[van]
    box, chosen = collection.box, roads.pickups[visit.node]
    lat, lon = site = collection.sites[visit.node]
    pickups = dict.fromkeys(map(roads.pickups.get, collection.nodes_at(site)))
    address = box.address if site == (box.lat, box.lon) else ""
    road_note = hours_note(day, van, legs[-1])
    latest = on_time_until(collection, day.fleet, day.options.lateness_seconds)
    dispatch = dispatch_of(collection, day.fleet, latest, day.fleet.mail_depots[van])
    return Stop(
        box=box.id,
        name=box.name,
        lat=lat,
        lon=lon,
        pickup=chosen,
        unused_pickups=tuple(one for one in pickups if one and one != chosen),
        segment=segment,
        seconds=visit.start,
        service_seconds=box.emptying_seconds,
        crosses_street=chosen.crosses_street,
        collection=collection.number,
        posted_seconds=collection.posted,
        wait_seconds=visit.wait,
        load=day.loads.amount(visit.load),
        steps=roads.steps(legs[-1].tail, visit.node),
        address=address or day.place(lat, lon),
        notes=sentences(road_note, box.notes),
        road_note=road_note,
        drive_seconds=sum(leg.drive for leg in legs),
        free_seconds=sum(day.free_seconds(van, leg.tail, leg.head) for leg in legs),
        tight=tight,
        latest_seconds=latest,
        dispatch_seconds=dispatch if cluster.due is not None else None,
        kind=box.kind,
        own_deadline=box.has_own_deadline(day.options.day, collection.posted),
        part_of=collection.part_of if collection.fellows else None,
        takes=box.load if collection.fellows else None,
    )


def _call(
    day: DayProblem, van: int, leg: Leg, halt: Call | Rest, segment: int, load: float
) -> DepotCall:
    depot = list(day.fleet.depot_nodes)[leg.head]
    return DepotCall(
        depot=depot.name,
        lat=depot.lat,
        lon=depot.lon,
        position=halt.position,
        segment=segment,
        seconds=leg.reached,
        end_seconds=halt.end,
        load=load,
        between_shifts=isinstance(halt, Rest),
        wait_seconds=0 if isinstance(halt, Rest) else leg.wait,
        mail_centre=isinstance(halt, Call) and bool(day.fleet.vans[van].last_depot.mail_centre),
        steps=day.roads[van].steps(leg.tail, leg.head),
    )
