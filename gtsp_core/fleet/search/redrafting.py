"""Drafting a few neighbouring routes again and again, and keeping each draft that is better.

Which vehicle serves which part at which hours is settled early in a draft, partly by luck, and a
longer draft hardly changes that. Here each part of a plan gets many draws of its own.
"""

from functools import partial

import numpy as np

from gtsp_core.fleet.search.annealer import Annealer
from gtsp_core.fleet.search.crew import Crew
from gtsp_core.fleet.search.districts import gather
from gtsp_core.fleet.search.stages import REDRAFT, Budget

# Clusters in a district: a draw from this range. More allows larger changes, but drafts them worse.
DISTRICT_SIZES = 50, 140
TRIALS = 4000  # For a district. More gives better drafts, and fewer.


def redraft(crew: Crew, budget: Budget) -> None:
    """The best plan must serve every cluster, and its rank be the sum of its districts' ranks."""
    first, visits, trials = crew.annealers[0], np.zeros(crew.size), 0
    for annealer in crew.annealers:
        annealer.begin(REDRAFT, crew.best.plan)
    crew.clock += budget.seconds
    while budget.spent_share(trials, crew.clock - crew.run.elapsed()) < 1 and not crew.run.over():
        plan, sizes = crew.best.plan, first.random.uniform(*DISTRICT_SIZES, len(crew.annealers))
        districts = gather(first.whole_model, plan, sizes, visits, first.random)
        is_drawn = np.any(districts, axis=0)[plan["vehicle"]]
        visits[plan["cluster"][is_drawn]] += 1
        jobs = zip(crew.annealers, districts, strict=False)
        parts = crew.run.map(partial(_better_part, plan, crew.run.stop), jobs)
        plan = np.concatenate([plan[~is_drawn], *parts])
        for annealer in crew.annealers:
            annealer.resume(plan, annealer.penalties, None)
        crew.keep(first.best)
        trials += TRIALS


def _better_part(
    plan: np.ndarray, stop: np.ndarray, job: tuple[Annealer, np.ndarray]
) -> np.ndarray:
    annealer, district = job
    annealer.resume(plan, annealer.penalties, district)
    return annealer.run_through(REDRAFT, TRIALS, stop).plan
