"""How built-up the surroundings of each road are, from the roads alone."""

from weakref import WeakKeyDictionary

import numpy as np

from routing_app.roads.network import Network
from routing_app.roads.traffic.snapping import sample

# Streets are counted this far each way from a road. More carries a town's traffic further into the
# fields; less makes a hamlet a town, and a bridge or a park countryside.
REACH_METRES = 900
CELL_METRES = 200  # Finer follows a town's edge more closely, and takes longer.
# Kilometres of street in a square kilometre, for open country and for a town in full. Higher
# values leave more suburbs at free-flow speed; lower ones slow villages.
COUNTRY_DENSITY, TOWN_DENSITY = 2.5, 6.0
# Land this far beyond the map's last road counts as empty, and the rest as unknown. More makes the
# edge of a small map countryside; less makes a map of one lane a town.
EDGE_METRES = 250
# Some maps have all of these and some have none, so they say little of a place.
NOT_STREETS = {"service", "track", "pedestrian", "busway", "ferry"}

_KNOWN: WeakKeyDictionary[Network, np.ndarray] = WeakKeyDictionary()


def street_density(network: Network) -> np.ndarray:
    """For each stretch, the mean kilometres of street per square kilometre around it."""
    is_street = np.array([tags["highway"] not in NOT_STREETS for tags in network.way_tag_sets])
    stretches, middles, metres, _ = sample(
        network.vertex_xy, network.vertex_stretch, CELL_METRES / 2
    )
    corners = np.floor(middles / CELL_METRES)
    keys = (corners @ (np.ptp(corners[:, 1]) + 1, 1)).astype(np.int64)
    _, first, cell = np.unique(keys, return_index=True, return_inverse=True)
    in_cell = np.bincount(cell, metres * is_street[network.stretch_tag_set[stretches]])
    centres = (corners[first] + 0.5) * CELL_METRES
    around = _sums_around(corners[first], in_cell)
    low = np.maximum(centres - REACH_METRES, network.vertex_xy.min(axis=0) - EDGE_METRES)
    high = np.minimum(centres + REACH_METRES, network.vertex_xy.max(axis=0) + EDGE_METRES)
    density = 1000 * around / (high - low).prod(axis=1)
    size = len(network.stretch_way)
    length = np.maximum(np.bincount(stretches, metres, size), 1e-9)
    return np.bincount(stretches, density[cell] * metres, size) / length


def _sums_around(cells: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Over the square of cells within reach of each. They are (east, north), and sorted."""
    (east, north), reach = cells.T, REACH_METRES // CELL_METRES
    column = np.ptp(north) + 2 * reach + 1
    keys, running = east * column + north, np.append(0, np.cumsum(values))
    middles = keys + np.arange(-reach, reach + 1)[:, None] * column
    first, end = np.searchsorted(keys, middles - reach), np.searchsorted(keys, middles + reach + 1)
    return (running[end] - running[first]).sum(axis=0)


def built_up(network: Network) -> np.ndarray:
    """For each stretch, from 0 in open country to 1 in a town."""
    if network not in _KNOWN:
        _KNOWN[network] = np.interp(
            street_density(network), (COUNTRY_DENSITY, TOWN_DENSITY), (0, 1)
        )
    return _KNOWN[network]
