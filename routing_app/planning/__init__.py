"""Boxes, vans and roads in; a plan out."""

from routing_app.planning.comparing import Assignment, changes_of_van, compare_plans, same_work
from routing_app.planning.driving import BoxPickups, find_pickups
from routing_app.planning.given import Rounds
from routing_app.planning.inputs import (
    DAYS,
    EFFORTS,
    LARGEST_LOAD,
    MOST_SITES,
    OBJECTIVES,
    Box,
    Depot,
    Options,
    PostedTimes,
    Van,
    VanError,
)
from routing_app.planning.moving import move_stop
from routing_app.planning.plan import (
    CREDIT,
    Bound,
    Candidate,
    Plan,
    Route,
    Siting,
    Stop,
    Unserved,
    clock,
)
from routing_app.planning.rounds import Pin, Planner, plan_rounds
from routing_app.planning.searching import Watch
from routing_app.roads import AreaRules, BoxRules, InputError, Marker, Pickup

__all__ = [
    "CREDIT",
    "DAYS",
    "EFFORTS",
    "LARGEST_LOAD",
    "MOST_SITES",
    "OBJECTIVES",
    "AreaRules",
    "Assignment",
    "Bound",
    "Box",
    "BoxPickups",
    "BoxRules",
    "Candidate",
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
    "Stop",
    "Unserved",
    "Van",
    "VanError",
    "Watch",
    "changes_of_van",
    "clock",
    "compare_plans",
    "find_pickups",
    "move_stop",
    "plan_rounds",
    "same_work",
]
