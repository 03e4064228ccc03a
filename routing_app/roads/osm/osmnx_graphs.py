"""Graphs in the layout that osmnx uses: read them as roads, and write ours as one."""

import ast
import math
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from routing_app.roads.errors import InputError
from routing_app.roads.graph import Graph
from routing_app.roads.network import Bounds, Network
from routing_app.roads.osm.limits import check_file
from routing_app.roads.osm.reading import Extract
from routing_app.roads.tagging.access import ACCESS_KEYS, access_of
from routing_app.roads.tagging.ways import ROAD_CLASSES

if TYPE_CHECKING:
    import networkx

NO_RESTRICTIONS = (
    "An osmnx graph has no turn restrictions, so routes may take banned turns. "
    "Import an OpenStreetMap file to have them."
)
GLOBE = Bounds(-90, -180, 90, 180)
DAMAGE = (LookupError, TypeError, ValueError, AttributeError, OverflowError, SyntaxError)


def read_graphml(path: Path, clip: Bounds | None = None) -> Extract:
    check_file(path)
    import networkx

    try:
        graph = networkx.read_graphml(path, node_type=int, force_multigraph=True)
        for *_, data in (*graph.nodes(data=True), *graph.edges(data=True)):
            data.update({key: _restored(key, value) for key, value in data.items()})
        return extract_of_graph(graph, clip)
    except (*DAMAGE, networkx.NetworkXException, shapely.errors.ShapelyError) as error:
        raise InputError(f"{path.name} cannot be read as an osmnx graph: {error}") from None


def _restored(key: str, value: Any) -> Any:
    """osmnx saves lines and lists as text. Other writers keep numbers as numbers."""
    if key == "geometry":
        return shapely.from_wkt(value)
    if isinstance(value, str) and value.startswith("["):
        with suppress(ValueError, SyntaxError):  # It may be a name in brackets.
            return ast.literal_eval(value)
    return value


def extract_of_graph(graph: Any, clip: Bounds | None = None) -> Extract:
    """Each edge becomes a way. The bends of a simplified edge get new, negative node ids."""
    if not graph.is_directed():
        raise InputError("The graph must be directed, or it does not say which way traffic runs")
    extract = Extract(warnings=(NO_RESTRICTIONS,))
    try:
        for node, data in graph.nodes(data=True):
            extract.add_node(int(node), _tags(data))
        _add_edges(extract, graph, clip or GLOBE)
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError(f"The graph needs whole-number nodes with x and y ({error!r})") from None
    return extract


def to_networkx(graph: Graph | Network) -> "networkx.MultiDiGraph":
    """The van's open lanes between OSM nodes, as osmnx has them. Turns have no place in it.

    A network stands for its graph under the usual rules, for a small van.
    """
    import networkx

    if isinstance(graph, Network):
        graph = Graph(graph)
    network, lanes = graph.network, graph.lanes
    result = networkx.MultiDiGraph(crs="epsg:4326", simplified=True)
    for lane in np.flatnonzero(lanes.open).tolist():
        nodes, stretch = network.nodes_of(lane), lane // 2
        ends = network.node_ids[nodes[[0, -1]]].tolist()
        for osm_id, node in zip(ends, nodes[[0, -1]], strict=True):
            lat, lon = network.node_points[node].tolist()
            tags = network.node_tag_sets[network.node_tag_set[node]]
            result.add_node(osm_id, **tags, x=lon, y=lat)
        data = network.way_tag_sets[network.stretch_tag_set[stretch]] | {
            "osmid": int(network.stretch_way[stretch]),
            "name": network.street(stretch),
            "oneway": not lanes.open[lane ^ 1],
            "reversed": bool(lane % 2),
            "length": float(lanes.metres[lane]),
            "travel_time": float(lanes.seconds[lane]),
            "geometry": shapely.LineString(network.node_points[nodes, ::-1]),
        }
        result.add_edge(*ends, **data)
    return result


def _add_edges(extract: Extract, graph: Any, clip: Bounds) -> None:
    new_ids = count(min(0, *map(int, graph.nodes), 0) - 1, -1)
    edges = {
        (int(tail), int(head), _line(graph, tail, head, data)): data
        for tail, head, data in graph.edges(data=True)
    }
    done = set()
    for number, ((tail, head, line), data) in enumerate(edges.items(), 1):
        twin, classes = (head, tail, line[::-1]), _values(data.get("highway"))
        drivable = all(name in ROAD_CLASSES for name in classes)
        if twin in done or not drivable or not any(clip.holds(lat, lon) for lon, lat in line):
            continue
        done.add((tail, head, line))
        # The edges say which way traffic runs; tags with a direction may face either way.
        tags = {
            key: value
            for key, value in _tags(data).items()
            if not key.startswith("oneway") and not key.endswith((":forward", ":backward"))
        }
        tags |= {"highway": classes[0], "oneway": "no" if twin in edges else "yes"}
        refs = [tail, *(next(new_ids) for _ in line[2:]), head]
        lon_lats = [degrees for point in line for degrees in point]
        extract.add_way(number, tags, refs, lon_lats)


def _line(graph: Any, tail: Any, head: Any, data: dict[str, Any]) -> tuple[Any, ...]:
    """An edge's (lon, lat) points."""
    start, end = ((float(graph.nodes[n]["x"]), float(graph.nodes[n]["y"])) for n in (tail, head))
    bends = [point[:2] for point in data["geometry"].coords] if "geometry" in data else []
    if bends and bends[0] != start and bends[-1] == start:
        bends.reverse()
    line = (start, *bends[1:-1], end)
    if not all(GLOBE.holds(lat, lon) for lon, lat in line):
        raise InputError("The graph must be in degrees of latitude and longitude, not projected")
    return line


def _values(value: Any) -> list[str]:
    """An edge that was merged from several ways has a list of their values."""
    return sorted(map(_text, value if isinstance(value, list) else [value]))


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _tags(data: dict[str, Any]) -> dict[str, str]:
    return {
        key: min(_values(value), key=access_of) if key in ACCESS_KEYS else ";".join(_values(value))
        for key, value in data.items()
        if isinstance(value, str | list)
        or (isinstance(value, int | float) and math.isfinite(value))
    }
