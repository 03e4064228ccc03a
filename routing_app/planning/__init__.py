"""Boxes, vans and roads in; a plan out."""

from routing_app.planning.inputs import (
    DAYS,
    EFFORTS,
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
    Plan,
    Route,
    Stop,
    Summary,
    Unserved,
    clock,
)
from routing_app.planning.rounds import plan_rounds
from routing_app.planning.sites import BoxPickups, find_pickups
from routing_app.roads import InputError, Pickup

__all__ = [
    "CREDIT",
    "DAYS",
    "EFFORTS",
    "OBJECTIVES",
    "Bound",
    "Box",
    "BoxPickups",
    "Breach",
    "Depot",
    "InputError",
    "Options",
    "Pickup",
    "Plan",
    "PostedTimes",
    "Route",
    "Stop",
    "Summary",
    "Unserved",
    "Van",
    "clock",
    "find_pickups",
    "plan_rounds",
]
