"""Turn-by-turn directions for a drive."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from routing_app.roads.drives.paths import Drive
from routing_app.roads.graph import Graph
from routing_app.roads.nearby import angle_between
from routing_app.roads.pickups.pickup import Pickup
from routing_app.roads.tagging.ways import TURNING_PLACES
from routing_app.wording import compass

# Up to this angle a van goes straight on. More gives fewer steps, but leaves slight turns unsaid.
STRAIGHT_DEGREES = 30
# A turn has the words and the modifier of the first angle that it does not exceed.
TURNS = {55: ("bear", "slight"), 140: ("turn", ""), 180: ("turn sharp", "sharp")}
TURNING_PLACE_WORDS = {
    "mini_roundabout": "mini-roundabout",
    "turning_circle": "turning circle",
    "turning_loop": "turning loop",
}
ORDINAL_ENDINGS = {1: "st", 2: "nd", 3: "rd"}


@dataclass(frozen=True)
class Step:
    """One instruction, where it applies, and how far it is from there to the next."""

    kind: str  # depart, turn, keep, continue, roundabout, u_turn, ferry or arrive.
    text: str
    street: str  # The one that the step leads onto; empty where it has no name.
    lat: float
    lon: float
    metres: int
    side: str = ""  # "left" or "right": of a turn, a fork, or the box if its side is known.
    exit: int = 0  # Of a roundabout.
    modifier: str = ""  # A turn may be "slight" or "sharp", and a heavy van's U-turn "tight".


class _Order(NamedTuple):
    kind: str
    text: str
    lane: int  # The lane that it leads onto.
    side: str = ""
    exit: int = 0
    modifier: str = ""


def directions(graph: Graph, drive: Drive, pickup: Pickup | None = None) -> list[Step]:
    """The steps of a drive that ends at a box's `pickup`, or with None at the depot."""
    network, lanes = graph.network, drive.lanes
    driven = (np.cumsum(graph.lanes.metres[lanes]) - drive.start.metres).tolist()
    # A van at a lane's very end sets off along the next one, unless it must first turn round.
    first = 0
    while (
        first < len(lanes) - 1 and not round(driven[first]) and not _is_u_turn(graph, lanes, first)
    ):
        first += 1
    orders = [(_departure(graph, drive, first), drive.start.lat, drive.start.lon, 0.0)]
    for at in range(first, len(lanes) - 1):
        if order := _order(graph, lanes, at, is_first=at == first):
            lat, lon = network.node_points[graph.plain_lanes.head[lanes[at]]].tolist()
            orders.append((order, lat, lon, driven[at]))
    orders.append((_arrival(lanes[-1], pickup), drive.end.lat, drive.end.lon, drive.metres))
    marks = [round(metres) for *_, metres in orders]
    lengths = [max(after - before, 0) for before, after in pairwise([*marks, marks[-1]])]
    street = network.street
    return [
        Step(o.kind, o.text, street(o.lane // 2), lat, lon, metres, o.side, o.exit, o.modifier)
        for (o, lat, lon, _), metres in zip(orders, lengths, strict=True)
        if metres or o.kind in ("u_turn", "arrive")
    ]


def _departure(graph: Graph, drive: Drive, first: int) -> _Order:
    network, lane = graph.network, drive.lanes[first]
    nodes = network.nodes_of(lane)[0 if first else drive.start.segment :][:2]
    east, north = np.diff(network.project(network.node_points[nodes]), axis=0)[0]
    heading = compass(math.degrees(math.atan2(east, north)))
    return _Order("depart", f"Head {heading}{_onto(graph, lane, 'on')}", lane)


def _arrival(lane: int, pickup: Pickup | None) -> _Order:
    if pickup is None:
        return _Order("arrive", "Arrive at the depot", lane)
    if pickup.side_unknown:
        return _Order("arrive", "Stop: the map does not show which side the box is on", lane)
    text = f"Stop: the box is on the {pickup.kerb}" + ", across the street" * pickup.crosses_street
    return _Order("arrive", text, lane, pickup.kerb)


def _order(graph: Graph, driven: list[int], at: int, is_first: bool) -> _Order | None:
    """What to tell the driver at the end of lane `driven[at]`; None if the road simply goes on."""
    lanes, before, after = graph.plain_lanes, driven[at], driven[at + 1]
    if lanes.roundabout[before]:
        # It was said on the way in, unless the van set off on the ring.
        return _roundabout(graph, driven[at:], on_it=True) if is_first else None
    if lanes.roundabout[after]:
        return _roundabout(graph, driven[at + 1 :])
    if lanes.ferry[before] != lanes.ferry[after]:
        if lanes.ferry[after]:
            return _Order("ferry", f"Take the ferry{_onto(graph, after, 'named')}", after)
        return _Order("ferry", f"Leave the ferry{_onto(graph, after)}", after)
    if _is_u_turn(graph, driven, at):
        text = f"Turn round {_turning_place(graph, before, after)}"
        if graph.van.is_heavy and _tags_at_end(graph, before).get("highway") not in TURNING_PLACES:
            return _Order("u_turn", f"{text}. There may be little room", after, modifier="tight")
        return _Order("u_turn", text, after)
    if _tags_at_end(graph, before).get("highway") == "mini_roundabout":
        words, side, _ = _turn_words(_angle(graph, before, after))
        text = f"At the mini-roundabout, {words}{_onto(graph, after)}"
        return _Order("roundabout", text, after, side)
    return _junction(graph, before, after)


def _is_u_turn(graph: Graph, driven: list[int], at: int) -> bool:
    before, after = driven[at : at + 2]
    goes_back = graph.plain_lanes.after_tail[after] == graph.plain_lanes.before_head[before]
    return goes_back or (before, after) in graph.hairpins


def _turning_place(graph: Graph, before: int, after: int) -> str:
    tags, street = _tags_at_end(graph, before), graph.network.street(before // 2)
    arms = [arm for arm in graph.arms_at_end(before) if arm != after]
    names = [graph.network.street(arm // 2) for arm in arms]
    if place := TURNING_PLACE_WORDS.get(tags.get("highway", "")):
        return f"at the {place}"
    if graph.map_ends[before]:
        return f"where it is safe: the map of {street or 'this road'} ends here"
    if arms and all(graph.plain_lanes.tunnel[arm] for arm in arms):
        return "where it is safe, before the tunnel"
    if other := next((name for name in names if name not in ("", street)), ""):
        return f"at the junction with {other}"
    if (before, after) in graph.hairpins:
        return f"where the two carriageways{_onto(graph, before, 'of')} meet"
    if tags.get("barrier", "no") != "no":
        return f"at the barrier{_onto(graph, before, 'on')}"
    if len(arms) < 2:
        return f"at the end of {street or 'the road'}"
    side_road = max(arms, key=lambda arm: abs(_angle(graph, before, arm)))
    side = "right" if _angle(graph, before, side_road) > 0 else "left"
    return f"at the {'side road' if _is_street(graph, side_road) else 'entrance'} on the {side}"


def _tags_at_end(graph: Graph, lane: int) -> dict[str, str]:
    return graph.network.node_tag_sets[graph.network.node_tag_set[graph.plain_lanes.head[lane]]]


def _junction(graph: Graph, before: int, after: int) -> _Order | None:
    others = [lane for lane in graph.arms_at_end(before) if lane != after]
    if not others:
        return None
    angle, street = _angle(graph, before, after), graph.network.street(after // 2)
    same_street = street == graph.network.street(before // 2)
    rivals = {
        lane: _angle(graph, before, lane)
        for lane in others
        # A closed street may look open, but a one-way's wrong end is signed.
        if (graph.plain_lanes.open[lane] or not graph.plain_lanes.open[lane ^ 1])
        and (_is_street(graph, lane) or not _is_street(graph, after))
    }
    words, side, modifier = _turn_words(angle)
    if side:
        is_bend = (
            same_street
            and (street or not rivals)
            and all(abs(other) > abs(angle) + STRAIGHT_DEGREES for other in rivals.values())
        )
        onto = _onto(graph, after, "to stay on" if same_street else "onto")
        text = f"{words.capitalize()}{onto}"
        return None if is_bend else _Order("turn", text, after, side, modifier=modifier)
    for lane, other in rivals.items():
        if abs(other - angle) > 1.5 * STRAIGHT_DEGREES:  # It is no fork.
            continue
        alike = [_likeness(graph, before, onward) for onward in (after, lane)]
        if alike[0] <= alike[1] or abs(other) < abs(angle):
            side = "left" if angle < other else "right"
            return _Order("keep", f"Keep {side}{_onto(graph, after)}", after, side)
    if street and not same_street:
        return _Order("continue", f"Continue onto {street}", after)
    return None


def _roundabout(graph: Graph, onward: list[int], on_it: bool = False) -> _Order | None:
    lanes, exits = graph.plain_lanes, 0
    for lane, after in pairwise(onward):
        if not lanes.roundabout[after]:
            number = exits + 1
            ending = "th" if 10 < number < 14 else ORDINAL_ENDINGS.get(number % 10, "th")
            text = f"At the roundabout, take the {number}{ending} exit{_onto(graph, after)}"
            return _Order("roundabout", text, after, exit=number)
        exits += any(
            lanes.open[arm] and not lanes.roundabout[arm] for arm in graph.arms_at_end(lane)
        )
    return None if on_it else _Order("roundabout", "Enter the roundabout", onward[0])


def _turn_words(angle: float) -> tuple[str, str, str]:
    if abs(angle) <= STRAIGHT_DEGREES:
        return "go straight on", "", ""
    side = "right" if angle > 0 else "left"
    verb, modifier = next(turn for most, turn in TURNS.items() if abs(angle) <= most)
    return f"{verb} {side}", side, modifier


def _angle(graph: Graph, before: int, after: int) -> float:
    return angle_between(
        graph.plain_lanes.end_bearing[before], graph.plain_lanes.start_bearing[after]
    )


def _highway(graph: Graph, lane: int) -> str:
    return graph.network.way_tag_sets[graph.network.stretch_tag_set[lane // 2]]["highway"]


def _is_street(graph: Graph, lane: int) -> bool:
    return graph.plain_lanes.street[lane]


def _likeness(graph: Graph, one: int, two: int) -> int:
    """How much two lanes look like one road."""
    same_name = graph.network.street(one // 2) == graph.network.street(two // 2)
    return same_name + (_highway(graph, one) == _highway(graph, two))


def _onto(graph: Graph, lane: int, word: str = "onto") -> str:
    street = graph.network.street(lane // 2)
    return f" {word} {street}" if street else ""
