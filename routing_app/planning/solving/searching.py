"""Run the engine, once or several times within one time limit, while reporting on it."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from threading import Event
from typing import Any

from gtsp_core import FleetProblem, FleetResult, Risk, solve
from gtsp_core.kernels.compiling import working_clock
from routing_app.planning.inputs import Options
from routing_app.planning.solving.by_method import solve_by
from routing_app.roads.large_tables import page_out
from routing_app.roads.threads import TICK_SECONDS, run_aside

SEARCH_BEGINS, SEARCH_ENDS = 0.15, 0.95  # As shares of the whole job.

Routes = Sequence[Sequence[int]]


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

    @property
    def is_cancelled(self) -> bool:
        return bool(self.cancel and self.cancel.is_set())

    def stage(self, words: str, share: float) -> None:
        if self.progress:
            self.progress(words, share)

    def cost(self, cost: float) -> None:
        if self.on_cost:
            self.on_cost(round(cost, 2))


class Searcher:
    """Each run gets a share of the time limit.

    Only the first uses the `method`, and tells of its costs as they fall. After it, `made_by` names
    the method that gave its routes, and `proved` says whether none are better for its problem.
    """

    def __init__(
        self, options: Options, units_per_money: float, watch: Watch, method: str = "auto"
    ) -> None:
        self._method, self.made_by, self.proved = method, "search", False
        self._options, self._units, self._watch = options, units_per_money, watch
        self._began, self._is_first = working_clock(), True

    @property
    def is_cancelled(self) -> bool:
        return self._watch.is_cancelled

    def run(
        self,
        problem: FleetProblem,
        share: float,
        start: Routes | None = None,
        bound: bool = False,
        risk: Risk | None = None,
    ) -> FleetResult:
        told = None
        costs: deque[float | None] = deque([None], maxlen=1)
        tells_costs, self._is_first = self._is_first, False

        def tick() -> bool:
            nonlocal told
            page_out()  # The engine copies what it needs of the tables.
            self._tell_progress()
            if tells_costs and (cost := costs[-1]) is not None and cost != told:
                self._watch.cost(cost / self._units)
                told = cost
            return self.is_cancelled

        def run(stop: Event) -> FleetResult:
            limits: dict[str, Any] = {
                "time_limit": share * self._options.time_limit,
                "seed": self._options.seed,
                "bound": bound and self._method != "search",
                "progress": lambda news: costs.append(news.cost),
                "cancel": stop,
            }
            if tells_costs:
                self.made_by, result = solve_by(self._method, problem, start, limits, risk)
                self.proved = result.optimal
                return result
            # A proof is of no use now.
            return solve(problem, "search", start=start, risk=risk, **limits)

        return run_aside(run, tick)  # The engine itself speaks only when it improves.

    def _tell_progress(self) -> None:
        spent = (working_clock() - self._began) / max(self._options.time_limit, TICK_SECONDS)
        share = SEARCH_BEGINS + max(spent, 0) * (SEARCH_ENDS - SEARCH_BEGINS)
        self._watch.stage("Searching for the best rounds", min(share, SEARCH_ENDS))
