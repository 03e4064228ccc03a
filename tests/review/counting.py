"""A second count of coverage, with osmium, shapely and networkx. It uses nothing of the product."""

import math
from itertools import pairwise

import networkx as nx
import numpy as np
import osmium
import shapely

WALKED = """trunk primary secondary tertiary trunk_link primary_link secondary_link tertiary_link
unclassified residential road living_street service track pedestrian footway path steps cycleway
bridleway"""


def haversine(one, other):
    (lat, lon), (lat2, lon2) = np.radians(one).T, np.radians(other).T
    half = (
        np.sin((lat - lat2) / 2) ** 2 + np.cos(lat) * np.cos(lat2) * np.sin((lon - lon2) / 2) ** 2
    )
    return 2 * 6_371_000 * np.arcsin(np.sqrt(half))


def metres_to_nearest(homes, boxes, walking_map=None):
    """For each home. All are (lat, lon)."""
    if not boxes:
        return np.full(len(homes), np.inf)
    if walking_map is None:
        return np.min([haversine(homes, box) for box in boxes], axis=0)
    graph, places = ways_of(walking_map), np.array([*boxes, *homes])
    scale = np.array((1, math.cos(math.radians(places[:, 0].mean()))))
    edges = list(graph.edges)
    lines, points = shapely.linestrings(np.array(edges) * scale), shapely.points(places * scale)
    nearest = shapely.STRtree(lines).nearest(points)
    feet = shapely.get_coordinates(shapely.shortest_line(lines[nearest], points))[::2] / scale
    on_edge = {}
    for place, edge in enumerate(nearest):
        on_edge.setdefault(edges[edge], []).append(place)
    for (first, last), some in on_edge.items():
        along = sorted((haversine(first, feet[place]), place) for place in some)
        chain = [(0, first), *along, (haversine(first, last), last)]
        graph.add_weighted_edges_from(
            (a, b, abs(far - near)) for (near, a), (far, b) in pairwise(chain)
        )
    aside = haversine(places, feet)
    graph.add_weighted_edges_from(("boxes", box, aside[box]) for box in range(len(boxes)))
    found = nx.single_source_dijkstra_path_length(graph, "boxes")
    return (aside + [found.get(place, np.inf) for place in range(len(places))])[len(boxes) :]


def ways_of(path):
    graph = nx.Graph()
    for way in (
        osmium.FileProcessor(path).with_locations().with_filter(osmium.filter.KeyFilter("highway"))
    ):
        tags = dict(way.tags)
        foot = tags.get("foot")
        closed = tags.get("access") in ("no", "private") or tags.get("motorroad") == "yes"
        barred = foot in ("no", "private", "use_sidepath")
        barred |= closed and foot not in ("yes", "designated", "permissive")
        if way.is_way() and tags["highway"] in WALKED.split() and not barred:
            points = [(n.lat, n.lon) if n.location.valid() else None for n in way.nodes]
            steps = ((a, b) for a, b in pairwise(points) if a and b and a != b)
            graph.add_weighted_edges_from((a, b, haversine(a, b)) for a, b in steps)
    parts = [(graph.subgraph(part).size("weight"), part) for part in nx.connected_components(graph)]
    least = min(1000, max(size for size, _ in parts))
    graph.remove_nodes_from(node for size, part in parts if size < least for node in part)
    return graph
