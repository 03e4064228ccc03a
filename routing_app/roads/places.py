"""A position in words, from the streets around it: "Taylor Street at 23rd Avenue"."""

from weakref import WeakKeyDictionary

import numpy as np
import shapely

from routing_app.roads.arrays import firsts_of_sorted, spread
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
        ends = network.stretch_ends[named].T.ravel()
        at_junction = np.bincount(network.stretch_ends.ravel())[ends] > 2
        # Each junction with each of its names, once. Then each pair of one junction's names.
        keys = (ends * len(network.names) + np.tile(self.names, 2))[at_junction]
        nodes, names = np.divmod(np.unique(keys), len(network.names))
        first = firsts_of_sorted(nodes, len(network.node_ids))
        one, other = spread(first[nodes], first[nodes + 1])
        one, other = one[one != other], other[one != other]
        order = np.argsort(names[one], kind="stable")
        self._first = firsts_of_sorted(names[one], len(network.names))
        self._xy = network.project(network.node_points[nodes[one][order]])
        self._others = names[other][order]

    def crossings(self, name: int) -> tuple[np.ndarray, np.ndarray]:
        """Where a street meets another, and the other's name."""
        own = slice(self._first[name], self._first[name + 1])
        return self._xy[own], self._others[own]


_STREETS: WeakKeyDictionary[Network, _Streets] = WeakKeyDictionary()


def describe_place(network: Network, lat: float, lon: float) -> str:
    """The nearest named street and its nearest side street; with no name near, the position."""
    if network not in _STREETS:
        _STREETS[network] = _Streets(network)
    streets, position = _STREETS[network], network.project(np.array((lat, lon)))
    found, metres = streets.index.query_nearest(
        shapely.points(position), NEAR_METRES, return_distance=True
    )
    if not len(found):
        return f"{lat:.5f}, {lon:.5f}"
    name = int(streets.names[found.min()])
    street = network.names[name]
    if metres[0] > AT_METRES:
        return f"Near {street}"
    xy, others = streets.crossings(name)
    away = np.hypot(*(xy - position).T)
    if (least := away.min(initial=np.inf)) <= NEAR_METRES:
        word = "at" if least <= AT_METRES else "near"
        return f"{street} {word} {network.names[others[away.argmin()]]}"
    return street
