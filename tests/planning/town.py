"""A small grid town with eight boxes."""

from pathlib import Path

from routing_app.planning import Box, Depot, Options, Van
from routing_app.roads import read_network

GRID_TOWN = read_network(Path(__file__).parents[2] / "fixtures" / "grid-town.osm")
BOXES = [Box(box.tags["ref"], box.lat, box.lon) for box in GRID_TOWN.post_boxes]
DEPOT = Depot("Yard", 44.9999, 7.0007)
VAN = Van("One", DEPOT)
# Empty roads. A search this small ends by itself. The long limit is for a busy machine.
QUICK = Options(time_limit=10, bound=False, traffic=None, margin_seconds=0)


def rounds(plan):
    return {route.van: sorted(stop.box for stop in route.stops) for route in plan.routes}


def at(hour, minute=0):
    return hour * 3600 + minute * 60


def daily(*times):
    return (times,) * 7


def orders(plan):
    return {route.van: [stop.box for stop in route.stops] for route in plan.routes}
