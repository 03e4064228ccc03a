"""Doing without vehicles, by counting absences (Christiaens and Vanden Berghe, 2020).

Annealing opens a route in one trial, but closes one only if all its stops fit in elsewhere at once.
Here a route is dissolved first. The longer one of its clusters waits the more it is worth, so the
awkward ones push easier ones out until all have a place.
"""

import numpy as np

from gtsp_core.fleet.search.annealer import Annealer
from gtsp_core.fleet.search.districts import confine
from gtsp_core.fleet.search.stages import STRICT
from gtsp_core.fleet.search.state import NOBODY

TRIALS_PER_COUNT = 32  # Fewer ends a stalemate sooner, and spends more time in Python.
NEAR_ABSENT = 12  # Trials are made around so many neighbours. More makes room from further away.
# Of the strict stage, whose temperature is held there. Later keeps the routes short, which leaves
# room in them, and varies them less.
PROGRESS = 0.5


def remove_routes(
    annealer: Annealer, plan: np.ndarray, trials: float, stop: np.ndarray
) -> np.ndarray:
    """A legal plan that serves all, like `plan`, with as few vehicles as so many trials find."""
    whole, last = annealer.whole_model, annealer.iterations + trials
    owners = whole.vehicles["owner"]
    annealer.begin(STRICT, plan)
    while annealer.iterations < last and not stop[0]:
        drivers, sizes = np.unique(owners[plan["vehicle"]], return_counts=True)
        if len(drivers) == 1:
            break
        dissolved = (sizes * annealer.random.uniform(1, 2, len(sizes))).argmin()
        stays = np.isin(owners, np.delete(drivers, dissolved))
        annealer.model = confine(whole, stays, np.arange(annealer.size))
        annealer.load(plan[stays[plan["vehicle"]]])
        while annealer.tally["unserved"] and annealer.iterations < last and not stop[0]:
            _count_absences(annealer)
            annealer.advance(PROGRESS, PROGRESS, TRIALS_PER_COUNT, stop)
        if not annealer.tally["unserved"]:
            plan = annealer.plan
    annealer.model = whole
    return plan


def _count_absences(annealer: Annealer) -> None:
    absent = np.flatnonzero(annealer.state.stops["vehicle"][: annealer.size] == NOBODY)
    annealer.model.requests["worth"][absent] += 1
    annealer.tally["unserved"] += len(absent)
    annealer.tally["kept_unserved"] += len(absent)
    annealer.focus_on(np.unique(annealer.model.neighbours[absent, :NEAR_ABSENT]))
