"""The network's roads as lines to draw."""

import numpy as np
import shapely

from routing_app.maps.features import Features
from routing_app.maps.kinds import ROADS
from routing_app.roads import Network
from routing_app.roads.choices import SMALLEST_VAN
from routing_app.roads.tagging.ways import road_of


def road_features(network: Network) -> Features:
    """Ways of one look and name are joined, which gives the name room to be written."""
    looks, backwards = zip(*map(_look, network.way_tag_sets), strict=True)
    distinct, look_numbers = np.unique(np.array(looks, object), return_inverse=True)
    lines, first = _ways(network)
    tag_set, name = network.stretch_tag_set[first], network.stretch_name[first]
    turned = np.array(backwards)[tag_set]
    lines[turned] = shapely.reverse(lines[turned])

    names = np.array(network.names, object)
    keys = look_numbers[tag_set] * len(names) + name
    _, place, sizes = np.unique(keys, return_inverse=True, return_counts=True)
    alone = (sizes[place] == 1) | (names[name] == "")
    streets, street = np.unique(keys[~alone], return_inverse=True)
    order = np.argsort(street, kind="stable")
    whole = shapely.multilinestrings(lines[~alone][order], indices=street[order])
    oneway = np.array([one.endswith("oneway") for one in distinct])[streets // len(names)]
    whole[oneway] = shapely.line_merge(whole[oneway], directed=True)
    whole[~oneway] = shapely.line_merge(whole[~oneway])

    look, name = np.divmod(np.concatenate((keys[alone], streets)), len(names))
    return Features(distinct[look], names[name], np.concatenate((lines[alone], whole))).in_parts()


def _ways(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """A line for each unbroken run of a way's stretches, and the first stretch of each."""
    ends, way = network.stretch_ends, network.stretch_way
    goes_on = np.concatenate(([False], (way[1:] == way[:-1]) & (ends[1:, 0] == ends[:-1, 1])))
    fresh = np.ones(len(network.vertex_node), bool)
    fresh[network.first_vertex[:-1][goes_on]] = False
    points = network.node_points[network.vertex_node[fresh]][:, ::-1]
    runs = (np.cumsum(~goes_on) - 1)[network.vertex_stretch[fresh]]
    return shapely.linestrings(points, indices=runs), np.flatnonzero(~goes_on)


def _look(tags: dict[str, str]) -> tuple[str, bool]:
    """And whether the traffic runs against the way's nodes."""
    road, highway = road_of(tags, SMALLEST_VAN), tags["highway"]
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
