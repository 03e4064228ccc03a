"""OpenStreetMap roads as lanes and turns; pickups on them; drives between pickups."""

from routing_app.roads.depots import DEPOT_METRES, DepotSite, join_depot
from routing_app.roads.drives import Drive, DriveMatrix, drive, drive_matrix
from routing_app.roads.errors import InputError
from routing_app.roads.graph import Graph, Place, Site
from routing_app.roads.importing import read_network
from routing_app.roads.network import Bounds, MappedBox, Network, RoadLine
from routing_app.roads.pickups import Pickup, PickupFinder, Stands
from routing_app.roads.storage import load_network, save_network

__all__ = [
    "DEPOT_METRES",
    "Bounds",
    "DepotSite",
    "Drive",
    "DriveMatrix",
    "Graph",
    "InputError",
    "MappedBox",
    "Network",
    "Pickup",
    "PickupFinder",
    "Place",
    "RoadLine",
    "Site",
    "Stands",
    "drive",
    "drive_matrix",
    "join_depot",
    "load_network",
    "read_network",
    "save_network",
]
