"""What an import found, and what is wrong with the map."""

from dataclasses import dataclass

import numpy as np

from routing_app.roads.graph import Graph
from routing_app.roads.network import Network
from routing_app.roads.rules.lanes import turn_angles

# Below this share, the report warns. Higher catches more bad cuts, and more honest islands too.
WELL_CONNECTED = 0.8
# Fewer rings' worth of evidence checks more maps, but lets one misdrawn roundabout raise a doubt.
RINGS_OF_EVIDENCE = 1.5


@dataclass(frozen=True)
class ImportReport:
    driving_side: str
    time_zone: str
    road_km: float  # Open to a small van at all times.
    connected_share: float  # Of the lanes' length, in the largest part that joins up both ways.
    post_boxes: int
    restrictions: int
    broken_restrictions: tuple[int, ...]  # OSM relation ids.
    ways_cut_short: int
    warnings: tuple[str, ...]  # Sentences for the user.


def import_report(network: Network, graph: Graph | None = None) -> ImportReport:
    """`graph` is that of the usual van under the usual rules, if it is at hand."""
    graph = graph or Graph(network)
    lanes, broken = graph.lanes, network.broken_restrictions
    connected = graph.lanes_in(graph.part == graph.part_metres.argmax()) & lanes.open
    share = float(lanes.metres[connected].sum() / max(lanes.metres[lanes.open].sum(), 1e-9))
    warnings = list(network.warnings)
    if broken:
        warnings.append(
            f"Turn restrictions that are skipped, because they are malformed, or their members "
            f"are missing or do not join up: {len(broken)}."
        )
    if share < WELL_CONNECTED:
        warnings.append(f"Only {share:.0%} of the roads join up. The map may be cut too tightly.")
    if _rings_disagree(graph):
        warnings.append(
            f"Vans are set to drive on the {network.driving_side}, but the map's roundabouts run "
            f"the other way. Check the driving side."
        )
    is_open = lanes.open.reshape(-1, 2).any(axis=1)
    return ImportReport(
        driving_side=network.driving_side,
        time_zone=network.time_zone,
        road_km=round(float(np.sum(lanes.metres[::2], where=is_open)) / 1000, 1),
        connected_share=round(share, 3),
        post_boxes=len(network.post_boxes),
        restrictions=len({restriction.osm_id for restriction in network.restrictions}),
        broken_restrictions=broken,
        ways_cut_short=network.ways_cut_short,
        warnings=tuple(warnings),
    )


def _rings_disagree(graph: Graph) -> bool:
    """Roundabouts run clockwise where traffic keeps left."""
    lanes = graph.lanes
    source, target = graph.state_lane[graph.turns.source], graph.state_lane[graph.turns.target]
    ring = lanes.roundabout & lanes.open & lanes.oneway
    onward = ring[source] & ring[target]
    bends = (lanes.end_bearing - lanes.start_bearing + 180)[ring] % 360 - 180
    clockwise = (bends.sum() + turn_angles(lanes, source[onward], target[onward]).sum()) / 360
    return bool(
        clockwise * (1 if graph.network.driving_side == "right" else -1) > RINGS_OF_EVIDENCE
    )
