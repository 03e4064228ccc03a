"""Lines as text: the encoded polyline format, at six decimals."""

from itertools import pairwise

import numpy as np
import shapely

from routing_app.roads.arrays import firsts, firsts_of_sorted

_UNITS_PER_DEGREE = 1_000_000
_LIMITS = 32 ** np.arange(1, 7)  # A step is written five bits to a character.


def encode(shapes: np.ndarray | list[shapely.Geometry]) -> list[str]:
    """A text for each point, line or ring in (lon, lat). The format has latitude first."""
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    units = (points[:, ::-1] * _UNITS_PER_DEGREE).round().astype(np.int64)
    steps = np.diff(units, axis=0, prepend=0)
    is_first = np.diff(owners, prepend=-1) > 0
    steps[is_first] = units[is_first]
    rest = ((steps << 1) ^ (steps >> 63)).ravel()
    starts = firsts(1 + np.searchsorted(_LIMITS, rest, "right"))
    characters, at = np.empty(starts[-1], np.uint8), starts[:-1]
    while len(rest):
        goes_on = rest > 31
        characters[at] = 63 + (rest & 31) + 32 * goes_on
        rest, at = rest[goes_on] >> 5, at[goes_on] + 1
    text, edges = characters.tobytes().decode(), starts[2 * firsts_of_sorted(owners, len(shapes))]
    return [text[start:end] for start, end in pairwise(edges.tolist())]
