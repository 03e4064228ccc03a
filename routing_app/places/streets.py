"""Where a network's named streets lie, and where they meet."""

from collections import defaultdict
from itertools import permutations
from typing import NamedTuple

import numpy as np
import scipy  # It loads its parts when they are first used.

from routing_app.roads import Bounds, Network

# Roads of one name with a longer gap are two streets. More joins a street across a park or a
# motorway, but also the High Streets of two villages.
_GAP_METRES = 400
# Meetings of two streets within this are one junction, as on a dual carriageway. More would also
# merge the two ends of a crescent.
_JUNCTION_METRES = 60

Position = tuple[float, float]


class Street(NamedTuple):
    middle: Position  # On the road itself.
    bounds: Bounds


class Streets:
    def __init__(self, network: Network) -> None:
        self._network = network
        has_name = np.array([bool(name.strip()) for name in network.names])
        self._named = np.flatnonzero(has_name[network.stretch_name])
        # By name, the longest first.
        self.named: dict[str, list[Street]] = self._gather() if len(self._named) else {}
        self._meetings = self._find_meetings()

    def crossing(self, name: str) -> list[str]:
        """The names of the streets that meet this one."""
        return list(self._meetings.get(name, ()))

    def junctions(self, name: str, other: str) -> list[Position]:
        points = self._network.node_points[self._meetings[name][other]]
        groups = near_groups(self._network.project(points), _JUNCTION_METRES)
        return [tuple(points[group].mean(axis=0).round(7).tolist()) for group in groups]

    def _gather(self) -> dict[str, list[Street]]:
        network = self._network
        names = network.stretch_name[self._named]
        ends = network.node_points[network.stretch_ends[self._named]]
        # The name is a third coordinate, so that only ends of one name are ever near each other.
        apart = np.repeat(names, 2) * 2.0 * _GAP_METRES
        points = np.column_stack((network.project(ends.reshape(-1, 2)), apart))
        pairs = scipy.spatial.KDTree(points).query_pairs(_GAP_METRES, output_type="ndarray") // 2
        first, last = network.first_vertex[self._named], network.first_vertex[self._named + 1] - 1
        metres = network.vertex_metres[last] - network.vertex_metres[first]
        halfway = (first + last - 1) // 2
        middles = network.node_points[network.vertex_node[[halfway, halfway + 1]]].mean(axis=0)
        streets = defaultdict(list)
        for group in sorted(_groups(len(names), pairs), key=lambda group: -metres[group].sum()):
            own = np.concatenate((ends[group].reshape(-1, 2), middles[group]))
            low, high = own.min(axis=0), own.max(axis=0)
            middle = middles[group[np.hypot(*(middles[group] - (low + high) / 2).T).argmin()]]
            street = Street(tuple(middle.round(7).tolist()), Bounds(*low.tolist(), *high.tolist()))
            streets[network.names[names[group[0]]]].append(street)
        return dict(streets)

    def _find_meetings(self) -> dict[str, dict[str, list[int]]]:
        """The nodes at which each street meets each other one. A roundabout counts as one place."""
        network = self._network
        rings = [
            tags.get("junction") in ("roundabout", "circular") for tags in network.way_tag_sets
        ]
        on_ring = network.stretch_ends[np.array(rings)[network.stretch_tag_set]]
        place = _labels(len(network.node_ids), on_ring).tolist()
        arms: dict[int, dict[str, int]] = defaultdict(dict)
        ends, names = network.stretch_ends[self._named], network.stretch_name[self._named]
        for nodes, name in zip(ends.tolist(), names.tolist(), strict=True):
            for node in nodes:
                arms[place[node]][network.names[name]] = node
        meetings: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for nodes_by_name in arms.values():
            for name, other in permutations(nodes_by_name, 2):
                meetings[name][other].append(nodes_by_name[name])
        return meetings


def near_groups(xy: np.ndarray, metres: float) -> list[np.ndarray]:
    """Groups of points, as their places in `xy`, with no longer step than `metres` in any."""
    if len(xy) == 1:
        return [np.array([0])]
    return _groups(len(xy), scipy.spatial.KDTree(xy).query_pairs(metres, output_type="ndarray"))


def _labels(count: int, pairs: np.ndarray) -> np.ndarray:
    links = scipy.sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    return scipy.sparse.csgraph.connected_components(links, directed=False)[1]


def _groups(count: int, pairs: np.ndarray) -> list[np.ndarray]:
    labels = _labels(count, pairs)
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
