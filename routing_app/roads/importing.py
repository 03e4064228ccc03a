"""From an OSM file to a network."""

from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from routing_app.roads.arrays import firsts, spread
from routing_app.roads.errors import InputError
from routing_app.roads.hierarchy import rank_junctions
from routing_app.roads.network import Network
from routing_app.roads.reading import Extract, read_extract
from routing_app.roads.restrictions import resolve
from routing_app.roads.tags import road_of

Value = TypeVar("Value", bound=Hashable)


class _WayNodes(NamedTuple):
    """Every way's nodes, end to end."""

    ids: np.ndarray
    ways: np.ndarray
    points: np.ndarray
    joined: np.ndarray  # Whether a piece of road leads on to the next entry.


def read_network(path: str | Path, driving_side: str = "right") -> Network:
    """Compile a .osm.pbf, .osm, .osm.gz or .osm.bz2 file. Raises InputError for a bad one."""
    if driving_side not in ("left", "right"):
        raise InputError(f"The driving side must be 'left' or 'right', not '{driving_side}'")
    path = Path(path)
    extract = read_extract(path)
    entries = _way_nodes(extract)
    tag_sets = {extract.way_tags[way] for way in np.unique(entries.ways).tolist()}
    if not any(road.forward or road.backward for road in map(road_of, map(dict, tag_sets))):
        raise InputError(f"{path.name} has no road that a van may use")
    return _compile(extract, entries, driving_side)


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


def _compile(extract: Extract, entries: _WayNodes, driving_side: str) -> Network:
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
    resolved = [resolve(relation, extract.member_ways) for relation in extract.relations]
    return Network(
        driving_side=driving_side,
        post_boxes=tuple(extract.post_boxes.values()),
        restrictions=tuple(restriction for found in resolved for restriction in found),
        broken_restrictions=resolved.count([]),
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
