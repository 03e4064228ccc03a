"""The day's collections, each with a node of the engine's problem for each of its pickups."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from routing_app.planning.inputs import Box, Position
from routing_app.planning.problem.fleet import Fleet
from routing_app.planning.problem.pickups import FleetPickups
from routing_app.planning.problem.road_hours import open_hours
from routing_app.planning.problem.splitting import shares_of
from routing_app.planning.shares import Share
from routing_app.roads import Pickup, Router
from routing_app.roads.abandoning import checkpoint
from routing_app.roads.nearby import LanePoint
from routing_app.roads.tagging.hours import Span

# All vans share the nodes, but each kind of van, known by its router, has its own pickups at them.
_Pickups = dict[Router, dict[int, tuple[LanePoint, Pickup]]]


@dataclass(frozen=True)
class Collection:
    """One emptying of a box that some van can make."""

    box: Box  # With the load that this visit takes.
    number: int  # Among the box's collections of the day, from 1.
    posted: int | None
    vans: tuple[int, ...]
    sites: dict[int, Position]  # Where the box stands if it is emptied from each node.
    pickups: _Pickups
    hours: dict[int, list[Span]]  # For each van that timed roads let in at some hours only.
    part_of: int  # The posted collection that it is, or that it takes a share of.
    shares: tuple[Share, ...]  # Those of all the box's visits, if any of its loads is split.

    @property
    def fellows(self) -> list[Share]:
        """The shares of its load, its own among them. There are none if that is not split."""
        shares = [one for one in self.shares if one.part_of == self.part_of]
        return shares if shares[1:] else []

    @property
    def key(self) -> tuple[str, int]:
        return self.box.id, self.number

    @property
    def nodes(self) -> list[int]:
        return list(self.sites)

    def nodes_at(self, site: Position) -> list[int]:
        return [node for node, position in self.sites.items() if position == site]


def collections_of(boxes: Iterable[FleetPickups], fleet: Fleet, lateness: int) -> list[Collection]:
    """No two collections share a node, even at one box. A box with no pickup has none."""
    collections, first_node = [], len(fleet.depot_nodes)
    for found in boxes:
        checkpoint()
        if not found.vans:
            continue
        times, shares = fleet.posted(found.box), shares_of(found, fleet, lateness)
        split = tuple(shares) if len(shares) > len(times) else ()
        hours = open_hours(found, fleet)
        for share in shares:
            if (share.box, share.collection) in fleet.made:
                continue
            box = replace(found.box, load=share.load) if share.load != found.box.load else found.box
            number, part_of, posted = share.collection, share.part_of, share.posted_seconds
            sites, pickups = _nodes(found, first_node)
            collections.append(
                Collection(box, number, posted, found.vans, sites, pickups, hours, part_of, split)
            )
            first_node += len(sites)
    return collections


def _nodes(found: FleetPickups, first_node: int) -> tuple[dict[int, Position], _Pickups]:
    """Kinds of van share a node where they stand at the same spot, facing the same way."""
    nodes: dict[object, int] = {}
    sites: dict[int, Position] = {}
    pickups: _Pickups = {}
    seen: Counter[object] = Counter()
    for (router, _), by_site in found.stands.items():
        for site, stands in by_site.items():
            for place, pickup in stands.places.items():
                # Partway through turn restrictions, one spot has several places.
                seen[router, site, pickup.marker] += 1
                key = site, pickup.marker, seen[router, site, pickup.marker]
                node = nodes.setdefault(key, first_node + len(nodes))
                sites[node] = site
                pickups.setdefault(router, {})[node] = place, pickup
    return sites, pickups
