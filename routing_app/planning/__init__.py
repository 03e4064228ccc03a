"""Boxes, vans and roads in; a plan out."""

from routing_app.planning.comparing import Comparison, compare_plans
from routing_app.planning.driving import BoxPickups, find_pickups
from routing_app.planning.given import Rounds
from routing_app.planning.inputs import (
    DAYS,
    EFFORTS,
    MOST_SITES,
    OBJECTIVES,
    Box,
    Depot,
    Options,
    PostedTimes,
    Van,
)
from routing_app.planning.plan import (
    CREDIT,
    Bound,
    Breach,
    Candidate,
    Plan,
    Route,
    Siting,
    Stop,
    Summary,
    Unserved,
    clock,
)
from routing_app.planning.rounds import Pin, Planner, plan_rounds
from routing_app.planning.searching import Watch
from routing_app.roads import AreaRules, BoxRules, InputError, Marker, Pickup, Step

__all__ = [
    "CREDIT",
    "DAYS",
    "EFFORTS",
    "MOST_SITES",
    "OBJECTIVES",
    "AreaRules",
    "Bound",
    "Box",
    "BoxPickups",
    "BoxRules",
    "Breach",
    "Candidate",
    "Comparison",
    "Depot",
    "InputError",
    "Marker",
    "Options",
    "Pickup",
    "Pin",
    "Plan",
    "Planner",
    "PostedTimes",
    "Rounds",
    "Route",
    "Siting",
    "Step",
    "Stop",
    "Summary",
    "Unserved",
    "Van",
    "Watch",
    "clock",
    "compare_plans",
    "find_pickups",
    "plan_rounds",
]
