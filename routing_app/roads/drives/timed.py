"""The parts of a drive that are open to its van at some hours only."""

from collections.abc import Iterator
from typing import NamedTuple

from routing_app.roads.choices import VanProfile
from routing_app.roads.drives.paths import Drive
from routing_app.roads.graph import Graph
from routing_app.roads.tagging.hours import Span, lane_hours, passage_for_visits, passage_hours


class TimedPart(NamedTuple):
    """A lane or a gate, and the shares of the drive's time after which it is entered and left."""

    street: str
    hours: list[Span]
    entered: float
    left: float


def timed_parts(graph: Graph, van: VanProfile, drive: Drive) -> Iterator[TimedPart]:
    """`van` is one of those that share the graph."""
    if not graph.is_timed:
        return
    network, lanes = graph.network, graph.plain_lanes
    metres = [lanes.metres[lane] for lane in drive.lanes]
    metres[-1] = drive.end.metres
    metres[0] -= drive.start.metres
    seconds = [
        max(driven, 0) * lanes.seconds[lane] / max(lanes.metres[lane], 1e-9)
        for lane, driven in zip(drive.lanes, metres, strict=True)
    ]
    whole, left = max(sum(seconds), 1e-9), 0.0
    for count, (lane, taken) in enumerate(zip(drive.lanes, seconds, strict=True), start=1):
        is_last = count == len(seconds)
        entered, left = left, 1.0 if is_last else left + taken / whole
        stretch, backward = divmod(lane, 2)
        if lanes.timed[lane]:
            tags = network.way_tag_sets[network.stretch_tag_set[stretch]]
            hours = lane_hours(tags, van, bool(backward))
            yield TimedPart(network.street(stretch), hours, entered, left)
        gate = network.node_tag_sets[network.node_tag_set[lanes.head[lane]]]
        passes = not is_last and drive.lanes[count] != lane ^ 1
        if gate and passes and passage_for_visits(gate, van).timed:
            yield TimedPart(network.street(stretch), passage_hours(gate, van), left, left)
