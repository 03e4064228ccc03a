"""A van with no limit of its own gets a usual working day, while another could take the rest.

That is no rule of the day's problem, since it gives way before any box is left out.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from gtsp_core import FleetProblem, Schedule, Vehicle
from routing_app.planning.inputs import Van
from routing_app.planning.methods import ANY_DAY
from routing_app.planning.problem.day_problem import DayProblem, changed, with_vehicles
from routing_app.planning.solving.margin import has_deadlines

USUAL_WORKING_DAY = 8 * 3600
# Beyond where its overtime begins, for a van that has any. More may save a duty, by longer days.
USUAL_OVERTIME = 2 * 3600
# Going to the nearest box each time takes about this much longer than the best round.
_NEAREST_FIRST = 1.2


def has_own_limit(van: Van) -> bool:
    return van.shift_end_seconds is not None or van.max_shift_seconds is not None


def usual_day(vehicle: Vehicle) -> int:
    """Pay rules that provide for a longer day allow one."""
    with_overtime = 0 if vehicle.overtime_after is None else vehicle.overtime_after + USUAL_OVERTIME
    return max(USUAL_WORKING_DAY, max(vehicle.min_paid_time, with_overtime) - vehicle.sign_on_time)


def held_vans(day: DayProblem) -> list[int]:
    """Those that it applies to. Even rounds are short already, and one tour has no clock."""
    vans = day.fleet.vans
    if len(vans) == 1 or day.problem.objective == "even" or day.options.method not in ANY_DAY:
        return []
    return [at for at, van in enumerate(vans) if not has_own_limit(van)]


def excess(day: DayProblem, van: int, schedule: Schedule) -> int:
    """The seconds by which a round is too long."""
    over = schedule.duration - usual_day(day.problem.vehicles[van])
    return over if over > 0 and van in held_vans(day) else 0


def total_excess(day: DayProblem, schedules: Sequence[Schedule]) -> int:
    return sum(excess(day, *pair) for pair in enumerate(schedules))


def capped(problem: FleetProblem, vans: Collection[int]) -> FleetProblem:
    limits = {van: {"max_duration": usual_day(problem.vehicles[van])} for van in vans}
    return with_vehicles(problem, limits)


def with_rounds_fixed(
    problem: FleetProblem, schedules: Sequence[Schedule], vans: Collection[int]
) -> FleetProblem:
    """`problem`, in which these vans keep their stops and take none from the others."""
    clusters = list(problem.clusters)
    others = [van for van in range(len(schedules)) if van not in vans]
    for van, schedule in enumerate(schedules):
        for at in (visit.cluster for visit in schedule.visits):
            allowed = [van] if van in vans else list(filter(clusters[at].allows, others))
            clusters[at] = replace(clusters[at], vehicles=allowed)
    return changed(problem, clusters=clusters)


def is_capped_at_once(day: DayProblem, problem: FleetProblem) -> bool:
    """A day with no clock is first tried as it is, since it may then be one tour, with a proof."""
    return bool(held_vans(day)) and (has_deadlines(problem) or not _may_fit_one_van(problem))


def _may_fit_one_van(problem: FleetProblem) -> bool:
    """A quick guess at whether all the work takes a usual day at most."""
    vehicle = problem.vehicles[0]
    seconds = problem.profiles[vehicle.profile].durations
    left = _NEAREST_FIRST * usual_day(vehicle) - sum(one.service for one in problem.clusters)
    here, is_open = vehicle.start, np.zeros(len(seconds), bool)
    is_open[list(problem.cluster_of)] = True
    while left >= 0 and len(nodes := np.flatnonzero(is_open)):
        nearest = int(nodes[seconds[here, nodes].argmin()])
        left, here = left - seconds.item(here, nearest), nearest
        is_open[list(problem.clusters[problem.cluster_of[here]].nodes)] = False
    return left >= 0
