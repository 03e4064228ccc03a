"""Helpers for lists of lists held in flat arrays: list i is `items[first[i]:first[i + 1]]`."""

import numpy as np
from numpy.typing import ArrayLike


def firsts(counts: ArrayLike) -> np.ndarray:
    """Where each list starts, and where the last one ends, given their lengths."""
    return np.concatenate(([0], np.cumsum(counts, dtype=np.int64)))


def firsts_of_sorted(owners: np.ndarray, lists: int) -> np.ndarray:
    """The same, given the list that each item belongs to."""
    return firsts(np.bincount(owners, minlength=lists))


def spread(starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """All the ranges from `starts` up to `ends`, as (which range, value)."""
    counts = ends - starts
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (starts - firsts(counts)[:-1])[owners]
