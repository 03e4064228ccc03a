"""A position in words, from the streets around it: "Taylor Street at 23rd Avenue"."""

from weakref import WeakKeyDictionary

import numpy as np
import shapely

from routing_app.roads.network import Network
from routing_app.roads.tagging.ways import ROAD_CLASSES

# A place is "on" a street and "at" a junction up to here, and "near" it beyond. More reads better,
# but sends a driver to look on the wrong block.
AT_METRES = 45
# More names a street for remoter places, but one that helps less to find them.
NEAR_METRES = 400


class _Streets:
    """A network's named streets, and the junctions at which each meets another."""

    def __init__(self, network: Network) -> None:
        has_kerb = [
            ROAD_CLASSES[tags["highway"]].stopping and tags.get("tunnel", "no") == "no"
            for tags in network.way_tag_sets
        ]
        has_name = np.array([bool(name.strip()) for name in network.names])
        named = np.flatnonzero(
            has_name[network.stretch_name] & np.array(has_kerb)[network.stretch_tag_set]
        )
        self.names = network.stretch_name[named]
        self.index = shapely.STRtree(network.stretch_index.geometries[named])
        ends = network.stretch_ends.T
        arms = np.bincount(ends.ravel())
        meeting: dict[int, set[int]] = {}
        for node, name in zip(ends[:, named].ravel().tolist(), [*self.names] * 2, strict=True):
            if arms[node] > 2:
                meeting.setdefault(node, set()).add(int(name))
        self.crossings: dict[int, list[tuple[int, int]]] = {}  # By name: (node, the other name).
        for node, names in meeting.items():
            for name in names:
                others = ((node, other) for other in sorted(names - {name}))
                self.crossings.setdefault(name, []).extend(others)


_STREETS: WeakKeyDictionary[Network, _Streets] = WeakKeyDictionary()


def describe_place(network: Network, lat: float, lon: float) -> str:
    """The nearest named street and its nearest side street; with no name near, the position."""
    if network not in _STREETS:
        _STREETS[network] = _Streets(network)
    streets, position = _STREETS[network], network.project(np.array((lat, lon)))
    found, metres = streets.index.query_nearest(
        shapely.Point(position), NEAR_METRES, return_distance=True
    )
    if not len(found):
        return f"{lat:.5f}, {lon:.5f}"
    name = int(streets.names[found.min()])
    street = network.names[name]
    if metres[0] > AT_METRES:
        return f"Near {street}"
    if crossings := streets.crossings.get(name):
        nodes, others = np.array(crossings).T
        away = np.hypot(*(network.project(network.node_points[nodes]) - position).T)
        if away.min() <= NEAR_METRES:
            word = "at" if away.min() <= AT_METRES else "near"
            return f"{street} {word} {network.names[others[away.argmin()]]}"
    return street
