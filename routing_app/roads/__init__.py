"""OpenStreetMap roads as lanes and turns; pickups on them; drives between pickups."""

from routing_app.roads.choices import LONGEST_WALK_METRES, AreaRules, BoxRules, Marker, VanProfile
from routing_app.roads.drives.directions import Step, directions
from routing_app.roads.drives.paths import Drive, drive
from routing_app.roads.drives.router import Router, alike_vans
from routing_app.roads.drives.tables import DriveTable, drive_matrix
from routing_app.roads.errors import InputError
from routing_app.roads.graph import Graph, Standing
from routing_app.roads.nearby import MARKER_DEGREES, MARKER_METRES, angle_between
from routing_app.roads.network import METRES_PER_DEGREE, Bounds, Network
from routing_app.roads.osm.downloading import Services, download_map, find_place
from routing_app.roads.osm.importing import from_osmnx, read_network
from routing_app.roads.osm.osmnx_graphs import to_networkx
from routing_app.roads.pickups.depots import DEPOT_METRES, JoinedDepot, join_depot
from routing_app.roads.pickups.pickup import Pickup, Stands
from routing_app.roads.report import import_report
from routing_app.roads.rules.closures import CLICK_METRES, marked_road, nearest_road
from routing_app.roads.storage import load_network, save_network
from routing_app.roads.traffic.between import drive_between
from routing_app.roads.traffic.luck import Luck
from routing_app.roads.traffic.profile import Traffic, read_traffic
from routing_app.roads.traffic.typical import TYPICAL_TRAFFIC

# The manual teaches these names. Inside the code, a site is only a candidate position for a box.
Site = Standing
DepotSite = JoinedDepot

__all__ = [
    "CLICK_METRES",
    "DEPOT_METRES",
    "LONGEST_WALK_METRES",
    "MARKER_DEGREES",
    "MARKER_METRES",
    "METRES_PER_DEGREE",
    "TYPICAL_TRAFFIC",
    "AreaRules",
    "Bounds",
    "BoxRules",
    "DepotSite",
    "Drive",
    "DriveTable",
    "Graph",
    "InputError",
    "Luck",
    "Marker",
    "Network",
    "Pickup",
    "Router",
    "Services",
    "Site",
    "Stands",
    "Step",
    "Traffic",
    "VanProfile",
    "alike_vans",
    "angle_between",
    "directions",
    "download_map",
    "drive",
    "drive_between",
    "drive_matrix",
    "find_place",
    "from_osmnx",
    "import_report",
    "join_depot",
    "load_network",
    "marked_road",
    "nearest_road",
    "read_network",
    "read_traffic",
    "save_network",
    "to_networkx",
]
