"""How near the best possible a plan is. No claim rests on rounding that could change it."""

from collections.abc import Sequence

from gtsp_core import FleetResult, Schedule
from gtsp_core.fleet.methods import LARGEST_USEFUL_GAP
from routing_app.planning.plan import Bound
from routing_app.planning.problem.day_problem import DayProblem
from routing_app.planning.problem.scales import running_rate
from routing_app.planning.solving.legs import metres_of

# Drives are timed to the second, so a saving of less than this much driving is no saving.
NEGLIGIBLE_SECONDS = 0.5


def cost_of(day: DayProblem, schedules: Sequence[Schedule]) -> float:
    """In the vans' currency, with none of the engine's rounding."""
    return sum(
        day.fleet.vans[van].cost(metres_of(day, van, schedule), schedule.duration)
        for van, schedule in enumerate(schedules)
        if schedule.visits
    )


def bound_of(day: DayProblem, result: FleetResult) -> Bound | None:
    if result.gap is None or not any(result.routes) or _room_was_rounded(day):
        return None
    vans, cost = day.fleet.vans, cost_of(day, result.schedules)
    floor = result.cost if result.optimal else result.lower_bound or 0
    least = day.money.least(floor, vans, len(day.collections))
    used = [van for van, route in zip(vans, result.routes, strict=True) if route]
    negligible = NEGLIGIBLE_SECONDS * min(map(running_rate, used)) + 1e-12 * cost
    is_optimal = result.optimal and cost - least <= negligible
    if day.problem.objective == "even":
        longest = max(schedule.duration for schedule in result.schedules)
        return Bound("longest_round", round(longest / (1 + result.gap)), result.gap, is_optimal)
    if is_optimal:
        return Bound("cost", round(cost, 2), 0.0, True)
    if cost > least * (1 + LARGEST_USEFUL_GAP) or not least:
        return None
    return Bound("cost", int(least * 100) / 100, max(cost / least - 1, 0), False)


def _room_was_rounded(day: DayProblem) -> bool:
    """Then a load may fit that the engine took to be too heavy."""
    total = sum(cluster.load for cluster in day.problem.clusters)
    limits = (one.capacity for one in day.problem.vehicles)
    return not day.loads.is_exact and any(one is not None and one < total for one in limits)
