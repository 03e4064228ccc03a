"""Where a van can stand to empty a box (Laporte, Mercure and Nobert, 1987, section 1)."""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from routing_app.roads.choices import LONGEST_WALK_METRES, NO_CHANGES, BoxRules, Marker
from routing_app.roads.graph import Graph
from routing_app.roads.nearby import (
    MARKER_DEGREES,
    MARKER_METRES,
    TIE_METRES,
    LanePoint,
    Spot,
    Surroundings,
    angle_between,
    bearing_at,
    marked_lane,
    place_at,
    spot_at,
)
from routing_app.roads.network import Network
from routing_app.roads.pickups.pickup import Pickup, Stands
from routing_app.roads.pickups.walks import (
    CENTRE_LINE_METRES,
    EQUAL_WALK_METRES,
    abreast,
    closest,
    without_crossing,
)

# A box further than this from a bridge's centre line is not on the bridge. More serves boxes on
# wide bridges, but stops vans above boxes that stand underneath.
BRIDGE_METRES = 10


class _Found(NamedTuple):
    asked: object
    stretches: np.ndarray
    facts: np.ndarray
    stands: Stands


_LAST: WeakKeyDictionary[Network, _Found] = WeakKeyDictionary()


class PickupFinder:
    """Finds the pickups that lie in some `parts` of a graph, or else a `timed` road away."""

    def __init__(self, graph: Graph, parts: Collection[int], timed: bool = False) -> None:
        self._graph, self._lanes, self._network = graph, graph.lanes, graph.network
        self._usable_states = np.isin(graph.part, list(parts))
        if timed:
            self._usable_states = np.isin(graph.wider_part, graph.wider_part[self._usable_states])
        self._usable_lanes = graph.lanes_in(self._usable_states) & graph.lanes.open
        is_open = graph.lanes.open & (timed | ~graph.lanes.timed)
        self._open_stretches = is_open[::2] | is_open[1::2]
        copied = graph.state_lane[len(self._usable_lanes) :] // 2
        self._has_copy = np.bincount(copied, minlength=len(self._open_stretches)) > 0

    def find(self, lat: float, lon: float, rules: BoxRules = NO_CHANGES) -> Stands:
        """Each kind of van asks about a box in turn, and most find the same roads around it."""
        asked, last = (lat, lon, rules, self._graph.area), _LAST.get(self._network)
        is_again = last is not None and last.asked == asked and not rules.placed
        if last and is_again and np.array_equal(self._facts(last.stretches), last.facts):
            return last.stands
        around = Surroundings(self._network, lat, lon, self._graph.area.walk_metres)
        stands = self._find(around, lat, lon, rules)
        _LAST[self._network] = _Found(
            asked, around.stretches, self._facts(around.stretches), stands
        )
        return stands

    def _facts(self, stretches: np.ndarray) -> np.ndarray:
        """All that a search reads of these stretches and that can differ between vans."""
        copies = [
            (lane, state, self._usable_states[state])
            for stretch in stretches[self._has_copy[stretches]].tolist()
            for lane in (2 * stretch, 2 * stretch + 1)
            for state in self._graph.states_of(lane)
        ]
        parts = self._flags[stretches], self._graph.kerbs.room[stretches], copies
        return np.concatenate([np.ravel(part) for part in parts])

    @cached_property
    def _flags(self) -> np.ndarray:
        flags = [field for field in self._lanes if field.dtype == bool]
        flags += [self._usable_lanes, self._usable_states[: len(self._usable_lanes)]]
        by_stretch = [each.reshape(-1, 2) for each in flags]
        by_stretch += [self._open_stretches, self._graph.kerbs.fast_lane]
        return np.packbits(np.column_stack(by_stretch), axis=1)

    def _find(self, around: Surroundings, lat: float, lon: float, rules: BoxRules) -> Stands:
        found = self._search(around, may_cross=False)
        if rules.may_cross:
            crossing = self._search(around, may_cross=True)
            found = Stands(crossing.places | found.places, crossing.reason)
        pickups = list(dict.fromkeys(found.places.values()))
        off = {marker: self._marked(marker, pickups) for marker in rules.switched_off}
        placed = {marker: self._placed(marker, lat, lon) for marker in rules.placed}
        places = {place: one for place, one in found.places.items() if one not in off.values()}
        for more in placed.values():
            places |= more
        return Stands(
            places,
            reason="" if places else found.reason or "All of its pickups are switched off",
            switched_off=tuple(pickup for pickup in pickups if pickup in off.values()),
            lost=tuple(marker for marker, match in (*off.items(), *placed.items()) if not match),
        )

    def _search(self, around: Surroundings, may_cross: bool) -> Stands:
        within = f"within {self._graph.area.walk_metres:g} m"
        spots = around.spots(self._open_stretches)
        if not spots:
            return Stands({}, f"No road that a van may use {within}")
        spots = [spot for spot in spots if self._may_stop(spot)]
        if not spots:
            roads = "motorways, ramps, roundabouts, tunnels or bridges"
            return Stands({}, f"The only roads {within} are {roads}: no stopping")
        # The further roads matter only if none that is well within the corner radius will do.
        corner = self._graph.area.corner_metres
        near = [spot for spot in spots if spot.distance <= corner]
        fit, stands, clear = self._fit(around, near, may_cross)
        if not fit or self._is_bridge(fit[0]) or fit[0].distance + EQUAL_WALK_METRES > corner:
            fit, stands, clear = self._fit(around, spots, may_cross)
        if not (spots := fit):
            return Stands({}, self._reason(around, bool(stands)))
        spots = closest(self._graph, around, abreast(self._graph, spots))
        on_centre_line = spots[0].distance <= CENTRE_LINE_METRES
        places: dict[LanePoint, Pickup] = {}
        for spot in spots:
            stand = stands[spot]
            for lane in self._lanes_at(stand, may_cross):
                places |= self._places(stand, lane, on_centre_line, stand in clear)
        return Stands(places)

    def _fit(
        self, around: Surroundings, spots: list[Spot], may_cross: bool
    ) -> tuple[list[Spot], dict[Spot, Spot], list[Spot]]:
        """The spots that will do, where a van stands for each, and the stands with a clear walk."""
        # Roads are ranked by their nearest spots, though the van may have to stand further off.
        stands = {
            spot: stand
            for spot in spots
            if (stand := self._clear_of_junctions(around, spot))
            and self._lanes_at(stand, may_cross)
        }
        clear = without_crossing(self._graph, around, list(stands.values())) if stands else []
        spots = [spot for spot, stand in stands.items() if may_cross or stand in clear]
        return [spot for spot in spots if not self._is_bridge(spot)] or spots, stands, clear

    def _is_bridge(self, spot: Spot) -> bool:
        return self._lanes.bridge[2 * spot.stretch]

    def _clear_of_junctions(self, around: Surroundings, spot: Spot) -> Spot | None:
        """The nearest spot on the same stretch where a van may stand, if it will still do."""
        first, last = self._network.first_vertex[spot.stretch : spot.stretch + 2]
        metres = self._network.vertex_metres
        behind, ahead = metres[spot.vertex : spot.vertex + 2].tolist()
        at = behind + spot.share * (ahead - behind)
        low, high = self._graph.kerbs.room[spot.stretch].tolist()
        if low > high:
            return None
        if low - TIE_METRES <= at <= high + TIE_METRES:
            return spot
        at = min(max(at, low), high)
        vertex = int(first + np.searchsorted(metres[first + 1 : last - 1], at))
        share = float((at - metres[vertex]) / max(metres[vertex + 1] - metres[vertex], 1e-9))
        moved = spot_at(self._network, spot.stretch, vertex, share, around.position)
        if moved.distance > self._graph.area.walk_metres:
            return None
        # Round a bend, the box may seem to be in line with the road, or on its other side.
        if abs(moved.left) <= CENTRE_LINE_METRES:
            return moved._replace(left=spot.left)
        changes_side = moved.left * spot.left < 0 and abs(spot.left) > CENTRE_LINE_METRES
        return None if changes_side else moved

    def _reason(self, around: Surroundings, others_reachable: bool) -> str:
        """Why a box with roads near it has no pickup: what is wrong with the nearest of them."""
        lanes = self._lanes
        at_hand = (self._open_stretches & ~lanes.tunnel[::2]) | lanes.blocks_walk[::2]
        own = next(
            spot
            for spot in around.spots(at_hand)
            if self._may_stop(spot) or not lanes.bridge[2 * spot.stretch]
        )
        lane, name = 2 * own.stretch, self._network.street(own.stretch)
        street = f"The box's street, {name}," if name else "The box's street"
        must_cross = "driver would have to cross a street from wherever a van can stop"
        if not self._open_stretches[own.stretch]:
            return f"{street} is closed to vans"
        if not self._may_stop(own):
            return f"{street} allows no stopping" + f", and the {must_cross}" * others_reachable
        cut_off = "cannot be reached from the depot, or has no way back to it"
        if not self._lanes_at(own, may_cross=True):
            return f"{street} {cut_off}"
        if self._lanes_at(own, may_cross=False):
            if not self._clear_of_junctions(around, own):
                return f"{street} has no room for a van to stand clear of its junctions"
        elif not lanes.oneway[lane]:
            return f"The box's side of {name or 'its street'} {cut_off}"
        elif self._graph.kerbs.fast_lane[own.stretch]:
            return f"The box is beside the fast lane of {name or 'its road'}, where no van may stop"
        return f"The {must_cross}"

    def _placed(self, marker: Marker, lat: float, lon: float) -> dict[LanePoint, Pickup]:
        """The marked lane's places. The planner knows the kerb, so the usual limits give way."""
        marked = marked_lane(self._network, marker, self._usable_lanes & ~self._lanes.ferry)
        if marked is None:
            return {}
        spot, lane = marked
        around = Surroundings(self._network, lat, lon, LONGEST_WALK_METRES)
        spot = spot_at(self._network, spot.stretch, spot.vertex, spot.share, around.position)
        if spot.distance > LONGEST_WALK_METRES:
            return {}
        places = self._places(
            spot, lane, False, bool(without_crossing(self._graph, around, [spot]))
        )
        return {
            place: replace(pickup, by_hand=True, side_unknown=False)
            for place, pickup in places.items()
        }

    def _marked(self, marker: Marker, pickups: list[Pickup]) -> Pickup | None:
        def metres(pickup: Pickup) -> float:
            offset = np.array((pickup.lat - marker.lat, pickup.lon - marker.lon))
            return float(np.hypot(*self._network.project(offset)))

        alike = [
            pickup
            for pickup in pickups
            if abs(angle_between(marker.bearing, pickup.bearing)) <= MARKER_DEGREES
            and metres(pickup) <= MARKER_METRES
        ]
        return min(alike, key=metres, default=None)

    def _may_stop(self, spot: Spot) -> bool:
        lane = 2 * spot.stretch
        off_bridge = self._lanes.bridge[lane] and spot.distance > BRIDGE_METRES
        return self._lanes.stopping[lane] and not off_bridge

    def _lanes_at(self, spot: Spot, may_cross: bool) -> list[int]:
        """The usable lanes there; unless `may_cross`, only those on the box's side."""
        return [
            lane
            for lane in (2 * spot.stretch, 2 * spot.stretch + 1)
            if self._usable_lanes[lane] and (may_cross or self._is_beside(spot, lane))
        ]

    def _is_beside(self, spot: Spot, lane: int) -> bool:
        """Whether a van in `lane` can stop at the box's kerb."""
        either_kerb = self._lanes.oneway[lane] and self._graph.area.far_kerb
        either_kerb &= not self._graph.kerbs.fast_lane[spot.stretch]
        return bool(either_kerb) or self._kerb(spot, lane) == self._network.driving_side

    def _kerb(self, spot: Spot, lane: int) -> str:
        if abs(spot.left) <= CENTRE_LINE_METRES:
            return self._network.driving_side
        return "left" if (spot.left > 0) == (lane % 2 == 0) else "right"

    def _places(
        self, spot: Spot, lane: int, on_centre_line: bool, walk_is_clear: bool
    ) -> dict[LanePoint, Pickup]:
        """One pickup, under its place in each usable state of the lane."""
        place = place_at(self._network, spot, lane)
        pickup = Pickup(
            lat=place.lat,
            lon=place.lon,
            bearing=bearing_at(self._network, spot, lane),
            street=self._network.street(spot.stretch),
            kerb=self._kerb(spot, lane),
            side_unknown=abs(spot.left) <= CENTRE_LINE_METRES or on_centre_line,
            walk_metres=round(spot.distance, 1),
            crosses_street=not (walk_is_clear and self._is_beside(spot, lane)),
        )
        states = [state for state in self._graph.states_of(lane) if self._usable_states[state]]
        return {place._replace(state=state): pickup for state in states}
