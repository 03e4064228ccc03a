"""A population of whole plans, in which each is improved with the routes of the others."""

import math
from functools import partial

import numpy as np

from gtsp_core.fleet.search.annealer import Annealer, Found
from gtsp_core.fleet.search.crew import Crew
from gtsp_core.fleet.search.grafting.grafts import make_graft, vehicle_traits
from gtsp_core.fleet.search.grafting.matching import Match, find_match, new_match
from gtsp_core.fleet.search.grafting.members import Member, describe
from gtsp_core.fleet.search.stages import Budget

# What a seam is taken to cost, in typical hops: a draw from this range. More keeps to safe grafts,
# and passes over bold ones.
TOLLS = 0.6, 1.4
DONORS = 6  # Searched for each graft. More finds a better one, and takes longer.
TRIALS_PER_GRAFT, TRIALS_PER_SEAM = 30, 18  # More mends each graft better, and tries fewer.
SEAM_NEIGHBOURS = 6  # Trials are made around these. More spreads them wider, and thinner.
OVERHEAD_TRIALS = 100  # What finding and making a graft takes, in trials.
# That a thread spends on one plan. Fewer shares its gains sooner, and has threads wait more often.
TURN_TRIALS = 4000


def cross(crew: Crew, plans: list[Found], budget: Budget) -> None:
    """Graft into the plans, ever more often into the best ones. They must serve every cluster."""
    members = [describe(crew.annealers[0], found) for found in plans]
    traits = vehicle_traits(crew.annealers[0].model)
    matches = [new_match(min(len(traits), crew.size)) for _ in crew.annealers]
    crew.clock += budget.seconds
    trials, progress, random = 0, 0.0, crew.annealers[0].random
    while progress < 1 and not crew.run.over():
        members.sort(key=lambda member: member.found.rank)
        reach = max(len(crew.annealers), math.ceil(len(members) * (1 - progress)))
        odds = 1 / np.arange(1, min(reach, len(members)) + 1) ** 0.5
        bases = random.choice(len(odds), min(len(matches), len(odds)), False, odds / odds.sum())
        jobs = zip(crew.annealers, matches, bases.tolist(), strict=False)
        for base, member in zip(
            bases, crew.run.map(partial(_take_turn, crew, members, traits), jobs), strict=True
        ):
            if all(member.found.rank != other.found.rank for other in members):
                members[base] = member
                crew.keep(member.found)
        trials += TURN_TRIALS
        progress = budget.spent_share(trials, crew.clock - crew.run.elapsed())


def _take_turn(
    crew: Crew, members: list[Member], traits: np.ndarray, job: tuple[Annealer, Match, int]
) -> Member:
    annealer, match, index = job
    base, donors, random = members[index], members[:index] + members[index + 1 :], annealer.random
    usual_costs = np.mean([member.shares for member in members], axis=0)
    outline, outlines = base.outline(usual_costs), [each.outline(usual_costs) for each in donors]
    trials = 0
    while trials < TURN_TRIALS and not crew.run.stop[0]:
        trials += OVERHEAD_TRIALS
        toll, least, donor = annealer.hop_cost * random.uniform(*TOLLS), math.inf, None
        for at in random.permutation(len(donors))[:DONORS]:
            score = find_match(outline, outlines[at], match, toll, least, annealer.state.random)
            if score < least:
                least, donor = score, donors[at]
        if donor is None:
            continue
        own_routes, donor_routes = match.take_best()
        replaced, taken = np.zeros((2, len(traits)), bool)
        replaced[base.vehicles[own_routes]] = taken[donor.vehicles[donor_routes]] = True
        scion = donor.found.plan[taken[donor.found.plan["vehicle"]]]
        graft = make_graft(annealer.model, traits, base.found.plan, replaced, scion)
        focus = annealer.model.neighbours[graft.seams, :SEAM_NEIGHBOURS]
        effort = TRIALS_PER_GRAFT + TRIALS_PER_SEAM * len(graft.seams)
        focus = np.unique(focus) if len(focus) else scion["cluster"]
        found = annealer.mend(graft.plan, graft.lacking, focus, effort, crew.run.stop)
        trials += effort
        if found.rank < base.found.rank:
            base = describe(annealer, found)
            outline = base.outline(usual_costs)
    return base
