"""The network's roads as lines to draw."""

import numpy as np
import shapely

from routing_app.maps.features import Features
from routing_app.maps.kinds import ROADS
from routing_app.roads import Network, VanProfile
from routing_app.roads.tagging.ways import road_of

_SMALLEST_VAN = VanProfile(height_metres=0.5, width_metres=0.5, weight_tonnes=0.05)


def road_features(network: Network) -> Features:
    """Stretches of one look and name are joined: that is less to send, with room for the name."""
    looks, backwards = zip(*map(_look, network.way_tag_sets), strict=True)
    distinct, look_numbers = np.unique(np.array(looks, object), return_inverse=True)
    points = network.node_points[network.vertex_node][:, ::-1]
    lines = shapely.linestrings(points, indices=network.vertex_stretch)
    turned = np.array(backwards)[network.stretch_tag_set]
    lines[turned] = shapely.reverse(lines[turned])

    keys = look_numbers[network.stretch_tag_set] * len(network.names) + network.stretch_name
    streets, street = np.unique(keys, return_inverse=True)
    order = np.argsort(street, kind="stable")
    whole = shapely.multilinestrings(lines[order], indices=street[order])
    look, name = np.divmod(streets, len(network.names))
    oneway = np.array([one.endswith("oneway") for one in distinct])[look]
    whole[oneway] = shapely.line_merge(whole[oneway], directed=True)
    whole[~oneway] = shapely.line_merge(whole[~oneway])
    return Features(distinct[look], np.array(network.names, object)[name], whole).in_parts()


def _look(tags: dict[str, str]) -> tuple[str, bool]:
    """And whether the traffic runs against the way's nodes."""
    road, highway = road_of(tags, _SMALLEST_VAN), tags["highway"]
    kind = ROADS.get(highway.removesuffix("_link"), "street")
    if not (road.forward or road.backward):
        kind = "path" if kind in ("service", "ferry") else "closed"
    marks = {
        "link": highway.endswith("_link"),
        "bridge": road.bridge,
        "tunnel": road.tunnel,
        "oneway": road.forward != road.backward,
    }
    look = " ".join([kind, *(mark for mark, has in marks.items() if has)])
    return look, road.backward and not road.forward
