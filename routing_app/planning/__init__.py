"""Boxes, vans and roads in; a plan out."""

from routing_app.planning.inputs import Box, Depot, Options, Van
from routing_app.planning.plan import Pickup, Plan, Route, Stop, Summary, Unserved, clock
from routing_app.planning.rounds import BoxPickups, find_pickups, plan_rounds
from routing_app.roads import InputError

__all__ = [
    "Box",
    "BoxPickups",
    "Depot",
    "InputError",
    "Options",
    "Pickup",
    "Plan",
    "Route",
    "Stop",
    "Summary",
    "Unserved",
    "Van",
    "clock",
    "find_pickups",
    "plan_rounds",
]
