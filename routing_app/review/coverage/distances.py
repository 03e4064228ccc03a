"""How far homes are from boxes, in a straight line or on foot. Positions are (lat, lon)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from routing_app.planning import InputError
from routing_app.planning.inputs import Position
from routing_app.review.coverage.homes import Homes
from routing_app.review.coverage.town import Town
from routing_app.roads import METRES_PER_DEGREE, Network

_EARTH_METRES = math.degrees(METRES_PER_DEGREE)
# Ways that join no others and are shorter than this together are not walked: a home beside them
# would have no box at all. More overlooks the roads of a small island.
ISLAND_METRES = 1000
_WALKED = (
    "A walk follows {}, in either direction. It keeps off motorways, and off ways that are private "
    "or closed to walkers. Each home and box joins its nearest way in a straight line. Pavements, "
    "gates and slopes are not checked."
)
_NO_PATHS = "This map has no footpaths, so real walks may be shorter."


class StraightLines:
    """Along the surface of the globe."""

    notes: tuple[str, ...] = ()

    def __init__(self, homes: Homes) -> None:
        self.homes = homes
        self._tree = KDTree(_in_space(homes.points))

    def to_nearest(self, boxes: Sequence[Position]) -> np.ndarray:
        """Each home's metres."""
        if not boxes:
            return np.full(len(self.homes.points), np.inf)
        return _over_ground(KDTree(_in_space(np.array(boxes))).query(self._tree.data)[0])

    def within(self, box: Position, metres: float) -> np.ndarray:
        """The indexes of the homes."""
        chord = 2 * _EARTH_METRES * math.sin(metres / 2 / _EARTH_METRES)
        found = self._tree.query_ball_point(_in_space(np.array(box)), chord, return_sorted=True)
        return np.array(found, np.int64)


class _Joins(NamedTuple):
    """Where some positions join the ways."""

    step: np.ndarray
    along: np.ndarray  # The metres from the step's first end.
    aside: np.ndarray  # And from the way.


class Walks:
    """It has the methods of `StraightLines`."""

    def __init__(self, homes: Homes, town: Town, network: Network) -> None:
        self.homes, self._project = homes, network.project
        ways = "roads, footpaths, steps and cycleways" if town.has_paths else "the roads"
        self.notes = (_WALKED.format(ways), *([] if town.has_paths else [_NO_PATHS]))
        points, ends = np.unique(town.steps @ (1, 1j), return_inverse=True)
        points = np.column_stack((points.real, points.imag))
        ends = np.sort(ends.reshape(-1, 2))
        keys = np.unique((ends @ (len(points), 1))[ends[:, 0] < ends[:, 1]])
        ends = np.column_stack(np.divmod(keys, len(points)))
        if not len(ends):
            raise InputError("This map has no way to walk on. Measure in a straight line")
        metres = np.linalg.norm(np.subtract(*_in_space(points)[ends.T]), axis=1)
        both = coo_array((np.tile(metres, 2), (ends.T.ravel(), ends.T[::-1].ravel())))
        self._graph = both.tocsr()
        part = connected_components(self._graph, directed=False)[1][ends[:, 0]]
        sizes = np.bincount(part, metres)
        kept = sizes[part] >= min(ISLAND_METRES, sizes.max())
        self._ends, self._metres = ends[kept], metres[kept]
        self._xy = network.project(points)[self._ends]
        self._index = shapely.STRtree(shapely.linestrings(self._xy))
        self._homes = home = self._join(homes.points)
        self._home_ends = self._ends[home.step].T
        self._to_ends = self._metres_to_ends(home).T

    def to_nearest(self, boxes: Sequence[Position], limit: float = np.inf) -> np.ndarray:
        """It may give infinity for more than `limit`."""
        if not boxes:
            return np.full(len(self.homes.points), np.inf)
        box, home, graph = self._join(np.array(boxes)), self._homes, self._graph
        # One more node stands for all the boxes.
        start = graph.shape[0]
        lengths = np.append(graph.data, self._metres_to_ends(box).ravel())
        heads = np.append(graph.indices, self._ends[box.step].astype(graph.indices.dtype))
        firsts = np.append(graph.indptr, np.array(len(heads), graph.indptr.dtype))
        joined = csr_array((lengths, heads, firsts), (start + 1, start + 1))
        reached = dijkstra(joined, indices=start, limit=limit)
        metres = (reached[self._home_ends] + self._to_ends).min(axis=0)
        for step, along, aside in zip(*box, strict=True):
            beside = np.flatnonzero(home.step == step)
            direct = abs(home.along[beside] - along) + home.aside[beside] + aside
            metres[beside] = np.minimum(metres[beside], direct)
        return metres

    def within(self, box: Position, metres: float) -> np.ndarray:
        return np.flatnonzero(self.to_nearest([box], metres) <= metres)

    def _join(self, points: np.ndarray) -> _Joins:
        xy = self._project(points)
        step = self._index.nearest(shapely.points(xy))
        first, last = self._xy[step, 0], self._xy[step, 1]
        span = last - first
        share = np.clip(((xy - first) * span).sum(axis=1) / (span * span).sum(axis=1), 0, 1)
        aside = np.hypot(*(first + share[:, None] * span - xy).T)
        return _Joins(step, share * self._metres[step], aside)

    def _metres_to_ends(self, joins: _Joins) -> np.ndarray:
        ahead = self._metres[joins.step] - joins.along
        return np.column_stack((joins.along, ahead)) + joins.aside[:, None]


Distances = StraightLines | Walks


def _in_space(points: np.ndarray) -> np.ndarray:
    lat, lon = np.radians(points).T
    unit = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    return _EARTH_METRES * np.stack(unit, axis=-1)


def _over_ground(chords: np.ndarray) -> np.ndarray:
    return 2 * _EARTH_METRES * np.arcsin(np.minimum(chords / 2 / _EARTH_METRES, 1))
