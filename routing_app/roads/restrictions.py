"""Turn restriction relations, as runs of OSM nodes."""

from collections.abc import Iterator, Mapping, Set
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


def resolve(
    relation: Relation, ways: WayNodes, no_entry: Set[tuple[int, int]]
) -> list[Restriction]:
    """A restriction for each approach, or none if it is malformed or does not join up.

    `no_entry` has the pairs of nodes that no van ever drives in that order.
    """
    if any(way not in ways for way in relation.via_ways):
        return []
    found, joined = [], set()
    for source in dict.fromkeys(way for way in relation.from_ways if way in ways):
        for start, before in _ends(ways[source]):
            via = _via_nodes(start, relation, ways)
            exits = {
                after: target
                for target in relation.to_ways
                if target in ways
                for end, after in _ends(ways[target])
                if [end] == via[-1:]
            }
            if exits:
                found.append(Restriction(relation.osm_id, relation.tags, [before, *via], [*exits]))
                joined |= {(source, target) for target in exits.values()}
    kinds = " ".join(value for key, value in relation.tags.items() if key.startswith("restriction"))
    leads_nowhere = "only_" in kinds and all(
        (one.approach[-1], after) in no_entry for one in found for after in one.exits
    )
    return [] if leads_nowhere or _is_ambiguous(relation, kinds, joined) else found


def _is_ambiguous(relation: Relation, kinds: str, joined: set[tuple[int, int]]) -> bool:
    """Whether the (from, to) ways that join up do not suit its kind (Relation:restriction).

    Members that do not join up are not counted: splitting a way often leaves one behind.
    """
    sources, targets = {source for source, _ in joined}, {target for _, target in joined}
    return (
        (len(sources) > 1 and "no_entry" not in kinds)
        or (len(targets) > 1 and "no_exit" not in kinds)
        or (len(set(relation.via_nodes)) > 1 and not relation.via_ways)
        or (sources == targets and not relation.via_ways and "u_turn" not in kinds)
    )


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
