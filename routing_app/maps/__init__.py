"""The one street map, and what the scripts in static/postround/maps/drawing/ need to draw on it."""

from routing_app.maps.features import Features
from routing_app.maps.scenery import read_scenery
from routing_app.maps.street_map import StreetMap

__all__ = ["Features", "StreetMap", "read_scenery"]
