"""The graph that a van drives on, and halts in it."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse  # It loads csgraph when that is first used.

from routing_app.roads.abandoning import checkpoint
from routing_app.roads.arrays import firsts_of_sorted
from routing_app.roads.choices import ANY_VAN, USUAL_RULES, AreaRules, VanProfile
from routing_app.roads.hierarchy.building import Hierarchy, build_hierarchy
from routing_app.roads.nearby import LanePoint
from routing_app.roads.network import Network
from routing_app.roads.rules.bans import apply_restrictions
from routing_app.roads.rules.closures import closed_stretches
from routing_app.roads.rules.kerbs import Kerbs, build_kerbs
from routing_app.roads.rules.lanes import Lanes, build_lanes
from routing_app.roads.rules.turns import build_turns
from routing_app.roads.rules.u_turns import are_hairpins, map_ends
from routing_app.roads.weights import TIMED_ENTRY


class Standing(NamedTuple):
    """Where a van stands between two drives. It may arrive and leave by any of these places."""

    arriving: tuple[LanePoint, ...]
    leaving: tuple[LanePoint, ...]


class Graph:
    """A network under a van's rules: states, joined by the legal turns.

    A state is a lane, or a copy of a lane for vans that are partway through a turn restriction.
    """

    def __init__(
        self, network: Network, van: VanProfile = ANY_VAN, area: AreaRules = USUAL_RULES
    ) -> None:
        self.network, self.van, self.area = network, van, area
        blocks = {marker: closed_stretches(network, marker) for marker in area.closures}
        self.lost_closures = tuple(marker for marker, block in blocks.items() if not block)
        closed = [stretch for block in blocks.values() for stretch in block]
        self.lanes = build_lanes(network, van, area.ferries, closed)
        checkpoint()
        turns = build_turns(network, self.lanes, van, area)
        checkpoint()
        self.state_lane, self.turns = apply_restrictions(network, self.lanes, turns, van)
        self.first_turn = firsts_of_sorted(self.turns.source, len(self.state_lane))
        self._copies: dict[int, list[int]] = {}
        for state in range(len(self.lanes.open), len(self.state_lane)):
            self._copies.setdefault(int(self.state_lane[state]), []).append(state)

    def states_of(self, lane: int) -> list[int]:
        return [lane, *self._copies.get(lane, ())]

    def arms_at_end(self, lane: int) -> list[int]:
        """The other roads that a driver sees at a lane's end, as lanes leading away.

        One-ways in and closed streets are among them. Ways drawn over one another count once.
        """
        (first, leaving), lanes = self._arms, self.plain_lanes
        node = lanes.head[lane]
        by_next_node = {
            lanes.after_tail[arm]: arm for arm in leaving[first[node] : first[node + 1]]
        }
        by_next_node.pop(lanes.before_head[lane], None)
        return list(by_next_node.values())

    @cached_property
    def plain_lanes(self) -> Lanes:
        """For reading lane by lane: it gives Python's own numbers, which are far quicker."""
        return Lanes._make(field.data for field in self.lanes)

    @cached_property
    def _arms(self) -> tuple[memoryview, memoryview]:
        """By node, and of each node's the closed ones first."""
        seen = self.lanes.open.reshape(-1, 2).any(axis=1).repeat(2) | self.lanes.street
        lanes = np.flatnonzero(seen)
        lanes = lanes[np.argsort((2 * self.lanes.tail + self.lanes.open)[lanes], kind="stable")]
        return firsts_of_sorted(self.lanes.tail[lanes], len(self.network.node_ids)).data, lanes.data

    @cached_property
    def kerbs(self) -> Kerbs:
        checkpoint()
        return build_kerbs(self.network, self.lanes)

    @cached_property
    def hairpins(self) -> set[tuple[int, int]]:
        """The U-turns from one carriageway to the other, as pairs of lanes."""
        source, target = self.state_lane[self.turns.source], self.state_lane[self.turns.target]
        found = are_hairpins(self.network, self.lanes, source, target)
        return set(zip(source[found].tolist(), target[found].tolist(), strict=True))

    @cached_property
    def map_ends(self) -> np.ndarray:
        return map_ends(self.network, self.lanes)

    def lanes_in(self, states: np.ndarray) -> np.ndarray:
        """Which lanes have a state among those marked in `states`."""
        return np.bincount(self.state_lane[states], minlength=len(self.lanes.open)) > 0

    @cached_property
    def part(self) -> np.ndarray:
        """Each state's part of the map. Within one, a van can get anywhere and back at any hour."""
        return self._parts(*self._untimed_turns)

    @cached_property
    def wider_part(self) -> np.ndarray:
        """The same for a van that also takes timed roads and gates."""
        return self._parts(self.turns.source, self.turns.target)

    @cached_property
    def is_timed(self) -> bool:
        return len(self._untimed_turns[0]) < len(self.turns.source)

    @cached_property
    def _untimed_turns(self) -> tuple[np.ndarray, np.ndarray]:
        source, target, weight = self.turns
        kept = (weight < TIMED_ENTRY) & ~self.lanes.timed[self.state_lane[target]]
        return source[kept], target[kept]

    def _parts(self, source: np.ndarray, target: np.ndarray) -> np.ndarray:
        links = sparse.csr_matrix(
            (np.ones(len(source), bool), (source, target)), (len(self.state_lane),) * 2
        )
        return sparse.csgraph.connected_components(links, connection="strong")[1]

    @cached_property
    def part_metres(self) -> np.ndarray:
        """The length of each part's lanes; 0 for a lone state that no drive leads back to."""
        source, target = self._untimed_turns
        on_loop = np.zeros(len(self.state_lane), bool)
        on_loop[source[self.part[source] == self.part[target]]] = True
        return np.bincount(self.part, self.lanes.metres[self.state_lane] * on_loop)

    @cached_property
    def hierarchy(self) -> Hierarchy:
        # The lanes into a junction cut the graph where the junction cuts the map.
        priority = self.network.node_rank[self.lanes.head[self.state_lane]]
        return build_hierarchy(priority, *self.turns)
