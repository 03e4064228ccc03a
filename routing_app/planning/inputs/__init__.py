"""What goes into a plan: boxes, depots, vans and options.

Times of day are in seconds after midnight. Loads are in any one unit, such as sacks or kilograms.
"""

from collections.abc import Sequence

from routing_app.planning.inputs.box import HIGHEST_PRIORITY, MOST_SITES, Box, Position, PostedTimes
from routing_app.planning.inputs.checks import DAYS, LARGEST_LOAD, check_distinct
from routing_app.planning.inputs.options import EFFORTS, METHODS, OBJECTIVES, Options
from routing_app.planning.inputs.van import (
    LONGEST_NIGHT,
    MOST_BREAKS,
    MOST_SHIFTS,
    Break,
    Depot,
    Van,
    VanError,
)
from routing_app.roads import InputError
from routing_app.roads.choices import DAY_SECONDS

__all__ = [
    "DAYS",
    "DAY_SECONDS",
    "EFFORTS",
    "HIGHEST_PRIORITY",
    "LARGEST_LOAD",
    "LONGEST_NIGHT",
    "METHODS",
    "MOST_BREAKS",
    "MOST_SHIFTS",
    "MOST_SITES",
    "OBJECTIVES",
    "Box",
    "Break",
    "Depot",
    "Options",
    "Position",
    "PostedTimes",
    "Van",
    "VanError",
    "check_together",
]


def check_together(boxes: Sequence[Box], vans: Sequence[Van]) -> None:
    """What no box or van can check of itself."""
    if not vans:
        raise InputError("A plan needs at least one van")
    check_distinct("Two boxes have the id", (box.id for box in boxes))
    check_distinct("Two vans have the name", (van.name for van in vans))
