"""What the app stores."""

from routing_app.models.area import Area
from routing_app.models.box import Pickup, PostBox
from routing_app.models.fleet import Depot, Van
from routing_app.models.job import Job
from routing_app.models.plan import Plan, Route, Stop
from routing_app.models.road_map import RoadMap

__all__ = ["Area", "Depot", "Job", "Pickup", "Plan", "PostBox", "RoadMap", "Route", "Stop", "Van"]
