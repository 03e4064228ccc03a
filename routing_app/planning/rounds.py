"""Plan the rounds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from threading import Event

from routing_app.planning.inputs import Box, Depot, Options, Van
from routing_app.planning.plan import Pickup, Plan
from routing_app.roads import Network

Progress = Callable[[str, float], None]


@dataclass(frozen=True)
class BoxPickups:
    """A box's pickups, or the reason why it has none."""

    pickups: tuple[Pickup, ...]
    reason: str = ""


def find_pickups(
    network: Network, boxes: Sequence[Box], depots: Sequence[Depot] = ()
) -> list[BoxPickups]:
    """Each box's pickups, in the order of `boxes`.

    Only lanes that a van can reach from one of `depots` and return from count; with no depots,
    the map's largest connected part does. Raises InputError for a depot far from any road.
    """
    raise NotImplementedError


def plan_rounds(
    network: Network,
    boxes: Sequence[Box],
    vans: Sequence[Van],
    options: Options | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Plan:
    """Choose each box's van and pickup, and the order of each round.

    `progress` is told what is being done, in words for the user, and the share done, from 0 to 1.
    Setting `cancel` ends the search early with the best plan so far. Raises InputError for no
    vans, repeated box ids or van names, or a depot far from any road.
    """
    raise NotImplementedError
