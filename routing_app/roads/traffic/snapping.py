"""The lanes near each of many positions at once."""

from typing import NamedTuple

import numpy as np
import shapely

from routing_app.roads.arrays import spread
from routing_app.roads.graph import Graph
from routing_app.roads.nearby import MARKER_DEGREES, MARKER_METRES

# A line is looked for at points this far apart. Closer follows a redrawn road's new junctions more
# exactly, and takes longer.
SAMPLE_METRES = 25


class Snaps(NamedTuple):
    """A row for each position and each open lane near it: by position, the nearest first."""

    position: np.ndarray
    lane: np.ndarray
    metres: np.ndarray  # From the start of the lane.
    distance: np.ndarray
    heading: np.ndarray  # A unit vector, (east, north).

    def where(self, wanted: np.ndarray) -> "Snaps":
        return Snaps(*(column[wanted] for column in self))


def snap(graph: Graph, xy: np.ndarray, radius: float) -> Snaps:
    """`xy` is in the network's projection."""
    network, tree = graph.network, graph.network.stretch_index
    points = shapely.points(xy)
    position, stretch = tree.query(points, "dwithin", radius)
    first, last = network.first_vertex[stretch], network.first_vertex[stretch + 1] - 1
    pair, vertex = spread(first, last)
    offset = xy[position[pair]] - network.vertex_xy[vertex]
    step = network.vertex_xy[vertex + 1] - network.vertex_xy[vertex]
    length = np.maximum(np.hypot(*step.T), 1e-9)
    share = np.clip((offset * step).sum(axis=1) / length**2, 0, 1)
    distance = np.hypot(*(offset - step * share[:, None]).T)
    best = np.lexsort((distance, pair))[np.searchsorted(pair, np.arange(len(stretch)))]
    running = network.vertex_metres
    at = running[vertex[best]] + share[best] * (running[vertex[best] + 1] - running[vertex[best]])
    heading = step[best] / length[best, None]
    forward = (position, 2 * stretch, at - running[first], distance[best], heading)
    backward = (position, 2 * stretch + 1, running[last] - at, distance[best], -heading)
    snaps = Snaps(*map(np.concatenate, zip(forward, backward, strict=True)))
    snaps = snaps.where(graph.lanes.open[snaps.lane])
    return snaps.where(np.lexsort((snaps.distance, snaps.position)))


class Samples(NamedTuple):
    """Points along lines, each in the middle of a short straight piece."""

    line: np.ndarray
    xy: np.ndarray
    metres: np.ndarray
    heading: np.ndarray


def sample(xy: np.ndarray, line: np.ndarray, spacing: float) -> Samples:
    """`xy` has the lines' corners, and `line` says whose each is."""
    starts = np.flatnonzero(np.diff(line) == 0)
    step = xy[starts + 1] - xy[starts]
    length = np.hypot(*step.T)
    counts = np.ceil(length / spacing).astype(int)
    side, number = spread(np.zeros_like(counts), counts)
    starts, step, length, counts = (column[side] for column in (starts, step, length, counts))
    points = xy[starts] + step * ((number + 0.5) / counts)[:, None]
    return Samples(line[starts], points, length / counts, step / length[:, None])


def lanes_along(graph: Graph, lines: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Where lines of (lat, lon) run with a lane, as rows of (line, lane, metres)."""
    owner = np.repeat(np.arange(len(lines)), list(map(len, lines)))
    samples = sample(graph.network.project(np.concatenate(lines)), owner, SAMPLE_METRES)
    snaps = snap(graph, samples.xy, MARKER_METRES)
    agreement = (snaps.heading * samples.heading[snaps.position]).sum(axis=1)
    snaps = snaps.where(agreement >= np.cos(np.radians(MARKER_DEGREES)))
    found, nearest = np.unique(snaps.position, return_index=True)
    return samples.line[found], snaps.lane[nearest], samples.metres[found]
