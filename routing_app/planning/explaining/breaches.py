"""The rules that a van's schedule breaks."""

from collections.abc import Iterator

from gtsp_core import FleetProblem, Schedule
from routing_app.planning.explaining.wording import amount, deadline, span, time_of_day
from routing_app.planning.inputs import Van
from routing_app.planning.plan import Breach
from routing_app.planning.problem.day_problem import DayProblem
from routing_app.planning.solving.fixed_order import late_seconds


def breaches_of(day: DayProblem, index: int, schedule: Schedule) -> Iterator[Breach]:
    """`index` is the van's place among the problem's vehicles."""
    problem, van = day.problem, day.fleet.vans[index]
    for visit in schedule.visits:
        collection = day.collections[visit.cluster]
        box = collection.box.id
        if index not in collection.vans:
            yield Breach("not_allowed", van.name, box, f"{van.name} may not serve box {box}")
        if late := late_seconds(problem, visit):
            message = (
                f"Box {box}, posted {time_of_day(collection.posted or 0)}, is emptied at "
                f"{time_of_day(visit.start)}: {span(late)} later than allowed"
            )
            yield Breach("late", van.name, box, message)
    if schedule.visits:
        for kind, message in _over_limits(problem, index, van, schedule):
            yield Breach(kind, van.name, "", f"{van.name} {message}")


def _over_limits(
    problem: FleetProblem, index: int, van: Van, schedule: Schedule
) -> Iterator[tuple[str, str]]:
    vehicle, load = problem.vehicles[index], schedule.visits[-1].load
    if vehicle.capacity is not None and load > vehicle.capacity:
        yield "load", f"carries {amount(load)}, and holds {amount(vehicle.capacity)}"
    if vehicle.latest is not None and schedule.end > vehicle.latest:
        back, limit = time_of_day(schedule.end, round_up=True), time_of_day(vehicle.latest)
        yield "return", f"is back at {back}, after {limit} ({deadline(van, vehicle.latest)})"
    if vehicle.max_duration is not None and schedule.duration > vehicle.max_duration:
        length, limit = span(schedule.duration), span(vehicle.max_duration)
        yield "duration", f"is out for {length}, and its shift is limited to {limit}"
