"""TSPLIB's distance functions and matrix layouts."""

from collections.abc import Callable

import numpy as np

BLOCK_CELLS = 2**18  # Distances computed at once: speed against temporary memory.
TSPLIB_PI = 3.141592  # Published optima rest on this rounding.
EARTH_KM = 6378.388

# Each takes points as arrays of shape (axes, rows, 1) and (axes, 1, columns).
Distance = Callable[[np.ndarray, np.ndarray], np.ndarray]


def _nearest(values: np.ndarray) -> np.ndarray:
    return np.floor(values + 0.5)


def _squared(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.square(a - b).sum(axis=0)


def straight_line(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.sqrt(_squared(a, b))


def _euclidean(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return _nearest(straight_line(a, b))


def _manhattan(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return _nearest(np.abs(a - b).sum(axis=0))


def _maximum(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return _nearest(np.abs(a - b).max(axis=0))


def _radians(degrees_minutes: np.ndarray) -> np.ndarray:
    degrees = np.trunc(degrees_minutes)
    return TSPLIB_PI * (degrees + 5 * (degrees_minutes - degrees) / 3) / 180


def _geographical(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    (lat_a, lon_a), (lat_b, lon_b) = _radians(a), _radians(b)
    across = np.cos(lon_a - lon_b)
    cosine = ((1 + across) * np.cos(lat_a - lat_b) - (1 - across) * np.cos(lat_a + lat_b)) / 2
    return np.floor(EARTH_KM * np.arccos(np.clip(cosine, -1, 1)) + 1)


def _crystal(speeds: tuple[float, float, float]) -> Distance:
    """The time for a diffractometer's three motors, the first of which turns full circle."""

    def distance(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        apart = np.abs(a - b)
        apart[0] = np.minimum(apart[0], np.abs(apart[0] - 360))
        return _nearest(100 * (apart / np.reshape(speeds, (3, 1, 1))).max(axis=0))

    return distance


# EDGE_WEIGHT_TYPE: the number of coordinates, and the distance.
DISTANCES: dict[str, tuple[int, Distance]] = {
    "EUC_2D": (2, _euclidean),
    "EUC_3D": (3, _euclidean),
    "MAN_2D": (2, _manhattan),
    "MAN_3D": (3, _manhattan),
    "MAX_2D": (2, _maximum),
    "MAX_3D": (3, _maximum),
    "CEIL_2D": (2, lambda a, b: np.ceil(straight_line(a, b))),
    "ATT": (2, lambda a, b: np.ceil(np.sqrt(_squared(a, b) / 10))),
    "GEO": (2, _geographical),
    "XRAY1": (3, _crystal((1.0, 1.0, 1.0))),
    "XRAY2": (3, _crystal((1.25, 1.5, 1.15))),
}

# EDGE_WEIGHT_FORMAT: whether it lists the upper triangle by rows, and whether it has the diagonal.
# A triangle by columns is the other triangle by rows.
TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_ROW": (False, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_COL": (False, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_COL": (False, True),
    "LOWER_DIAG_COL": (True, True),
}


def from_points(points: np.ndarray, distance: Distance, kind: type = np.int32) -> np.ndarray:
    """The matrix for points of shape (nodes, axes), in 32 bits while they suffice."""
    size = len(points)
    axes = np.ascontiguousarray(points.T)
    costs: np.ndarray = np.empty((size, size), kind)
    step = max(1, BLOCK_CELLS // size)
    for row in range(0, size, step):
        with np.errstate(over="ignore"):
            block = distance(axes[:, row : row + step, None], axes[:, None, :])
        if block.max() >= 2**31:
            costs = costs.astype(np.float64, copy=False)
        costs[row : row + step] = block
    return costs


def weight_count(layout: str, size: int) -> int:
    if layout == "FULL_MATRIX":
        return size * size
    return size * (size + (1 if TRIANGLES[layout][1] else -1)) // 2


def from_weights(weights: np.ndarray, layout: str, size: int) -> np.ndarray:
    if np.all(np.abs(weights) < 2**31) and np.all(weights == np.rint(weights)):
        weights = weights.astype(np.int32)
    if layout == "FULL_MATRIX":
        return weights.reshape(size, size)
    upper, diagonal = TRIANGLES[layout]
    listed = np.tri(size, k=0 if diagonal else -1, dtype=bool)
    listed = listed.T if upper else listed
    costs = np.zeros((size, size), weights.dtype)
    costs[listed] = costs.T[listed] = weights
    return costs
