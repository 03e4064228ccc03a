"""Random numbers (SplitMix64) from a state that the caller owns, so threads repeat exactly."""

import numpy as np

from gtsp_core.kernels.compiling import inlined, kernel


@inlined
def _next_bits(state: np.ndarray) -> np.uint64:
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    return (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)


@inlined
def uniform(state: np.ndarray) -> float:
    """A number from [0, 1)."""
    return np.int64(_next_bits(state) >> np.uint64(11)) * 2.0**-53


@inlined
def below(state: np.ndarray, limit: int) -> int:
    """A whole number from 0 to `limit` - 1."""
    return int(np.int64(_next_bits(state) >> np.uint64(33))) * limit >> 31


@kernel
def shuffle(state: np.ndarray, items: np.ndarray, count: int) -> None:
    """Shuffle the first `count` items."""
    for last in range(count - 1, 0, -1):
        other = below(state, last + 1)
        items[last], items[other] = items[other], items[last]
