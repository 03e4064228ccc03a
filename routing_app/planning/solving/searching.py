"""Run the engine while reporting on it, and say how good its answer is."""

from collections import deque
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from threading import Event

from gtsp_core import FleetProblem, FleetResult, solve
from gtsp_core.kernels.compiling import working_clock
from routing_app.planning.inputs import Options
from routing_app.planning.plan import Bound, Plan
from routing_app.planning.problem.day_problem import DayProblem
from routing_app.planning.solving.fixed_order import best_schedule
from routing_app.planning.solving.site_choice import SiteChoice
from routing_app.planning.solving.trimming import within_rules

SEARCH_BEGINS, SEARCH_ENDS = 0.15, 0.95  # As shares of the whole job.
_TICK_SECONDS = 0.1  # Less answers a cancel sooner, and calls the caller's functions more often.
# Of the time limit, for the second search that some sitings need. More mends the rounds better
# around the settled sites, and overruns the limit by as much.
_SETTLING_SHARE = 0.25


@dataclass(frozen=True)
class Watch:
    """How a caller follows and stops the work. Both functions are called on its own thread.

    `progress` gets what is being done, in words for the user, and the share done, from 0 to 1.
    `on_cost` gets the best cost so far whenever it changes, in the vans' currency. Setting
    `cancel` ends the search early with the best plan so far.
    """

    progress: Callable[[str, float], None] | None = None
    cancel: Event | None = None
    on_cost: Callable[[float], None] | None = None

    def stage(self, words: str, share: float) -> None:
        if self.progress:
            self.progress(words, share)

    def cost(self, cost: float) -> None:
        if self.on_cost:
            self.on_cost(round(cost, 2))


def search(
    day: DayProblem,
    site_choice: SiteChoice,
    problem: FleetProblem,
    watch: Watch,
    start: Sequence[Sequence[int]] | None = None,
    pinned: Collection[int] = (),
) -> tuple[FleetProblem, FleetResult]:
    """Solve `problem`, which is the day's or a narrower one. From a `start`, no bound is sought.

    If a box ends up at two sites, it gets one, and the search goes on with that problem.
    """
    units, options = day.units_per_money, day.options
    if start is not None:
        options = replace(options, bound=False)
    result = _run_engine(problem, options, units, watch, start)
    if not site_choice.is_split(result.schedules):
        return problem, result
    problem = site_choice.settled(problem, result.schedules)
    start = []
    for van, schedule in enumerate(result.schedules):
        settled = best_schedule(problem, van, [visit.cluster for visit in schedule.visits])
        start.append(within_rules(problem, van, settled.visits, pinned))
    options = replace(options, bound=False, time_limit=options.time_limit * _SETTLING_SHARE)
    return problem, _run_engine(problem, options, units, Watch(cancel=watch.cancel), start)


def _run_engine(
    problem: FleetProblem,
    options: Options,
    units: float,
    watch: Watch,
    start: Sequence[Sequence[int]] | None,
) -> FleetResult:
    """The engine speaks only when it improves, so it runs aside while this thread keeps time."""
    stop, began = Event(), working_clock()
    costs: deque[float | None] = deque([None], maxlen=1)
    told = None

    def tick() -> None:
        nonlocal told
        spent = min((working_clock() - began) / max(options.time_limit, _TICK_SECONDS), 1)
        share = SEARCH_BEGINS + max(spent, 0) * (SEARCH_ENDS - SEARCH_BEGINS)
        watch.stage("Searching for the best rounds", min(share, SEARCH_ENDS))
        if (cost := costs[-1]) is not None and cost != told:
            watch.cost(cost / units)
            told = cost
        if watch.cancel and watch.cancel.is_set():
            stop.set()

    def run() -> FleetResult:
        return solve(
            problem,
            time_limit=options.time_limit,
            seed=options.seed,
            start=start,
            bound=options.bound,
            progress=lambda news: costs.append(news.cost),
            cancel=stop,
        )

    tick()
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(run)
        try:
            while wait([running], _TICK_SECONDS).not_done:
                tick()
        finally:
            stop.set()
    return running.result()


def useful_bound(problem: FleetProblem, result: FleetResult, plan: Plan) -> Bound | None:
    """The engine's gap, with the bound that it implies in the plan's own units."""
    if result.gap is None or not plan.routes:
        return None
    if problem.objective == "even":
        longest = max(route.duration_seconds for route in plan.routes)
        return Bound("longest_round", round(longest / (1 + result.gap)), result.gap, result.optimal)
    return Bound("cost", round(plan.summary.cost / (1 + result.gap), 2), result.gap, result.optimal)
