"""One van's view of an area, kept between plans so that only what changed is worked out again."""

from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gtsp_core.fleet.problem import NO_ARC
from routing_app.roads.choices import (
    ANY_VAN,
    NO_CHANGES,
    USUAL_RULES,
    AreaRules,
    BoxRules,
    VanProfile,
)
from routing_app.roads.drives.paths import weigh_drives
from routing_app.roads.graph import Graph, Site
from routing_app.roads.network import Network
from routing_app.roads.pickups.boxes import PickupFinder, Stands
from routing_app.roads.tagging.access import restriction_values
from routing_app.roads.tagging.ways import passage_of, road_of
from routing_app.roads.weights import whole_units

REMEMBERED_BOXES = 20_000


class DriveTable(NamedTuple):
    """From each site to each site, as read-only int32; the engine's `NO_ARC` for no way."""

    seconds: np.ndarray
    metres: np.ndarray
    measured: int  # How many of the sites were new, and had their drives worked out.


class Router:
    """Remembers boxes' pickups and the last table. Threads may share one."""

    def __init__(
        self, network: Network, van: VanProfile = ANY_VAN, area: AreaRules = USUAL_RULES
    ) -> None:
        self.graph = graph = Graph(network, van, area)
        finder = lru_cache(maxsize=16)(lambda parts: PickupFinder(graph, parts))
        self._find = lru_cache(REMEMBERED_BOXES)(lambda parts, *box: finder(parts).find(*box))
        nothing = np.empty((0, 0), np.int32)
        self._last: tuple[dict[Site, int], DriveTable] = ({}, DriveTable(nothing, nothing, 0))

    def stands(
        self, lat: float, lon: float, parts: Collection[int], rules: BoxRules = NO_CHANGES
    ) -> Stands:
        """A box's pickups within `parts` of the graph, which are those of the vans' depots."""
        return self._find(frozenset(parts), lat, lon, rules)

    def table(self, sites: Sequence[Site]) -> DriveTable:
        """Drives between sites that were both in the last table are copied from it."""
        known, last = self._last
        before = np.array([known.get(site, -1) for site in sites], np.int64)
        new, old = np.flatnonzero(before < 0), np.flatnonzero(before >= 0)
        seconds, metres = (np.empty((len(sites), len(sites)), np.int32) for _ in range(2))
        for row in old:  # This fills the new columns with rubbish, which is replaced below.
            seconds[row] = last.seconds[before[row]][before]
            metres[row] = last.metres[before[row]][before]

        def keep_rows(start: int, weights: np.ndarray) -> None:
            rows = new[start : start + len(weights)]
            seconds[rows], metres[rows] = whole_units(weights, NO_ARC)

        def keep_columns(start: int, weights: np.ndarray) -> None:
            cells = np.ix_(old, new[start : start + len(weights)])
            seconds[cells], metres[cells] = whole_units(weights.T, NO_ARC)

        if fresh := [sites[at] for at in new.tolist()]:
            weigh_drives(self.graph, fresh, sites, keep_rows)
            if kept := [sites[at] for at in old.tolist()]:
                weigh_drives(self.graph, kept, fresh, keep_columns, by_destination=True)
        seconds.flags.writeable = metres.flags.writeable = False
        table = DriveTable(seconds, metres, len(new))
        self._last = ({site: at for at, site in enumerate(sites)}, table)
        return table


def alike_vans(network: Network, vans: Iterable[VanProfile]) -> dict[VanProfile, VanProfile]:
    """For each van, the first one that this map treats just the same. They can share a router."""
    firsts: dict[object, VanProfile] = {}
    return {van: firsts.setdefault(_treatment(network, van), van) for van in dict.fromkeys(vans)}


def _treatment(network: Network, van: VanProfile) -> object:
    return (
        tuple(road_of(tags, van, ferries=True) for tags in network.way_tag_sets),
        tuple(passage_of(tags, van) for tags in network.node_tag_sets),
        tuple(frozenset(restriction_values(one.tags, van)) for one in network.restrictions),
    )
