"""One van's view of an area, kept between plans so that only what changed is worked out again."""

from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache, partial

import numpy as np

from routing_app.roads.choices import (
    ANY_VAN,
    NO_CHANGES,
    USUAL_RULES,
    AreaRules,
    BoxRules,
    VanProfile,
)
from routing_app.roads.drives.tables import DriveTable, drive_table
from routing_app.roads.graph import Graph, Standing
from routing_app.roads.network import Network
from routing_app.roads.pickups.boxes import PickupFinder
from routing_app.roads.pickups.pickup import Stands
from routing_app.roads.tagging.access import restriction_values
from routing_app.roads.tagging.by_van import roads_for
from routing_app.roads.tagging.hours import passage_for_visits

# More takes memory; with fewer than a plan has boxes, each plan finds all its pickups again.
REMEMBERED_BOXES = 25_000


class Router:
    """Remembers boxes' pickups and the last table. Threads may share one."""

    def __init__(
        self, network: Network, van: VanProfile = ANY_VAN, area: AreaRules = USUAL_RULES
    ) -> None:
        self.graph = graph = Graph(network, van, area)
        finder = lru_cache(maxsize=16)(partial(PickupFinder, graph))
        self._find = lru_cache(REMEMBERED_BOXES)(lambda where, *box: finder(*where).find(*box))
        nothing = np.empty((0, 0), np.int32)
        self._last: tuple[Sequence[Standing], DriveTable] = ((), DriveTable(nothing, nothing, 0))

    def stands(
        self, lat: float, lon: float, parts: Collection[int], rules: BoxRules = NO_CHANGES
    ) -> Stands:
        """A box's pickups within `parts` of the graph, which are those of the vans' depots.

        Only a box with none there gets those that timed roads and gates lead to.
        """
        found = self._find((frozenset(parts), False), lat, lon, rules)
        if found.places or not self.graph.is_timed:
            return found
        timed = self._find((frozenset(parts), True), lat, lon, rules)
        return timed._replace(timed=True) if timed.places else found

    def table(self, sites: Sequence[Standing]) -> DriveTable:
        """Drives between halts that were both in the last table are copied from it."""
        table = drive_table(self.graph, sites, *self._last)
        self._last = (tuple(sites), table)
        return table


def alike_vans(network: Network, vans: Iterable[VanProfile]) -> dict[VanProfile, VanProfile]:
    """For each van, the first one that this map treats just the same. They can share a router."""
    firsts: dict[object, VanProfile] = {}
    return {van: firsts.setdefault(_treatment(network, van), van) for van in dict.fromkeys(vans)}


def _treatment(network: Network, van: VanProfile) -> object:
    return (
        van.is_heavy,
        tuple(roads_for(network, van, ferries=True)),
        tuple(passage_for_visits(tags, van) for tags in network.node_tag_sets),
        tuple(frozenset(restriction_values(one.tags, van)) for one in network.restrictions),
    )
