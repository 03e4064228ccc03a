"""Spending a long wait at the depot, where that costs no more than waiting in the street.

Nothing is emptied at another time, so this is done to finished rounds and the search ignores it.
"""

from dataclasses import replace

from gtsp_core import NO_ARC, Call, Schedule, Visit
from routing_app.planning.problem.day_problem import DayProblem
from routing_app.planning.route import LONG_WAIT_SECONDS
from routing_app.planning.solving.exact import ExactTiming
from routing_app.planning.solving.legs import legs_of, metres_of
from routing_app.planning.solving.margin import Margin

# From the depot, the van plans to be this much early, and a share of the drive too. More is late
# less often, and leaves more of the wait in the street.
EARLY_SECONDS, EARLY_SHARE = 180, 0.2
# In collections on an average day. More moves more waits to the depot, at more risk.
MOST_ADDED_LATE = 0.05


def with_waits_at_depot(day: DayProblem, van: int, schedule: Schedule) -> Schedule:
    """Only for a driver with pay rules, and a depot at which vans may unload."""
    owner = day.fleet.vans[van]
    if not owner.has_pay_rules or owner.last_depot not in owner.unloads_at or schedule.breaches:
        return schedule
    for position in [at for at, one in enumerate(schedule.visits) if one.wait > LONG_WAIT_SECONDS]:
        other = _by_way_of_depot(day, van, schedule, position)
        if other and _is_no_worse(day, van, other, schedule):
            schedule = other
    return schedule


def _by_way_of_depot(
    day: DayProblem, van: int, schedule: Schedule, position: int
) -> Schedule | None:
    """With a stay at the depot before that visit. None if there is no time for one."""
    vehicle, visit = day.problem.vehicles[van], schedule.visits[position]
    leg = next(one for one in legs_of(day, day.problem, van, schedule) if one.to == visit)
    pauses = {one.position for one in schedule.breaks} | {one.position for one in schedule.rests}
    if not position or position in pauses:
        return None
    call = next((one for one in schedule.calls if one.position == position), None)
    others = [one for one in schedule.calls if one is not call]
    visits = list(schedule.visits)
    if call is None:
        there = _seconds(day, van, leg.tail, vehicle.end, leg.leaving)
        call = Call(position, vehicle.end, leg.leaving + there, 0, visits[position - 1].load)
        _lighten(visits, schedule, call)
    back = _seconds(day, van, call.node, visit.node, visit.start)
    leaves = visit.start - EARLY_SECONDS - round((1 + EARLY_SHARE) * back)
    if leaves - call.arrival < vehicle.unload_time + LONG_WAIT_SECONDS:
        return None
    arrival = leaves + _seconds(day, van, call.node, visit.node, leaves)
    if arrival > visit.start:
        return None
    visits[position] = replace(visits[position], arrival=arrival, wait=visit.start - arrival)
    calls = sorted([*others, replace(call, end=leaves)], key=lambda one: one.arrival)
    return replace(schedule, visits=tuple(visits), calls=tuple(calls))


def _lighten(visits: list[Visit], schedule: Schedule, call: Call) -> None:
    """Take what the call unloads off the rest of that trip."""
    ends = [one.position for one in schedule.calls] + [one.position for one in schedule.rests]
    trip_ends = min((end for end in ends if end > call.position), default=len(visits))
    for at in range(call.position, trip_ends):
        visits[at] = replace(visits[at], load=visits[at].load - call.load)


def _seconds(day: DayProblem, van: int, tail: int, head: int, leaving: int) -> int:
    """Far more than a day, if no road leads there."""
    usual = day.problem.profiles[day.problem.vehicles[van].profile].durations.item(tail, head)
    exact = day.drive(van)
    return exact(tail, head, leaving) if exact and usual != NO_ARC else usual


def _is_no_worse(day: DayProblem, van: int, new: Schedule, old: Schedule) -> bool:
    owner, margin = day.fleet.vans[van], Margin.of(day.options)
    metres, before = (metres_of(day, van, one) for one in (new, old))
    if metres > before and (owner.cost_per_km or metres > 1000 * (owner.range_km or metres)):
        return False
    timing = ExactTiming(day, day.problem, margin)
    if not margin.late_price:
        return timing.tight_stops(van, new) <= timing.tight_stops(van, old)
    return timing.overdue(van, new).late[0] <= timing.overdue(van, old).late[0] + MOST_ADDED_LATE
