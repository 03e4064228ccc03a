"""Where along a stretch a van may stand, and at which kerb."""

from typing import NamedTuple

import numpy as np
import shapely

from routing_app.roads.abandoning import checkpoint
from routing_app.roads.network import Network
from routing_app.roads.rules.lanes import Lanes, count_arms

# How far a van stands from the middle of a junction: where there is room, and at the least. More
# leaves wide junctions freer, but lengthens walks and rules out more short blocks.
CLEAR_METRES, LEAST_CLEAR_METRES = 7.5, 5.5
# Opposite one-way roads this near are the halves of one road. More finds wide medians, but also
# takes two streets with a narrow block between them.
MEDIAN_METRES = 30
OPPOSITE_DEGREES = 150  # Less finds halves that splay apart, and also roads that only converge.


class Kerbs(NamedTuple):
    """An entry per stretch."""

    room: np.ndarray  # (from, to) in `vertex_metres`. There is none where from is above to.
    fast_lane: np.ndarray  # It is one-way, and its far kerb is no place to stop.


def build_kerbs(network: Network, lanes: Lanes) -> Kerbs:
    """Junctions of streets are always kept clear, and the mouths of other roads if possible."""
    streets = lanes.open & lanes.street
    least = _room(network, lanes, streets, LEAST_CLEAR_METRES)
    room = _room(network, lanes, lanes.open, CLEAR_METRES)
    cramped = room[:, 0] > room[:, 1]
    room[cramped] = np.clip(room[cramped].mean(axis=1), *least[cramped].T)[:, None]
    room = np.where(least[:, :1] > least[:, 1:], least, room)
    checkpoint()
    return Kerbs(room, lanes.oneway[::2] & (lanes.fast[::2] | _are_divided(network, lanes)))


def _room(network: Network, lanes: Lanes, counted: np.ndarray, clear: float) -> np.ndarray:
    """The part of each stretch that is `clear` metres from where three `counted` roads meet."""
    owed = np.where(count_arms(lanes, counted, len(network.node_ids)) > 2, clear, 0.0)
    # A signal or a way's end may cut a stretch just short of the junction.
    short = np.flatnonzero(lanes.metres < clear)
    while (
        (beyond := owed[lanes.tail[short]] - lanes.metres[short]) > owed[lanes.head[short]]
    ).any():
        np.maximum.at(owed, lanes.head[short], beyond)
    first = network.first_vertex
    ends = network.vertex_metres[np.column_stack((first[:-1], first[1:] - 1))]
    return ends + owed[network.stretch_ends] * (1, -1)


def _are_divided(network: Network, lanes: Lanes) -> np.ndarray:
    """The main or wide one-way stretches with oncoming traffic just beyond their far kerb."""
    one_way = lanes.open & lanes.oneway & lanes.street & ~lanes.roundabout
    own = np.flatnonzero(one_way & (lanes.main | lanes.several_lanes)).repeat(3)
    shares = np.resize([0.2, 0.5, 0.8], len(own))
    lines = network.stretch_index.geometries
    start, heading = _point_and_heading(network, own, shares * shapely.length(lines[own // 2]))
    leftwards = heading[:, ::-1] * (-1, 1)
    reach = MEDIAN_METRES if network.driving_side == "right" else -MEDIAN_METRES
    rays = shapely.linestrings(np.stack((start, start + reach * leftwards), axis=1))
    checkpoint()
    ray, stretch = network.stretch_index.query(rays)  # By their bounds alone.
    other = 2 * stretch + lanes.open[2 * stretch + 1]
    met = one_way[other] & (other != own[ray])
    met[met] = shapely.intersects(rays[ray[met]], lines[stretch[met]])
    ray, other = ray[met], other[met]
    abreast = shapely.line_locate_point(lines[other // 2], shapely.points(start[ray]))
    alike = (heading[ray] * _point_and_heading(network, other, abreast)[1]).sum(axis=1)
    divided = np.zeros(len(lines), bool)
    divided[own[ray[alike < np.cos(np.radians(OPPOSITE_DEGREES))]] // 2] = True
    return divided


def _point_and_heading(
    network: Network, lanes: np.ndarray, metres: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The points so far along the lanes' stretches, and the traffic's direction as unit vectors."""
    xy, first = network.vertex_xy, network.first_vertex
    along = np.append(0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T)))
    start, end = along[first[lanes // 2]], along[first[lanes // 2 + 1] - 1]
    behind, ahead = (
        np.column_stack([np.interp(at, along, axis) for axis in xy.T])
        for at in np.clip((start + metres - 1, start + metres + 1), start, end)
    )
    step = (ahead - behind) * np.where(lanes % 2, -1, 1)[:, None]
    return (behind + ahead) / 2, step / np.maximum(np.hypot(*step.T), 1e-9)[:, None]
