"""Turn restriction relations, as runs of OSM nodes."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

WayNodes = Mapping[int, list[int]]


class Relation(NamedTuple):
    """A `type=restriction` relation as it is mapped."""

    osm_id: int
    tags: dict[str, str]
    from_ways: list[int]
    via_nodes: list[int]
    via_ways: list[int]
    to_ways: list[int]

    @property
    def ways(self) -> list[int]:
        return self.from_ways + self.via_ways + self.to_ways


class Restriction(NamedTuple):
    """After driving through the nodes `approach`, the `exits` are banned, or are the only ones."""

    osm_id: int
    tags: dict[str, str]
    approach: list[int]
    exits: list[int]


def resolve(relation: Relation, ways: WayNodes) -> list[Restriction]:
    """A restriction for each approach, or none if members are missing or do not join up."""
    if any(way not in ways for way in relation.via_ways):
        return []
    sources = [ways[way] for way in relation.from_ways if way in ways]
    targets = [ways[way] for way in relation.to_ways if way in ways]
    found = []
    for source in sources:
        for start, before in _ends(source):
            via = _via_nodes(start, relation, ways)
            exits = [after for way in targets for end, after in _ends(way) if [end] == via[-1:]]
            if exits:
                found.append(Restriction(relation.osm_id, relation.tags, [before, *via], exits))
    return found


def _ends(way: list[int]) -> Iterator[tuple[int, int]]:
    """Each end of a way, with the node next to it."""
    yield way[0], way[1]
    yield way[-1], way[-2]


def _via_nodes(start: int, relation: Relation, ways: WayNodes) -> list[int]:
    """The nodes from `start` through the via members, which may be listed in any order."""
    if not relation.via_ways:
        return [start] if start in relation.via_nodes else []
    nodes, left = [start], [ways[way] for way in relation.via_ways]
    while left:
        way = next((way for way in left if nodes[-1] in (way[0], way[-1])), None)
        if way is None:
            return []
        left.remove(way)
        nodes += way[1:] if way[0] == nodes[-1] else way[-2::-1]
    return nodes
