"""Which lane leads into which, and what the turn costs."""

from typing import NamedTuple

import numpy as np

from routing_app.roads.arrays import firsts_of_sorted, spread
from routing_app.roads.choices import AreaRules, VanProfile
from routing_app.roads.network import Network
from routing_app.roads.rules.lanes import Lanes
from routing_app.roads.tagging.access import Access, restriction_values
from routing_app.roads.tagging.ways import passage_of
from routing_app.roads.weights import RESTRICTED_ENTRY, pack

# Seconds by the angle turned at a junction. Positive is across the oncoming traffic.
# Higher gives simpler drives with fewer turns, over more distance.
TURN_SECONDS = {-180: 40, -135: 10, -90: 5, -25: 1, 25: 1, 90: 12, 135: 18, 180: 45}
# Turning round. Each is also the longest detour that a van makes to avoid it: higher gives fewer
# U-turns, and longer drives around the block.
TURNING_PLACE_SECONDS = 15
DEAD_END_SECONDS = 40
JUNCTION_U_TURN_SECONDS = 120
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
    passages = np.array([passage_of(tags, van) for tags in network.node_tag_sets], float)
    access, delay, turning_place, control, facing = passages[network.node_tag_set[node]].T
    delay = delay + control * (facing != np.where(source % 2, 1, -1))
    delay += BOARDING_SECONDS * (lanes.ferry[target] & ~lanes.ferry[source])
    turns_round = lanes.after_tail[target] == lanes.before_head[source]
    goes_on = ~turns_round & (access != Access.CLOSED)
    enters = (lanes.restricted[target] | (access == Access.RESTRICTED)) & ~lanes.restricted[source]
    enters &= goes_on

    ways_on = np.bincount(source[goes_on & ~enters], minlength=len(lanes.open))
    is_junction = _arms(lanes, lanes.open, len(network.node_ids))[node] > 2
    turning_place = (turning_place > 0) | _signed_u_turns(network, lanes, van)[source]
    round_seconds = _u_turn_seconds(
        network, lanes, area, source, turning_place, ways_on[source] == 0, is_junction
    )
    angle = (lanes.start_bearing[target] - lanes.end_bearing[source] + 180) % 360 - 180
    across = angle if network.driving_side == "left" else -angle
    steering = np.interp(across, list(TURN_SECONDS), list(TURN_SECONDS.values())) * is_junction
    seconds = np.select([turns_round, goes_on], [round_seconds, steering + delay], np.inf)

    kept = np.isfinite(seconds)
    source, target = source[kept], target[kept]
    weight = pack(lanes.seconds, lanes.metres)[source] + pack(seconds[kept], 0)
    return Turns(source, target, weight + enters[kept] * RESTRICTED_ENTRY)


def _meeting_lanes(lanes: Lanes, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of open lanes of which the second starts where the first ends."""
    usable = np.flatnonzero(lanes.open)
    leaving = usable[np.argsort(lanes.tail[usable], kind="stable")]
    first = firsts_of_sorted(lanes.tail[leaving], nodes)
    sources, targets = spread(first[lanes.head[usable]], first[lanes.head[usable] + 1])
    return usable[sources], leaving[targets]


def _arms(lanes: Lanes, counted: np.ndarray, nodes: int) -> np.ndarray:
    """For each node, how many others the `counted` lanes join it to, in either direction."""
    either = counted.reshape(-1, 2).any(axis=1).repeat(2)
    pieces = np.sort(lanes.tail[either] * nodes + lanes.after_tail[either])
    return np.bincount(pieces[np.diff(pieces, prepend=-1) > 0] // nodes, minlength=nodes)


def _signed_u_turns(network: Network, lanes: Lanes, van: VanProfile) -> np.ndarray:
    """The lanes at whose end a sign tells the van to turn round."""
    signed = np.zeros(len(lanes.open), bool)
    for _, tags, approach, exits in network.restrictions:
        if approach[-2] in exits and "only_u_turn" in restriction_values(tags, van):
            before, head = network.node_ids[lanes.before_head], network.node_ids[lanes.head]
            signed |= (before == approach[-2]) & (head == approach[-1])
    return signed


def _u_turn_seconds(
    network: Network,
    lanes: Lanes,
    area: AreaRules,
    source: np.ndarray,
    turning_place: np.ndarray,
    dead_end: np.ndarray,
    is_junction: np.ndarray,
) -> np.ndarray:
    """What turning round at the end of each `source` lane costs; infinite where a van may not."""
    node = lanes.head[source]
    arms = _arms(lanes, np.ones_like(lanes.open), len(network.node_ids))[node]
    inside_way = ~network.node_ends_way[node]
    map_ends = (arms == 1) & (inside_way | lanes.main[source])  # The road itself goes on.
    rules = (
        (inside_way & (arms == 2) & (not area.turn_mid_block), np.inf),
        (turning_place, TURNING_PLACE_SECONDS),
        (map_ends, JUNCTION_U_TURN_SECONDS),
        (dead_end & ~is_junction, DEAD_END_SECONDS),
        (is_junction & (dead_end | (area.u_turns == "junctions")), JUNCTION_U_TURN_SECONDS),
    )
    return np.select([where for where, _ in rules], [seconds for _, seconds in rules], np.inf)
