"""Evening the other routes, once the longest can get no shorter."""

import numpy as np

from gtsp_core.fleet.search.crew import Crew
from gtsp_core.fleet.search.state import UNLIMITED

# Routes within this share of the longest are fixed with it. More takes fewer searches, and leaves
# them less even.
ALIKE_DURATIONS = 0.02


def fix_longest(crew: Crew) -> int:
    """Hold the best plan's longest routes to their durations. Returns how many are left free."""
    annealer = crew.annealers[0]
    annealer.load(crew.best.plan)
    vehicles = annealer.model.vehicles
    durations = np.bincount(vehicles["owner"], annealer.state.routes["duration"])[vehicles["owner"]]
    is_free = vehicles["grace"] == 0
    fixed = is_free & (durations >= (1 - ALIKE_DURATIONS) * durations[is_free].max())
    vehicles["max_duration"][fixed], vehicles["grace"][fixed] = durations[fixed], UNLIMITED
    return len(set(vehicles["owner"][is_free & ~fixed]))
