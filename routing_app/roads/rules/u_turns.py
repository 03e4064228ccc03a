"""Where a van may turn round, and what that costs."""

from typing import NamedTuple

import numpy as np

from routing_app.roads.choices import AreaRules, VanProfile
from routing_app.roads.network import Network
from routing_app.roads.rules.lanes import Lanes, count_arms, turn_angles
from routing_app.roads.tagging.access import restriction_values
from routing_app.roads.weights import AWKWARD_TURN, RESTRICTED_ENTRY

# Each is also the longest detour that a van makes to avoid it: higher gives fewer U-turns, and
# longer drives around the block.
TURNING_PLACE_SECONDS = 15
DEAD_END_SECONDS = 40
JUNCTION_U_TURN_SECONDS = 120
SHUNTING_SECONDS = 180  # A heavy van takes this much longer, anywhere but at a turning place.
# From these angles on, a turn from one one-way road into another is a U-turn: between any two,
# between two of one name, and where they merge into a two-way road of that name. Lower finds more
# stubby merges, but takes more real corners for U-turns.
HAIRPIN_DEGREES, SAME_STREET_DEGREES, MERGE_DEGREES = 150, 120, 60


class UTurns(NamedTuple):
    """The turns that send a van back the way that it came."""

    source: np.ndarray
    target: np.ndarray
    turning_place: np.ndarray
    dead_end: np.ndarray  # No way leads on, but into a restricted road.
    at_portal: np.ndarray  # It is a dead end because the tunnel ahead leads nowhere.


def are_hairpins(
    network: Network, lanes: Lanes, source: np.ndarray, target: np.ndarray
) -> np.ndarray:
    """Which turns lead from one carriageway back along the other, where the two meet."""
    carriageway = lanes.oneway & ~lanes.roundabout
    found = carriageway[source] & carriageway[target]
    source, target = source[found], target[found]
    nodes, node = len(network.node_ids), lanes.head[source]
    arms = count_arms(lanes, lanes.open, nodes)[node]
    names = network.stretch_name.repeat(2)
    named = np.array([bool(name) for name in network.names])
    same_street = (names[source] == names[target]) & named[names[source]]
    two_way = lanes.open & ~lanes.oneway
    two_way_name = np.full(nodes, -1)
    two_way_name[lanes.tail[two_way]] = names[two_way]
    merge = same_street & (arms == 3) & (two_way_name[node] == names[source])
    least = np.select([merge, same_street], [MERGE_DEGREES, SAME_STREET_DEGREES], HAIRPIN_DEGREES)
    found[found] = (arms > 2) & (np.abs(turn_angles(lanes, source, target)) >= least)
    return found


def map_ends(network: Network, lanes: Lanes) -> np.ndarray:
    """The lanes at whose end the map stops, while the road itself goes on."""
    arms = count_arms(lanes, np.ones_like(lanes.open), len(network.node_ids))[lanes.head]
    return (arms == 1) & (~network.node_ends_way[lanes.head] | lanes.main)


def price_u_turns(
    network: Network, lanes: Lanes, van: VanProfile, area: AreaRules, turns: UTurns
) -> tuple[np.ndarray, np.ndarray]:
    """Each one's seconds, infinite where a van may not; and the weight against making it."""
    source, dead_end = turns.source, turns.dead_end
    node = lanes.head[source]

    def arms(counted: np.ndarray) -> np.ndarray:
        return count_arms(lanes, counted, len(network.node_ids))[node]

    mid_block = ~network.node_ends_way[node] & (arms(np.ones_like(lanes.open)) == 2)
    made_for_it = turns.turning_place | _are_signed(network, lanes, van, turns)
    at_edge = map_ends(network, lanes)[source] | turns.at_portal
    is_junction = arms(lanes.open) > 2
    unsafe = turns.at_portal | (arms(lanes.open & lanes.fast) > 0)
    allowed = dead_end | (~unsafe & (area.u_turns == "junctions"))
    rules = (
        (mid_block & (not area.turn_mid_block), np.inf),
        (made_for_it, TURNING_PLACE_SECONDS),
        (lanes.tunnel[source], np.inf),
        (at_edge, JUNCTION_U_TURN_SECONDS),
        (dead_end & ~is_junction, DEAD_END_SECONDS),
        (is_junction & allowed, JUNCTION_U_TURN_SECONDS),
    )
    seconds = np.select([where for where, _ in rules], [seconds for _, seconds in rules], np.inf)

    # Among restricted streets, such as those for access only, a junction is still a junction.
    public = arms(lanes.open & ~lanes.restricted) > 2
    public |= lanes.restricted[source] & (arms(lanes.open & lanes.street) > 2)
    on_private_ground = lanes.restricted[source] & ~lanes.street[source]
    # Where a country lane ends, its speed limit no longer matters.
    unsafe &= is_junction | at_edge
    last_resort = ~made_for_it & (unsafe | on_private_ground | ~(public | dead_end))
    shunts = ~made_for_it & van.is_heavy
    reluctance = last_resort * RESTRICTED_ENTRY + shunts * AWKWARD_TURN
    return seconds + shunts * SHUNTING_SECONDS, reluctance


def _are_signed(network: Network, lanes: Lanes, van: VanProfile, turns: UTurns) -> np.ndarray:
    """The turns that a sign tells the van to make."""
    signed = {
        (*approach[-2:], onward)
        for _, tags, approach, exits in network.restrictions
        if any(value.startswith("only_") for value in restriction_values(tags, van))
        for onward in exits
    }
    nodes = (
        lanes.before_head[turns.source],
        lanes.head[turns.source],
        lanes.after_tail[turns.target],
    )
    ids = network.node_ids[np.column_stack(nodes)]
    found = np.isin(ids[:, 1], [via for _, via, _ in signed])
    found[found] = [tuple(turn) in signed for turn in ids[found].tolist()]
    return found
