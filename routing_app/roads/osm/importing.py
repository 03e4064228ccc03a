"""From an OSM file or an osmnx graph to a network."""

from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from routing_app.roads.arrays import firsts, spread
from routing_app.roads.errors import InputError
from routing_app.roads.hierarchy.building import rank_junctions
from routing_app.roads.network import Bounds, Network
from routing_app.roads.osm.osmnx_graphs import extract_of_graph, read_graphml
from routing_app.roads.osm.reading import Extract, read_extract
from routing_app.roads.osm.regions import Region, region_at
from routing_app.roads.restrictions import resolve
from routing_app.roads.tagging.ways import FERRY, road_of

Value = TypeVar("Value", bound=Hashable)


class _WayNodes(NamedTuple):
    """Every way's nodes, end to end."""

    ids: np.ndarray
    ways: np.ndarray
    points: np.ndarray
    joined: np.ndarray  # Whether a piece of road leads on to the next entry.


def read_network(
    path: str | Path,
    driving_side: str | None = None,
    *,
    time_zone: str | None = None,
    clip: Bounds | None = None,
) -> Network:
    """Compile a .osm.pbf, .osm, .osm.gz, .osm.bz2 or .graphml file, or its part within `clip`.

    The driving side and the time zone follow from where the map lies, unless they are given.
    Raises InputError for a bad file.
    """
    path = Path(path)
    try:
        if not path.is_file():
            raise InputError(f"{path}: no such map file")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if clip:
        clip.check()
    read = read_graphml if path.suffix.lower() == ".graphml" else read_extract
    name = f"The chosen area of {path.name}" if clip else path.name
    return _network(read(path, clip), name, driving_side, time_zone)


def from_osmnx(
    graph: Any, driving_side: str | None = None, *, time_zone: str | None = None
) -> Network:
    """Compile an unprojected osmnx graph. It has no turn restrictions, and the network says so."""
    return _network(extract_of_graph(graph), "The graph", driving_side, time_zone)


def _network(extract: Extract, name: str, side: str | None, time_zone: str | None) -> Network:
    entries = _way_nodes(extract)
    tag_sets = {extract.way_tags[way] for way in np.unique(entries.ways).tolist()}
    if not any(road.forward or road.backward for road in map(road_of, map(dict, tag_sets))):
        raise InputError(f"{name} has no road that a van may use")
    on_land = np.array([("highway", FERRY) not in tags for tags in extract.way_tags])
    points = entries.points[on_land[entries.ways]]
    # A point on a road, because the very middle of a map may be at sea.
    lat, lon = points[np.abs(points - np.median(points, axis=0)).sum(axis=1).argmin()].tolist()
    found = region_at(lat, lon)
    region = Region(side or found.driving_side, time_zone or found.time_zone)
    return _compile(extract, entries, region)


def _way_nodes(extract: Extract) -> _WayNodes:
    """Drops nodes that repeat, are missing, or are left with no neighbour."""
    ids = np.asarray(extract.refs)
    ways = np.repeat(np.arange(len(extract.way_ids)), extract.way_sizes)
    points = np.asarray(extract.lon_lats).reshape(-1, 2)[:, ::-1]
    fresh = np.ones(len(ids), bool)
    fresh[1:] = (ids[1:] != ids[:-1]) | (ways[1:] != ways[:-1])
    ids, ways, points = ids[fresh], ways[fresh], points[fresh]
    located = ~np.isnan(points[:, 0])
    joined = np.zeros(len(ids), bool)
    joined[:-1] = (ways[1:] == ways[:-1]) & located[1:] & located[:-1]
    used = joined | np.roll(joined, 1)
    return _WayNodes(ids[used], ways[used], points[used], joined[used])


def _compile(extract: Extract, entries: _WayNodes, region: Region) -> Network:
    node_ids, first_entry, nodes, uses = np.unique(
        entries.ids, return_index=True, return_inverse=True, return_counts=True
    )
    tagged = np.isin(node_ids, list(extract.node_tags))
    node_tag_sets, numbers = _numbered([(), *map(extract.node_tags.get, node_ids[tagged].tolist())])
    node_tag_set = np.zeros(len(node_ids), np.int32)
    node_tag_set[tagged] = numbers[1:]

    starts, ends = _stretches(entries.joined, cut=(tagged | (uses > 1))[nodes])
    ways = entries.ways[starts]
    names, way_name = _numbered(extract.way_names)
    way_tag_sets, way_tag_set = _numbered(extract.way_tags)
    first_ref = firsts(extract.way_sizes)
    way_ends = np.asarray(extract.refs)[np.concatenate((first_ref[:-1], first_ref[1:] - 1))]
    resolved = [
        resolve(relation, extract.member_ways, extract.no_entry) for relation in extract.relations
    ]
    missing = np.flatnonzero(np.isnan(np.asarray(extract.lon_lats)[::2]))
    return Network(
        driving_side=region.driving_side,
        time_zone=region.time_zone,
        warnings=extract.warnings,
        ways_cut_short=len(np.unique(np.searchsorted(first_ref, missing, side="right"))),
        post_boxes=tuple(extract.post_boxes.values()),
        restrictions=tuple(restriction for found in resolved for restriction in found),
        broken_restrictions=tuple(
            relation.osm_id
            for relation, found in zip(extract.relations, resolved, strict=True)
            if not found
        ),
        names=names,
        way_tag_sets=tuple(map(dict, way_tag_sets)),
        node_tag_sets=tuple(dict(tags or ()) for tags in node_tag_sets),
        node_ids=node_ids,
        node_points=entries.points[first_entry],
        node_tag_set=node_tag_set,
        node_ends_way=np.isin(node_ids, way_ends),
        node_rank=rank_junctions(nodes[starts], nodes[ends], len(node_ids)),
        vertex_node=nodes[spread(starts, ends + 1)[1]],
        first_vertex=firsts(ends + 1 - starts),
        stretch_way=np.array(extract.way_ids)[ways],
        stretch_name=way_name[ways],
        stretch_tag_set=way_tag_set[ways],
    )


def _stretches(joined: np.ndarray, cut: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first and the last entry of each stretch."""
    reached = np.roll(joined, 1)
    return np.flatnonzero(joined & (cut | ~reached)), np.flatnonzero(reached & (cut | ~joined))


def _numbered(values: Iterable[Value]) -> tuple[tuple[Value, ...], np.ndarray]:
    """The distinct values, and each value's place among them."""
    distinct: dict[Value, int] = {}
    numbers = [distinct.setdefault(value, len(distinct)) for value in values]
    return tuple(distinct), np.array(numbers, np.int32)
