"""The walk from a van to its box: which spots are near enough, and which cross no street."""

from itertools import compress

import numpy as np

from gtsp_core.kernels.compiling import inlined, kernel
from routing_app.roads.graph import Graph
from routing_app.roads.nearby import TIE_METRES, Spot, Surroundings

# How far off a corner's two streets may meet, in corner radii. More finds the second pickup at a
# skewed corner, but also takes streets that only run near each other.
CORNER_DIAGONAL = 1.5
# Any road that is at most this much further than the nearest will do. More saves driving, at the
# price of longer walks and more nodes to search.
EQUAL_WALK_METRES = 5
# A box this near to a centre line may be on either side. More trusts fewer rough positions, but
# sends more drivers to the wrong kerb. It is two metres, less what a map projection can change.
CENTRE_LINE_METRES = 1.97
# The start of the walk, where touching a street is not crossing it. Less refuses pickups at
# junctions; more overlooks a real crossing.
OWN_LANE_METRES = 1.0
# A walk this near to a street crosses it. More refuses walks that only pass a street's end; less
# lets rounding errors decide.
TOUCH_METRES = 0.05


def without_crossing(graph: Graph, around: Surroundings, spots: list[Spot]) -> list[Spot]:
    """The spots from which the walk to the box meets no street."""
    xy = graph.network.vertex_xy
    # A box on a street's centre line may really be on either side of it.
    in_way = graph.lanes.blocks_walk[2 * around.stretches]
    vertices = around.vertices[in_way & (around.distances > CENTRE_LINE_METRES)]
    return [
        spot
        for spot in spots
        if not _meets(xy, vertices, spot.vertex, spot.share, spot.distance, around.position)
    ]


@kernel
def _meets(
    xy: np.ndarray, pieces: np.ndarray, vertex: int, share: float, metres: float, box: np.ndarray
) -> bool:
    """Whether the walk of `metres` from a spot to the `box` meets any of the `pieces` of street."""
    end = complex(box[0], box[1])
    van = _point(xy, vertex) + share * (_point(xy, vertex + 1) - _point(xy, vertex))
    start = van + OWN_LANE_METRES / max(metres, OWN_LANE_METRES) * (end - van)
    for piece in pieces:
        one, other = _point(xy, piece), _point(xy, piece + 1)
        gap = min(
            min(_gap(start, one, other), _gap(end, one, other)),
            min(_gap(one, start, end), _gap(other, start, end)),
        )
        if gap <= TOUCH_METRES or (
            _parts(one, other, start, end) and _parts(start, end, one, other)
        ):
            return True
    return False


@inlined
def _point(xy: np.ndarray, vertex: int) -> complex:
    return complex(xy[vertex, 0], xy[vertex, 1])


@inlined
def _gap(point: complex, start: complex, end: complex) -> float:
    """From a point to a straight piece."""
    step = end - start
    share = ((point - start) * step.conjugate()).real / max(abs(step) ** 2, 1e-18)
    return abs(point - start - step * min(max(share, 0.0), 1.0))


@inlined
def _parts(start: complex, end: complex, one: complex, other: complex) -> bool:
    """Whether the line through `start` and `end` has one of the two points on each side."""
    turned = (end - start).conjugate()
    return ((one - start) * turned).imag * ((other - start) * turned).imag < 0


def closest(graph: Graph, around: Surroundings, spots: list[Spot]) -> list[Spot]:
    """The nearest spot and those round the corner, on public roads if possible."""
    equal, corner = spots[0].distance + EQUAL_WALK_METRES, graph.area.corner_metres
    spots = [spot for spot in spots if spot.distance <= max(equal, corner)]
    if any(spot.distance > equal for spot in spots):
        adjoining = _adjoining(graph, around, spots[0].stretch)
        spots = [spot for spot in spots if spot.distance <= equal or spot.stretch in adjoining]
    return [spot for spot in spots if not graph.lanes.restricted[2 * spot.stretch]] or spots


def _adjoining(graph: Graph, around: Surroundings, stretch: int) -> set[int]:
    """The stretches that join up with `stretch` at junctions near the box."""
    nearby = np.unique(around.stretches)
    ends = np.column_stack((graph.lanes.tail[2 * nearby], graph.lanes.head[2 * nearby]))
    offsets = graph.network.project(graph.network.node_points[ends]) - around.position
    close = np.linalg.norm(offsets, axis=2) <= CORNER_DIAGONAL * graph.area.corner_metres
    rows = zip(nearby.tolist(), ends.tolist(), close.tolist(), strict=True)
    junctions = {one: set(compress(nodes, is_close)) for one, nodes, is_close in rows}
    joined, reached = {stretch}, junctions[stretch]
    while more := {one for one, its in junctions.items() if its & reached} - joined:
        joined |= more
        reached = reached.union(*(junctions[one] for one in more))
    return joined


def abreast(graph: Graph, spots: list[Spot]) -> list[Spot]:
    """Drop a spot at a stretch's end if a stretch that goes on from there comes nearer.

    That leaves a corner box the two arms of the crossing that it stands between. A box mapped
    right on the junction keeps every arm.
    """
    kept = []
    passed: set[int] = set()
    for spot in spots:
        if spot.end_node not in passed or spot.distance < TIE_METRES:
            kept.append(spot)
        passed.update(int(ends[2 * spot.stretch]) for ends in (graph.lanes.tail, graph.lanes.head))
    return kept
