"""What other shares on time would cost, or what would reach the one that a plan misses."""

import math
from collections.abc import Sequence
from dataclasses import replace

from gtsp_core import Schedule
from routing_app.planning.plan import TARGET_MISSED, Plan, PlanWarning
from routing_app.planning.solving.punctuality import Punctuality
from routing_app.wording import counted


def with_target_explained(
    plan: Plan, judge: Punctuality, schedules: Sequence[Schedule], late_price: float
) -> Plan:
    """`late_price` is the search's. With none, there are no estimates."""
    if not plan.misses_target:
        extras = judge.other_targets(schedules, late_price) if late_price else {}
        units, cost = judge.timing.day.money.units, plan.summary.cost
        costs = ((percent, round(cost + extra / units, 2)) for percent, extra in extras.items())
        return replace(plan, target_costs=tuple(costs))
    minutes = max(math.ceil(judge.seconds_short(schedules) / 60), 1)
    message = (
        f"These rounds are on time for {plan.on_time_share:.1%} of collections, and the aim was "
        f"{plan.on_time_percent:g}%. They would reach it if each window and dispatch allowed "
        f"{counted(minutes, 'minute')} more"
    )
    if plan.unused_vans:
        message += ". A longer search may do as well"
    else:
        message += ". Every van is out, so another van may do as well"
    warning = PlanWarning(TARGET_MISSED, message)
    return replace(plan, warning_details=(*plan.warning_details, warning))
