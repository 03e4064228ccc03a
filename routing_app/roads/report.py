"""What an import found, and what is wrong with the map."""

from dataclasses import dataclass

import numpy as np

from routing_app.roads.graph import Graph
from routing_app.roads.network import Network

# Below this share, the report warns. Higher catches more bad cuts, and more honest islands too.
WELL_CONNECTED = 0.8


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


def import_report(network: Network) -> ImportReport:
    graph = Graph(network)
    lanes, broken = graph.lanes, network.broken_restrictions
    connected = graph.lanes_in(graph.part == graph.part_metres.argmax()) & lanes.open
    share = float(lanes.metres[connected].sum() / max(lanes.metres[lanes.open].sum(), 1e-9))
    warnings = list(network.warnings)
    if broken:
        warnings.append(
            f"Turn restrictions that are skipped, because their members are missing or do not "
            f"join up: {len(broken)}."
        )
    if share < WELL_CONNECTED:
        warnings.append(f"Only {share:.0%} of the roads join up. The map may be cut too tightly.")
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
