"""OpenStreetMap roads as lanes and turns; pickups on them; drives between pickups."""

from routing_app.roads.errors import InputError
from routing_app.roads.importing import read_network
from routing_app.roads.network import Bounds, MappedBox, Network, RoadLine
from routing_app.roads.storage import load_network, save_network

__all__ = [
    "Bounds",
    "InputError",
    "MappedBox",
    "Network",
    "RoadLine",
    "load_network",
    "read_network",
    "save_network",
]
