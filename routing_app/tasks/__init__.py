"""Background jobs: load rows, call planning, store the result.

The queue is a table in the same database, so a job queued in a transaction shares its fate.
"""

from routing_app.tasks.areas import area_changed, read_map, refresh_pickups, use_map
from routing_app.tasks.day import share_rounds
from routing_app.tasks.plans import make_plan

__all__ = ["area_changed", "make_plan", "read_map", "refresh_pickups", "share_rounds", "use_map"]
