"""A box's pickups: at each of its sites, for each kind of van that may serve it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from routing_app.planning.inputs import Box, Depot, Position
from routing_app.planning.problem.fleet import Fleet, Reach, joined_depot
from routing_app.planning.problem.router_store import STORE
from routing_app.roads import (
    AreaRules,
    BoxRules,
    Marker,
    Network,
    Pickup,
    Router,
    Stands,
    VanProfile,
)
from routing_app.roads.abandoning import checkpoint


@dataclass(frozen=True)
class FleetPickups:
    """Where a fleet's vans can stand at one box. `stands` is empty if none of them may serve it."""

    box: Box
    stands: Mapping[Reach, Mapping[Position, Stands]]
    vans: tuple[int, ...]  # Those that may serve it and have a pickup.


@dataclass(frozen=True)
class BoxPickups:
    """A box's pickups, or the reason why it has none."""

    pickups: tuple[Pickup, ...]
    reason: str = ""
    switched_off: tuple[Pickup, ...] = ()
    lost: tuple[Marker, ...] = ()  # Changes by hand that match nothing on this map.


def fleet_pickups(box: Box, fleet: Fleet) -> FleetPickups:
    checkpoint()
    allowed = {at: fleet.reaches[at] for at, van in enumerate(fleet.vans) if box.allows(van)}
    stands = {
        reach: stands_by_site(reach.router, box, [reach.part])
        for reach in dict.fromkeys(allowed.values())
    }
    able = {reach for reach, by_site in stands.items() if has_pickup(by_site)}
    return FleetPickups(box, stands, tuple(van for van, reach in allowed.items() if reach in able))


def stands_by_site(router: Router, box: Box, parts: Iterable[int]) -> dict[Position, Stands]:
    """Pickups that are switched off or placed by hand belong to the box's own position."""
    own, *others = box.positions
    parts, elsewhere = frozenset(parts), BoxRules(may_cross=box.rules.may_cross)
    found = {
        own: router.stands(*own, parts, box.rules),
        **{site: router.stands(*site, parts, elsewhere) for site in others},
    }
    if any(stands.places and not stands.timed for stands in found.values()):
        return {site: one._replace(places={}) if one.timed else one for site, one in found.items()}
    return found


def has_pickup(by_site: Mapping[Position, Stands]) -> bool:
    return any(stands.places for stands in by_site.values())


def check_depot(network: Network, depot: Depot, rules: AreaRules) -> None:
    """Raises InputError if no road near it will do for a van of the usual size."""
    (router,) = STORE.routers(network, [VanProfile()], rules).values()
    joined_depot(router.graph, depot)


def find_pickups(
    network: Network,
    boxes: Sequence[Box],
    depots: Sequence[Depot] = (),
    rules: AreaRules | None = None,
) -> list[BoxPickups]:
    """The pickups at each box's own position, for a van of the usual size at any time.

    A box with none gets those that the van can reach at some hour of a Tuesday.
    Only lanes that it can reach from one of `depots` and return from count; with no depots, the
    map's largest connected part does. Raises InputError for a depot far from any road.
    """

    def stands(van: VanProfile, boxes: Sequence[Box]) -> list[Stands]:
        (router,) = STORE.routers(network, [van], rules or AreaRules()).values()
        parts = {joined_depot(router.graph, depot).part for depot in depots}
        parts = parts or {int(router.graph.part_metres.argmax())}
        return [router.stands(box.lat, box.lon, parts, box.rules) for box in boxes]

    found = stands(VanProfile(), boxes)
    if missed := [at for at, one in enumerate(found) if not one.places]:
        timed = stands(VanProfile(weekday=1, times_visits=True), [boxes[at] for at in missed])
        for at, one in zip(missed, timed, strict=True):
            found[at] = one if one.places else found[at]
    return [
        BoxPickups(
            tuple(dict.fromkeys(one.places.values())), one.reason, one.switched_off, one.lost
        )
        for one in found
    ]
