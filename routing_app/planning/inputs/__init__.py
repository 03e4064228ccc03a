"""What goes into a plan: boxes, depots, vans and options.

Times of day are in seconds after midnight. Loads are in any one unit, such as sacks or kilograms.
"""

from collections.abc import Sequence

from routing_app.planning.inputs.box import BOX, BOX_FIELDS, CUSTOMER, MOST_SITES, Box, Position
from routing_app.planning.inputs.checks import LARGEST_LOAD, check_distinct
from routing_app.planning.inputs.day_turns import DayTurns
from routing_app.planning.inputs.declaring import MAX_ID_LENGTH, MAX_NAME_LENGTH, MAX_NOTES_LENGTH
from routing_app.planning.inputs.depot import CENTRE_FIELDS, DEPOT_FIELDS, Depot
from routing_app.planning.inputs.options import EFFORTS, METHODS, Options
from routing_app.planning.inputs.van import (
    LONGEST_NIGHT,
    OF_A_TYPE,
    VAN_FIELDS,
    Break,
    Van,
    VanError,
    check_overtime,
    check_shifts,
)
from routing_app.planning.inputs.windows import PostedTimes, Window
from routing_app.roads import InputError
from routing_app.wording import DAYS

__all__ = [
    "BOX",
    "BOX_FIELDS",
    "CENTRE_FIELDS",
    "CUSTOMER",
    "DAYS",
    "DEPOT_FIELDS",
    "EFFORTS",
    "LARGEST_LOAD",
    "LONGEST_NIGHT",
    "MAX_ID_LENGTH",
    "MAX_NAME_LENGTH",
    "MAX_NOTES_LENGTH",
    "METHODS",
    "MOST_SITES",
    "OF_A_TYPE",
    "VAN_FIELDS",
    "Box",
    "Break",
    "DayTurns",
    "Depot",
    "Options",
    "Position",
    "PostedTimes",
    "Van",
    "VanError",
    "Window",
    "check_overtime",
    "check_shifts",
    "check_together",
]


def check_together(boxes: Sequence[Box], vans: Sequence[Van]) -> None:
    """What no box or van can check of itself."""
    if not vans:
        raise InputError("A plan needs at least one van")
    check_distinct("Two boxes have the id", (box.id for box in boxes))
    check_distinct("Two vans have the name", (van.name for van in vans))
    for van in vans:
        check_overtime(vars(van), f"Van '{van.name}'")
