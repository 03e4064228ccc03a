"""Evening the other routes, once the longest can get no shorter."""

import numpy as np

from gtsp_core.fleet.search.crew import Crew
from gtsp_core.fleet.search.state import UNLIMITED

# Routes within this share of the longest are fixed with it. More takes fewer searches, and leaves
# them less even.
ALIKE_DURATIONS = 0.02


def fix_longest(crew: Crew) -> bool:
    """Hold the best plan's longest routes to their durations. Says whether any are left to even."""
    annealer = crew.annealers[0]
    annealer.load(crew.best.plan)
    vehicles = annealer.model.vehicles
    owners, is_free = vehicles["owner"], vehicles["grace"] == 0
    durations = np.bincount(owners, annealer.state.routes["duration"])[owners]
    fixed = is_free & (durations >= (1 - ALIKE_DURATIONS) * durations[is_free].max())
    is_done = len(set(owners[is_free & ~fixed])) < 2
    if is_done:  # The last route has nothing to be evened with, and only has to stay the shortest.
        durations, fixed = np.maximum(durations, durations[fixed].min()), is_free
    most = np.minimum(durations.astype(np.int64), vehicles["max_duration"])
    vehicles["max_duration"][fixed], vehicles["grace"][fixed] = most[fixed], UNLIMITED
    return not is_done
