"""Boxes, vans and roads in; a plan out."""

from routing_app.planning.inputs import Box, Depot, Options, Van
from routing_app.planning.plan import Plan, Route, Stop, Summary, Unserved, clock
from routing_app.planning.rounds import plan_rounds
from routing_app.planning.sites import BoxPickups, find_pickups
from routing_app.roads import InputError, Pickup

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
