"""A large map made of copies of a real one, side by side and joined by main roads."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import osmium
from osmium.osm import mutable

from routing_app.roads import Network

LINKS = 10  # Between each copy and the next.


def write_tiled(network: Network, copies: int, path: Path) -> None:
    """Each copy has the network's roads, tags and signals, without its turn restrictions."""
    count, width = len(network.node_ids), network.bounds.east - network.bounds.west
    points, node_tags = network.node_points.tolist(), network.node_tag_set.tolist()
    ways = _ways(network)
    bands = np.array_split(np.argsort(network.node_points[:, 0]), LINKS)
    by_longitude = [band[np.argsort(network.node_points[band, 1])].tolist() for band in bands]
    with osmium.SimpleWriter(path) as writer:
        for copy in range(copies):
            for node, (lat, lon) in enumerate(points):
                tags = network.node_tag_sets[node_tags[node]] or None
                place = (lon + copy * width, lat)
                writer.add_node(mutable.Node(id=copy * count + node + 1, location=place, tags=tags))
        starts = range(1, copies * count, count)
        roads = [(start + nodes, tags) for start in starts for nodes, tags in ways]
        roads += [
            (np.array((west + band[-1], east + band[0])), {"highway": "primary"})
            for west, east in pairwise(starts)
            for band in by_longitude
        ]
        for number, (nodes, tags) in enumerate(roads, 1):
            writer.add_way(mutable.Way(id=number, nodes=nodes.tolist(), tags=tags))


def _ways(network: Network) -> list[tuple[np.ndarray, dict[str, str]]]:
    """The stretches of each way, joined up again."""
    ways: list[tuple[np.ndarray, dict[str, str]]] = []
    for stretch, way in enumerate(network.stretch_way):
        nodes = network.nodes_of(2 * stretch)
        if ways and way == network.stretch_way[stretch - 1] and ways[-1][0][-1] == nodes[0]:
            nodes = np.concatenate((ways.pop()[0], nodes[1:]))
        ways.append((nodes, network.way_tag_sets[network.stretch_tag_set[stretch]]))
    return ways
