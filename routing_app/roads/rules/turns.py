"""Which lane leads into which, and what the turn costs."""

from typing import NamedTuple

import numpy as np

from routing_app.roads.arrays import firsts_of_sorted, spread
from routing_app.roads.choices import AreaRules, VanProfile
from routing_app.roads.network import Network
from routing_app.roads.rules.lanes import Lanes, count_arms, turn_angles
from routing_app.roads.rules.u_turns import UTurns, are_hairpins, price_u_turns
from routing_app.roads.tagging.access import Access
from routing_app.roads.tagging.hours import passage_for_visits
from routing_app.roads.weights import RESTRICTED_ENTRY, TIMED_ENTRY, pack

# Seconds by the angle turned at a junction. Positive is across the oncoming traffic.
# Higher gives simpler drives with fewer turns, over more distance.
TURN_SECONDS = {-180: 40, -135: 10, -90: 5, -25: 1, 25: 1, 90: 12, 135: 18, 180: 45}
# Stands in for the timetable. Higher keeps vans off a ferry even where it would save time.
BOARDING_SECONDS = 600


class Turns(NamedTuple):
    """Ordered by `source`. A weight covers the drive along the source, and the turn at its end."""

    source: np.ndarray
    target: np.ndarray
    weight: np.ndarray


def build_turns(network: Network, lanes: Lanes, van: VanProfile, area: AreaRules) -> Turns:
    """Every turn that the roads' shape and barriers allow. Turn restrictions come later."""
    source, target = _meeting_lanes(lanes, len(network.node_ids))
    node = lanes.head[source]
    passages = np.array([passage_for_visits(tags, van) for tags in network.node_tag_sets], float)
    access, delay, turning_place, control, facing, gate = passages[network.node_tag_set[node]].T
    delay = delay + control * (facing != np.where(source % 2, 1, -1))
    delay += BOARDING_SECONDS * (lanes.ferry[target] & ~lanes.ferry[source])
    angle = turn_angles(lanes, source, target)
    turns_round = lanes.after_tail[target] == lanes.before_head[source]
    hairpin = are_hairpins(network, lanes, source, target) & (access != Access.CLOSED)
    goes_on = ~turns_round & ~hairpin & (access != Access.CLOSED)
    blind = goes_on & _blind_tunnels(lanes, source, target, goes_on, turning_place > 0)[target]
    goes_on &= ~blind
    kinds = network.stretch_tag_set.repeat(2)
    timed = (lanes.timed[target] & (kinds[source] != kinds[target])) | (gate > 0)
    timed &= goes_on | hairpin
    enters = (lanes.restricted[target] | (access == Access.RESTRICTED)) & ~lanes.restricted[source]
    enters = (enters & (goes_on | hairpin)) | timed

    back = np.flatnonzero(turns_round | hairpin)
    ways_on = np.bincount(source[goes_on & ~enters], minlength=len(lanes.open))
    dead_end = ways_on[source[back]] == 0
    at_portal = dead_end & np.isin(source[back], source[blind])
    u_turns = UTurns(source[back], target[back], turning_place[back] > 0, dead_end, at_portal)
    is_junction = count_arms(lanes, lanes.open, len(network.node_ids))[node] > 2
    across = angle if network.driving_side == "left" else -angle
    steering = np.interp(across, list(TURN_SECONDS), list(TURN_SECONDS.values())) * is_junction
    seconds = np.where(goes_on, steering + delay, np.inf)
    avoided = np.where(timed, TIMED_ENTRY, enters * RESTRICTED_ENTRY)
    seconds[back], reluctance = price_u_turns(network, lanes, van, area, u_turns)
    avoided[back] += reluctance

    kept = np.isfinite(seconds)
    source, target = source[kept], target[kept]
    weight = pack(lanes.seconds, lanes.metres)[source] + pack(seconds[kept], 0)
    return Turns(source, target, weight + avoided[kept])


def _blind_tunnels(
    lanes: Lanes, source: np.ndarray, target: np.ndarray, goes_on: np.ndarray, may_turn: np.ndarray
) -> np.ndarray:
    """The lanes from which a van never sees daylight again, as where the map ends in a tunnel."""
    blind = lanes.tunnel.copy()
    blind[source[may_turn]] = False
    inside = goes_on & blind[source]
    source, target = source[inside], target[inside]
    while (leads_out := blind[source] & ~blind[target]).any():
        blind[source[leads_out]] = False
    return blind


def _meeting_lanes(lanes: Lanes, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of open lanes of which the second starts where the first ends."""
    usable = np.flatnonzero(lanes.open)
    leaving = usable[np.argsort(lanes.tail[usable], kind="stable")]
    first = firsts_of_sorted(lanes.tail[leaving], nodes)
    sources, targets = spread(first[lanes.head[usable]], first[lanes.head[usable] + 1])
    return usable[sources], leaving[targets]
