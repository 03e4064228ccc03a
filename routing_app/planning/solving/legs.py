"""A van's schedule as its drives, each with the halt that it leads to."""

from typing import NamedTuple

from gtsp_core import NEXT_SHIFT, Call, FleetProblem, Rest, Schedule, Vehicle, Visit
from routing_app.planning.problem.day_problem import DayProblem
from routing_app.roads.abandoning import checkpoint
from routing_app.roads.large_tables import page_out


class Leg(NamedTuple):
    """`to` is None for the drive home. `wait` follows the drive, at a box or at a depot."""

    tail: int
    head: int
    to: Visit | Call | Rest | None
    leaving: int
    drive: int
    wait: int
    reached: int  # When emptying starts, or the van arrives at a depot.
    deadline: int | None  # For that.
    not_before: int = 0


def legs_of(day: DayProblem, problem: FleetProblem, van: int, schedule: Schedule) -> list[Leg]:
    checkpoint()
    page_out()  # Each round reads the tables here and there.
    vehicle = problem.vehicles[van]
    shift = vehicle.shifts[_shift_at(vehicle, schedule.departure)]
    tail, leaving = shift.start, schedule.departure
    legs, dues = [], [shift.start_due]
    for halt in (*_halts(schedule), None) if schedule.visits else ():
        if isinstance(halt, Visit):
            cluster = problem.clusters[halt.cluster]
            head, arrival, reached, limits = halt.node, halt.arrival, halt.start, [cluster.latest]
            wait, leaves = halt.wait, halt.start + cluster.service
            dues.append(cluster.due)
        elif isinstance(halt, Call):
            head, arrival, reached, limits = halt.node, halt.arrival, halt.arrival, dues
            wait, leaves, dues = halt.end - halt.arrival - vehicle.unload_time, halt.end, []
        elif isinstance(halt, Rest):
            head, arrival, reached = vehicle.end, halt.start, halt.start
            wait, leaves, limits, dues = halt.end - halt.start, halt.end, [*dues, shift.latest], []
            shift = vehicle.shifts[_shift_at(vehicle, halt.end)]
        elif shift.end is None:
            break
        else:
            head, arrival, reached = shift.end, schedule.end, schedule.end
            wait, leaves, limits = 0, schedule.end, [*dues, shift.latest]
        drive = _driving(day, van, schedule, (tail, head), leaving, arrival)
        deadline = min((limit for limit in limits if limit is not None), default=None)
        opens = problem.clusters[halt.cluster].earliest if isinstance(halt, Visit) else 0
        legs.append(Leg(tail, head, halt, leaving, drive, wait, reached, deadline, opens))
        tail, leaving = head, leaves
    return legs


def route_of(vehicle: Vehicle, schedule: Schedule) -> list[int]:
    """The schedule as the engine takes a route."""
    shift = _shift_at(vehicle, schedule.departure)
    route = [NEXT_SHIFT] * shift if schedule.visits else []
    for halt in _halts(schedule):
        if isinstance(halt, Rest):
            later = max(_shift_at(vehicle, halt.end), shift + 1)
            route += [NEXT_SHIFT] * (later - shift)
            shift = later
        else:
            route.append(halt.node)
    return route


def metres_of(day: DayProblem, van: int, schedule: Schedule) -> int:
    metres = day.roads[van].table.metres
    return sum(metres.item(leg[:2]) for leg in legs_of(day, day.problem, van, schedule))


def _halts(schedule: Schedule) -> list[Visit | Call | Rest]:
    """In the order in which the van comes to them."""
    keyed: list[tuple[tuple[int, int, int], Visit | Call | Rest]] = [
        *(((at, 1, 0), visit) for at, visit in enumerate(schedule.visits)),
        *(((call.position, 0, call.arrival), call) for call in schedule.calls),
        *(((rest.position, 0, rest.start), rest) for rest in schedule.rests),
    ]
    return [halt for _, halt in sorted(keyed, key=lambda pair: pair[0])]


def _shift_at(vehicle: Vehicle, departure: int) -> int:
    return sum(earliest <= departure for earliest, _ in vehicle.later_shifts)


def _driving(
    day: DayProblem, van: int, schedule: Schedule, arc: tuple[int, int], leaving: int, arrival: int
) -> int:
    """The time between two halts, less any break and any wait for that break."""
    breaks = [one for one in schedule.breaks if leaving <= one.start and one.end <= arrival]
    between = arrival - leaving - sum(one.end - one.start for one in breaks)
    if not breaks or breaks[0].node != arc[1]:
        return between
    exact = day.drive(van)
    return min(between, exact(*arc, leaving) if exact else day.free_seconds(van, *arc))
