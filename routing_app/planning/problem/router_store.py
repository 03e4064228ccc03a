"""Routers kept between plans, so that a change to one box costs only that box's drives."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from threading import Lock

from routing_app.roads import AreaRules, DriveTable, Network, Router, VanProfile, alike_vans
from routing_app.roads.abandoning import checkpoint
from routing_app.roads.graph import Standing

# Higher limits spare more areas and kinds of van a fresh table, and each process holds more memory.
MOST_ROUTERS = 16
MOST_BYTES = 1 << 30
GRAPH_BYTES = 200  # For each state, roughly.
HIERARCHY_BYTES = 200  # Likewise. Only a router that has made a table has one.


@dataclass
class _Entry:
    bytes: int
    vans: set[VanProfile] = field(default_factory=set)  # Those known to be alike.
    made: date = field(default_factory=date.today)  # Dated road rules may lapse overnight.


class RouterStore:
    """Drops the routers that were used longest ago. Threads may share it."""

    def __init__(self, most_routers: int = MOST_ROUTERS, most_bytes: int = MOST_BYTES) -> None:
        self._most_routers, self._most_bytes = most_routers, most_bytes
        self._entries: dict[Router, _Entry] = {}
        self._lock = Lock()

    def routers(
        self, network: Network, vans: Iterable[VanProfile], rules: AreaRules
    ) -> dict[VanProfile, Router]:
        """Each van's router. Vans that the map treats alike get the same one."""
        vans = list(dict.fromkeys(vans))
        with self._lock:
            known = {
                van: router
                for router, entry in self._entries.items()
                if (router.graph.network, router.graph.area) == (network, rules)
                and entry.made == date.today()
                for van in entry.vans
            }
        if new := [van for van in vans if van not in known]:
            firsts = {router.graph.van: router for router in known.values()}
            alike = alike_vans(network, [*firsts, *new])
            for van in new:
                if alike[van] not in firsts:
                    checkpoint()
                    firsts[alike[van]] = Router(network, alike[van], rules)
                known[van] = firsts[alike[van]]
        for van in vans:
            self._keep(known[van], van)
        return {van: known[van] for van in vans}

    def table(self, router: Router, halts: Sequence[Standing]) -> DriveTable:
        """`router.table`, which the router keeps, and so counts towards the limit."""
        table = router.table(halts)
        size = table.seconds.nbytes + table.metres.nbytes
        size += (GRAPH_BYTES + HIERARCHY_BYTES) * len(router.graph.state_lane)
        self._keep(router, router.graph.van, size)
        return table

    def _keep(self, router: Router, van: VanProfile, size: int | None = None) -> None:
        with self._lock:
            entries = self._entries
            entry = entries.pop(router, None) or _Entry(GRAPH_BYTES * len(router.graph.state_lane))
            entry.vans.add(van)
            entry.bytes = size or entry.bytes
            if entry.bytes <= self._most_bytes:
                entries[router] = entry
            while (
                len(entries) > self._most_routers
                or sum(one.bytes for one in entries.values()) > self._most_bytes
            ):
                del entries[next(iter(entries))]


STORE = RouterStore()
