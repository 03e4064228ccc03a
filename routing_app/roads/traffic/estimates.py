"""A quick estimate of a whole table of drives in traffic, for the search."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from gtsp_core.fleet.problem import NO_ARC
from routing_app.roads.graph import Halt
from routing_app.roads.traffic.parts import Parts
from routing_app.roads.traffic.profile import HOUR_SECONDS
from routing_app.roads.traffic.timing import RoadTimes


class TableEstimate:
    """Make it once for a table's halts and its free-flow `seconds`, which it does not copy."""

    def __init__(self, times: RoadTimes, halts: Sequence[Halt], seconds: np.ndarray) -> None:
        self._traffic, self._free = times.traffic, seconds
        lanes = times.graph.state_lane[[halt.leaving[0].state for halt in halts]]
        split = times.splitter.split(lanes, np.ones(len(lanes)), np.ones(len(lanes)))
        self._paces = times.paces(Parts(lanes, split / split.sum(axis=1, keepdims=True)))

    def seconds(self, day: str | None, leaving: ArrayLike) -> np.ndarray:
        """A new int32 table, given when a van leaves each halt (or one time for them all)."""
        hours = np.array(self._traffic.hours_from(day))
        at = np.broadcast_to(leaving, len(self._free)) // HOUR_SECONDS
        table = np.empty(self._free.shape, np.int32)
        for row, factor in enumerate(hours[at.astype(int) % len(hours)]):
            ratios, free = self._paces @ (1, factor), self._free[row]
            table[row] = np.where(
                free == NO_ARC, NO_ARC, np.rint(free * (ratios + ratios[row]) / 2)
            )
        return table
