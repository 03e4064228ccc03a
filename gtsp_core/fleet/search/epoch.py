"""One epoch: it drafts plans, grafts routes from one into another, and refines the best."""

import numpy as np

from gtsp_core.fleet.search.annealer import Annealer, Found
from gtsp_core.fleet.search.crew import Crew
from gtsp_core.fleet.search.districts import FEWEST_ROUTES
from gtsp_core.fleet.search.grafting.population import cross
from gtsp_core.fleet.search.removal import remove_routes
from gtsp_core.fleet.search.stages import DRAFT, POLISH, REFINE, STRICT, TIMED_DRAFT, Budget, Stage

# Shares of an epoch. Grafting gets what these leave.
END_SHARE = 0.02  # For the first stage, which measures the pace, and again for the polish.
DRAFT_SHARE = 0.5  # More gives grafting better plans to draw on, and less time to do it.
REFINE_SHARE = 0.1  # More settles the best plan further, and tries fewer grafts.

# More gives fewer and better drafts, and more often one long draft in their place.
DRAFT_TRIALS_PER_CLUSTER = 200
# The same where the vehicles' hours matter most, which a rough draft shows as well as a fine one.
SKETCH_TRIALS_PER_CLUSTER = 30
# Clusters. Beyond this, each needs more by the square of the size, since drafts of a large plan
# have little in common until they are very good.
LARGE_DRAFT = 335
FEWEST_DRAFTS = 6  # Over all threads. With time for fewer, one long draft does better.
MOST_DRAFTS = 10  # On each thread. More are more varied, but each is rougher.
FEWEST_ROUTES_TO_GRAFT = 4  # With fewer, a graft only swaps one whole plan for another.
# A draft begins with vehicles dearer by the least fixed cost, held between so many typical arcs.
# More saves a vehicle more often, and ends with too few where they cost little.
LEAST_BIAS_ARCS, MOST_BIAS_ARCS = 2, 8
BIAS_FACTORS = -0.5, 1.5  # Each of several drafts draws one, so that they try different fleets.
# Of a lean draft, for removing routes. More proves a smaller fleet more often, and leaves less time
# to make its routes good.
REMOVAL_SHARE = 0.3
LEAN_BIAS_FACTOR = 2  # More keeps a lean draft lean for longer, even where a vehicle would pay.
# Given routes are only refined if time is short or changing them costs, unless the first stage
# gains this much. More stays near poorer routes.
POOR_START_GAIN = 0.03


def run_epoch(crew: Crew, budget: Budget, from_start: bool = False) -> None:
    first = crew.annealers[0]
    counted, first_cost = first.iterations, crew.best.rank.cost
    crew.improve(STRICT, budget.part(END_SHARE), legs=1)
    trials = (first.iterations - counted) / END_SHARE
    is_good_start = from_start and crew.best.rank.cost > (1 - POOR_START_GAIN) * first_cost
    draft_count = _affordable_drafts(crew, trials, is_good_start)
    has_habits = first.model.requests["change_cost"].any()
    left = 1 - 2 * END_SHARE
    if draft_count and not (is_good_start and has_habits):
        drafts = _draft(crew, draft_count, budget.part(DRAFT_SHARE), trials * DRAFT_SHARE)
        left -= DRAFT_SHARE
        if (
            len(drafts) > 1
            and _route_count(crew) >= FEWEST_ROUTES_TO_GRAFT
            and not _is_counting(crew)
        ):
            cross(crew, drafts, budget.part(left - REFINE_SHARE))
            left = REFINE_SHARE
    elif not is_good_start:
        share = DRAFT_SHARE if _is_counting(crew) else left
        _draft_at_length(crew, budget.part(share))
        left -= share
    if first.model.wants_fewest and not crew.best.rank.unserved:
        left /= 2
        _draft_lean(crew, [crew.best] * len(crew.annealers), budget.part(left), trials * left)
    if left > 0:
        crew.improve(STRICT if _is_counting(crew) else REFINE, budget.part(left))
    crew.improve(POLISH, budget.part(END_SHARE), legs=1)


def _affordable_drafts(crew: Crew, trials: float, is_good_start: bool) -> int:
    """How many each thread can make in an epoch of so many trials. 0, if too few in all."""
    sketches = _hours_matter(crew) and not is_good_start
    each = SKETCH_TRIALS_PER_CLUSTER if sketches else DRAFT_TRIALS_PER_CLUSTER
    needed = 500 + each * crew.size * max(1, crew.size / LARGE_DRAFT) ** 2
    count = min(int(trials * DRAFT_SHARE / needed), MOST_DRAFTS)
    return count if count * len(crew.annealers) >= FEWEST_DRAFTS else 0


def _hours_matter(crew: Crew) -> bool:
    """With windows and dear vehicles, plans differ most in which vehicle works which hours."""
    return crew.annealers[0].model.has_windows and _may_save_vehicles(crew)


def _draft_stage(crew: Crew) -> Stage:
    return TIMED_DRAFT if _hours_matter(crew) else DRAFT


def _is_counting(crew: Crew) -> bool:
    """While a cluster or a vehicle is at stake, penalties soar and leave no care for the cost."""
    return crew.best.rank.unserved > 0 or crew.annealers[0].model.wants_fewest


def _route_count(crew: Crew) -> int:
    return len(np.unique(crew.best.plan["vehicle"]))


def _common_fixed_cost(crew: Crew) -> float:
    """0 for a mixed fleet, which one price on every vehicle would leave with its largest."""
    costs = crew.annealers[0].model.vehicles["fixed_cost"]
    return 0.0 if np.ptp(costs) else float(costs[0])


def _bias(crew: Crew, least_arcs: float) -> float:
    first = crew.annealers[0]
    arc_cost, fixed_cost = first.dials["arc_cost"], first.model.vehicles["fixed_cost"].min()
    return float(np.clip(fixed_cost, least_arcs * arc_cost, MOST_BIAS_ARCS * arc_cost))


def _draft_at_length(crew: Crew, budget: Budget) -> None:
    """One draft on all threads. With few routes, a vehicle more or less matters most instead."""
    stage, bias, threads = _draft_stage(crew), _bias(crew, 0), len(crew.annealers)
    if not bias or threads == 1 or _route_count(crew) >= 2 * FEWEST_ROUTES:
        crew.improve(stage, budget, vehicle_bias=bias if _common_fixed_cost(crew) else 0)
        return
    for annealer, factor in zip(crew.annealers, np.linspace(1, 0, threads), strict=True):
        annealer.begin(stage, crew.best.plan, bias * factor)
    crew.anneal_apart(budget)


def _draft(crew: Crew, count: int, budget: Budget, trials: float) -> list[Found]:
    """Unlike plans that serve all, with the best so far among them.

    Where vehicles are dear, every second one is the one before it with as few as can be.
    """
    drafts, bias, share = [crew.best], _bias(crew, LEAST_BIAS_ARCS), budget.part(1 / count)
    for number in range(count):
        if crew.run.over():
            break
        latest = drafts[-len(crew.annealers) :]
        if number % 2 and _may_save_vehicles(crew) and not any(d.rank.unserved for d in latest):
            drafts += _draft_lean(crew, latest, share, trials / count)
            continue
        for annealer in crew.annealers:
            plan = annealer.build(crew.best.plan[:0])
            annealer.begin(_draft_stage(crew), plan, bias * annealer.random.uniform(*BIAS_FACTORS))
        drafts += crew.anneal_apart(share)
    return list({draft.rank: draft for draft in drafts if not draft.rank.unserved}.values())


def _may_save_vehicles(crew: Crew) -> bool:
    """Without windows, a mixed fleet is better served by changing vehicles than by losing them."""
    model = crew.annealers[0].model
    if model.wants_even or model.vehicles["required"].any():
        return False
    return bool(_bias(crew, 0) if model.has_windows else _common_fixed_cost(crew))


def _draft_lean(crew: Crew, plans: list[Found], budget: Budget, trials: float) -> list[Found]:
    """Each thread takes a plan down to its fewest vehicles. Annealing puts back those that pay.

    Those that stay out are the ones that the busiest hour can do without.
    """
    bias = LEAN_BIAS_FACTOR * _bias(crew, LEAST_BIAS_ARCS)

    def begin(job: tuple[Annealer, Found]) -> Found:
        annealer, found = job
        plan = remove_routes(annealer, found.plan, REMOVAL_SHARE * trials, crew.run.stop)
        annealer.begin(STRICT, plan)
        leanest = annealer.best
        annealer.begin(REFINE, plan, bias)
        return leanest

    for leanest in crew.run.map(begin, zip(crew.annealers, plans, strict=True)):
        crew.keep(leanest)
    return crew.anneal_apart(Budget((1 - REMOVAL_SHARE) * budget.iterations, budget.seconds))
