"""Boxes, vans and roads in; a plan out."""

from routing_app.planning.editing.comparing import (
    Assignment,
    changes_of_van,
    compare_plans,
    same_work,
)
from routing_app.planning.editing.given_rounds import NamedRounds, Rounds
from routing_app.planning.editing.pins import Pin
from routing_app.planning.inputs import (
    DAYS,
    EFFORTS,
    LARGEST_LOAD,
    MOST_SITES,
    Box,
    Break,
    DayTurns,
    Depot,
    Options,
    PostedTimes,
    Van,
    VanError,
    Window,
)
from routing_app.planning.moving import Mover, move_stop
from routing_app.planning.plan import CREDIT, Bound, Candidate, Plan, Unserved
from routing_app.planning.planner import Planner
from routing_app.planning.problem.pickups import BoxPickups, find_pickups
from routing_app.planning.region.groups import Group, groups_of
from routing_app.planning.region.joining import join_plans
from routing_app.planning.region.planner import plan_group, plan_rounds, planner_for
from routing_app.planning.route import Route, Stop
from routing_app.planning.solving.searching import Watch
from routing_app.roads import AreaRules, BoxRules, InputError, Marker, Pickup
from routing_app.roads.abandoning import Abandoned, abandon_on
from routing_app.wording import clock

__all__ = [
    "CREDIT",
    "DAYS",
    "EFFORTS",
    "LARGEST_LOAD",
    "MOST_SITES",
    "Abandoned",
    "AreaRules",
    "Assignment",
    "Bound",
    "Box",
    "BoxPickups",
    "BoxRules",
    "Break",
    "Candidate",
    "DayTurns",
    "Depot",
    "Group",
    "InputError",
    "Marker",
    "Mover",
    "NamedRounds",
    "Options",
    "Pickup",
    "Pin",
    "Plan",
    "Planner",
    "PostedTimes",
    "Rounds",
    "Route",
    "Stop",
    "Unserved",
    "Van",
    "VanError",
    "Watch",
    "Window",
    "abandon_on",
    "changes_of_van",
    "clock",
    "compare_plans",
    "find_pickups",
    "groups_of",
    "join_plans",
    "move_stop",
    "plan_group",
    "plan_rounds",
    "planner_for",
    "same_work",
]
