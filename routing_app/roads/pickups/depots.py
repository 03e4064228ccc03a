"""Where a depot joins the roads."""

from typing import NamedTuple

from routing_app.roads.graph import Graph, Standing
from routing_app.roads.nearby import Surroundings, place_at

# More finds a road for a depot deep in unmapped grounds, but lets a mistyped position pass.
DEPOT_METRES = 500
# A part of the map this much smaller than another one nearby is a scrap, such as a cut-off yard.
# Higher passes over larger scraps, and also over a small island where the depot really is.
SCRAP_SHARE = 0.1


class JoinedDepot(NamedTuple):
    """A depot on the roads."""

    site: Standing
    part: int  # The part of the map that its vans can reach and return from.


def join_depot(graph: Graph, lat: float, lon: float) -> JoinedDepot | None:
    """The nearest usable road, left and rejoined in either direction; None if all are too far."""
    stopping = graph.lanes.stopping[::2]
    spots = Surroundings(graph.network, lat, lon, DEPOT_METRES).spots(stopping)
    options = [
        (spot, int(graph.part[state]))
        for spot in spots
        for lane in (2 * spot.stretch, 2 * spot.stretch + 1)
        for state in graph.states_of(lane)
        if graph.part_metres[graph.part[state]] > 0
    ]
    if not options:
        return None
    least = SCRAP_SHARE * max(graph.part_metres[part] for _, part in options)
    spot, part = min(
        (option for option in options if graph.part_metres[option[1]] >= least),
        key=lambda option: (graph.lanes.bridge[2 * option[0].stretch], option[0].distance),
    )
    arriving, leaving = [], []
    for lane in (2 * spot.stretch, 2 * spot.stretch + 1):
        place = place_at(graph.network, spot, lane)
        if states := [state for state in graph.states_of(lane) if graph.part[state] == part]:
            leaving.append(place)  # A van that sets out is partway through no restriction.
            arriving += [place._replace(state=state) for state in states]
    return JoinedDepot(Standing(tuple(arriving), tuple(leaving)), part)
