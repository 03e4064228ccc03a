"""Run the engine, once or several times within one time limit, while reporting on it."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from threading import Event

from gtsp_core import FleetProblem, FleetResult, solve
from gtsp_core.kernels.compiling import working_clock
from routing_app.planning.inputs import Options

SEARCH_BEGINS, SEARCH_ENDS = 0.15, 0.95  # As shares of the whole job.
_TICK_SECONDS = 0.1  # Less answers a cancel sooner, and calls the caller's functions more often.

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

    def stage(self, words: str, share: float) -> None:
        if self.progress:
            self.progress(words, share)

    def cost(self, cost: float) -> None:
        if self.on_cost:
            self.on_cost(round(cost, 2))


class Searcher:
    """Each run gets a share of the time limit. Only the first tells of its costs, as they fall."""

    def __init__(self, options: Options, units_per_money: float, watch: Watch) -> None:
        self._options, self._units, self._watch = options, units_per_money, watch
        self._began, self._is_first = working_clock(), True

    @property
    def is_cancelled(self) -> bool:
        return bool(self._watch.cancel and self._watch.cancel.is_set())

    def run(
        self, problem: FleetProblem, share: float, start: Routes | None = None, bound: bool = False
    ) -> FleetResult:
        """The engine speaks only when it improves, so it runs aside while we keep time."""
        stop, told = Event(), None
        costs: deque[float | None] = deque([None], maxlen=1)
        tells_costs, self._is_first = self._is_first, False

        def tick() -> None:
            nonlocal told
            self._tell_progress()
            if tells_costs and (cost := costs[-1]) is not None and cost != told:
                self._watch.cost(cost / self._units)
                told = cost
            if self.is_cancelled:
                stop.set()

        def run() -> FleetResult:
            return solve(
                problem,
                "auto" if tells_costs else "search",  # A proof is of no use to a later run.
                time_limit=share * self._options.time_limit,
                seed=self._options.seed,
                start=start,
                bound=bound,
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

    def _tell_progress(self) -> None:
        spent = (working_clock() - self._began) / max(self._options.time_limit, _TICK_SECONDS)
        share = SEARCH_BEGINS + max(spent, 0) * (SEARCH_ENDS - SEARCH_BEGINS)
        self._watch.stage("Searching for the best rounds", min(share, SEARCH_ENDS))
