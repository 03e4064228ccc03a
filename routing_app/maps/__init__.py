"""The one street map, and what the scripts in static/postround/maps/drawing/ need to draw on it."""

from routing_app.maps.features import Features
from routing_app.maps.pictures import round_pictures, stop_picture
from routing_app.maps.scenery import read_scenery
from routing_app.maps.scripts import PICTURE_SCRIPTS
from routing_app.maps.street_map import StreetMap

__all__ = [
    "PICTURE_SCRIPTS",
    "Features",
    "StreetMap",
    "read_scenery",
    "round_pictures",
    "stop_picture",
]
