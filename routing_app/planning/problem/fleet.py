"""The vans on the roads: when each may be out, which roads it may use, and where its depots are."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from routing_app.planning.inputs import DAYS, Box, Depot, Options, Van, VanError
from routing_app.planning.problem.router_store import STORE
from routing_app.planning.problem.working_hours import (
    Shift,
    WorkingDay,
    road_profile,
    shifts,
)
from routing_app.planning.shares import Share
from routing_app.roads import DEPOT_METRES, Graph, InputError, Network, Router, join_depot
from routing_app.roads.pickups.depots import JoinedDepot


class Reach(NamedTuple):
    """Vans with the same roads that start in the same part of them have the same pickups."""

    router: Router
    part: int


class Resuming(NamedTuple):
    """A plan of only a part of a day keeps that day's times. The mappings are by van's name."""

    day: WorkingDay
    made: frozenset[tuple[str, int]] = frozenset()  # The collections that are done.
    shifts: Mapping[str, Sequence[Shift]] = MappingProxyType({})  # What is left of them.
    loads: Mapping[str, float] = MappingProxyType({})  # On board.
    shares: Sequence[Share] = ()  # How the day's loads were split.
    dues: Mapping[str, int | None] = MappingProxyType({})  # When the loads must be at a depot.


class Fleet:
    """Each list has an entry for each van. Vans that the map treats alike share a router.

    It has only the vans that work in this plan. `names` are those of all.
    """

    def __init__(
        self,
        network: Network,
        boxes: Sequence[Box],
        vans: Sequence[Van],
        options: Options,
        resuming: Resuming,
    ) -> None:
        self.network, self.rules, self.weekday = network, options.rules, options.day
        self.names = [van.name for van in vans]
        vans = self.vans = working_vans(vans, options)
        self.day, self.made, self.shares = resuming.day, resuming.made, resuming.shares
        self.shifts = [resuming.shifts.get(van.name) or shifts(van, self.day.start) for van in vans]
        self.is_underway = bool(resuming.shifts)
        self.on_board = [resuming.loads.get(van.name, 0.0) for van in vans]
        self.due_on_board = [resuming.dues.get(van.name) for van in vans]
        self.mail_depots = [van.last_depot.mail_depot for van in vans]
        self.has_dispatches = any(box.dispatch_seconds is not None for box in boxes) or any(
            depot.dispatch_seconds for depot in self.mail_depots
        )
        # By the whole day's hours, so that the rest of a day has the roads that were planned on.
        self.profiles = [
            road_profile(van, shifts(van, self.day.start), options.day) for van in vans
        ]
        routers = STORE.routers(network, self.profiles, options.rules)
        # The depots are the first nodes of the engine's problem.
        depots = dict.fromkeys(depot for van in vans for depot in _places(van))
        self.depot_nodes = {depot: node for node, depot in enumerate(depots)}
        self.joined: dict[Router, dict[Depot, JoinedDepot]] = {}
        self.reaches: list[Reach] = []
        for van, profile in zip(vans, self.profiles, strict=True):
            router = routers[profile]
            joined = self.joined.setdefault(router, {})
            for depot in _places(van):
                if depot not in joined:
                    joined[depot] = joined_depot(router.graph, depot, van)
            self.reaches.append(Reach(router, joined[van.depot].part))

    def posted(self, box: Box) -> tuple[int | None, ...]:
        return () if box.on_delivery else self.day.turns.posted(box, self.weekday)


def _places(van: Van) -> tuple[Depot, ...]:
    return van.depot, van.last_depot, van.last_depot.mail_depot


def working_vans(vans: Sequence[Van], options: Options) -> tuple[Van, ...]:
    for name in set(options.vans_left_out) - {van.name for van in vans}:
        raise InputError(f"There is no van '{name}' to leave out")
    wanted = [van for van in vans if van.name not in options.vans_left_out]
    working = tuple(van for van in wanted if van.works_on(options.day))
    if not working:
        on_day = (
            f"works on {DAYS[options.day]}" if wanted and options.day else "is left in the plan"
        )
        raise InputError(f"No van {on_day}")
    return working


def joined_depot(graph: Graph, depot: Depot, van: Van | None = None) -> JoinedDepot:
    if joined := join_depot(graph, depot.lat, depot.lon):
        return joined
    bounds = graph.network.bounds
    is_centre = van and depot not in (van.depot, van.last_depot)
    message = (
        f"{'Mail centre' if is_centre else 'Depot'} '{depot.name}' "
        f"at {depot.lat:.5f},{depot.lon:.5f} has no road within "
        f"{DEPOT_METRES} m that {van.name if van else 'a van'} can leave by and return to. "
        f"The map covers latitudes {bounds.south:.3f} to {bounds.north:.3f} "
        f"and longitudes {bounds.west:.3f} to {bounds.east:.3f}"
    )
    near = bounds.widened(DEPOT_METRES)
    if near.holds(depot.lon, depot.lat) and not near.holds(depot.lat, depot.lon):
        message += ". Its latitude and longitude look swapped"
    raise VanError(message, van, depot) if van else InputError(message)
