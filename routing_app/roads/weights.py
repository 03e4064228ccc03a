"""A drive's weight: what it had better avoid, then time, then length, packed into one integer.

Adding weights adds all three, and comparing them compares in that order. So one search finds the
quickest drive that keeps off restricted roads where it can, and its length too.
"""

import numpy as np
from numpy.typing import ArrayLike

FIELD_BITS = 26  # Room for 186 hours and for 6,700 km.
FIELD_MASK = (1 << FIELD_BITS) - 1
# Finer ticks round less at each turn, and leave room for shorter drives.
TICKS_PER_SECOND = 100
TICKS_PER_METRE = 10
# What a drive avoids at any cost in time, from the least bad on. The field has room for 512.
AWKWARD_TURN = 1 << 2 * FIELD_BITS
RESTRICTED_ENTRY = 2 * AWKWARD_TURN
TIMED_ENTRY = 16 * AWKWARD_TURN
UNREACHED = 1 << 61  # Twice this still fits in 64 bits.


def pack(seconds: ArrayLike, metres: ArrayLike) -> np.ndarray:
    time = np.rint(np.multiply(seconds, TICKS_PER_SECOND)).astype(np.int64)
    length = np.rint(np.multiply(metres, TICKS_PER_METRE)).astype(np.int64)
    return (time << FIELD_BITS) + length


def whole_units(weights: np.ndarray, missing: int) -> tuple[np.ndarray, np.ndarray]:
    """Seconds and metres, rounded to int32, with `missing` where there is no drive."""
    seconds = ((weights >> FIELD_BITS) & FIELD_MASK).astype(np.int32) + TICKS_PER_SECOND // 2
    metres = (weights & FIELD_MASK).astype(np.int32) + TICKS_PER_METRE // 2
    seconds //= TICKS_PER_SECOND
    metres //= TICKS_PER_METRE
    unreached = weights >= UNREACHED
    seconds[unreached] = metres[unreached] = missing
    return seconds, metres


def seconds_of(weights: np.ndarray) -> np.ndarray:
    ticks = (weights >> FIELD_BITS) & FIELD_MASK
    return np.where(weights < UNREACHED, ticks / TICKS_PER_SECOND, np.inf)


def metres_of(weights: np.ndarray) -> np.ndarray:
    return np.where(weights < UNREACHED, (weights & FIELD_MASK) / TICKS_PER_METRE, np.inf)
