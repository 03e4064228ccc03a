"""Lines as text: the encoded polyline format, at six decimals."""

from itertools import pairwise

import numpy as np
import shapely

_UNITS_PER_DEGREE = 1_000_000
_PLACES = np.arange(7) * 5  # A step is written five bits to a character.


def encode(shapes: np.ndarray | list[shapely.Geometry]) -> list[str]:
    """A text for each point, line or ring in (lon, lat). The format has latitude first."""
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    units = (points[:, ::-1] * _UNITS_PER_DEGREE).round().astype(np.int64)
    steps = np.diff(units, axis=0, prepend=0)
    is_first = np.diff(owners, prepend=-1) > 0
    steps[is_first] = units[is_first]
    rest = ((steps << 1) ^ (steps >> 63)).astype(np.uint32).reshape(-1, 1) >> _PLACES.astype("u4")
    needed = (rest > 0) | (_PLACES == 0)
    characters = 63 + (rest & 31).astype(np.uint8) + (rest > 31) * np.uint8(32)
    text = characters[needed].tobytes().decode()
    sizes = np.bincount(owners, needed.reshape(-1, 2 * len(_PLACES)).sum(1), len(shapes))
    return [text[start:end] for start, end in pairwise([0, *sizes.cumsum().astype(int).tolist()])]
