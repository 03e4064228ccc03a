"""Rounds of annealing on all threads, paced by the run's limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gtsp_core.compiling import working_clock
from gtsp_core.fleet.annealer import Annealer, Stage
from gtsp_core.fleet.model import Translation, translate
from gtsp_core.fleet.screening import servable_clusters
from gtsp_core.fleet_problem import FleetProblem, FleetResult
from gtsp_core.fleet_scoring import score_fleet
from gtsp_core.run import Run

HOT = 1.5  # Temperatures, in costs of a typical arc.
COLD = 0.02
LEGS = 20  # How often in a round the threads compare their plans.
SMALL = 30  # Up to so many clusters, a search that has stopped improving has nothing left to find.
STEPS = 400  # How often in a round the temperature and the penalties are set.
SHORTEST_STEP = 50
LONGEST_STEP = 5000


def search_fleet(
    problem: FleetProblem, run: Run, start: Sequence[Sequence[int]] | None = None
) -> FleetResult:
    """The best plan found within the run's limits. It is never worse than the routes `start`."""
    routes = [[] for _ in problem.vehicles] if start is None else start
    if start is not None:
        score_fleet(problem, start)
    clusters = servable_clusters(problem)
    if clusters:
        routes = _Search(translate(problem, clusters), run).best_routes(routes)
    result = score_fleet(problem, routes)
    run.report(result.cost)
    return replace(result, seconds=run.elapsed())


@dataclass(frozen=True)
class _Budget:
    """So many iterations on each thread, or so many seconds, whichever ends first."""

    iterations: float
    seconds: float

    def part(self, share: float) -> "_Budget":
        return _Budget(self.iterations * share, self.seconds * share)

    def spent_share(self, deadline: float) -> float:
        if self.seconds == math.inf:
            return 0.0
        return 1 - (deadline - working_clock()) / max(self.seconds, 1e-9)


class _Search:
    def __init__(self, translation: Translation, run: Run) -> None:
        self.translation, self.run = translation, run
        self.size = len(translation.model.neighbours)
        threads = 1 if self.size <= 10 else run.threads
        seeds = np.random.SeedSequence(run.seed % 2**64).spawn(threads)
        self.annealers = [Annealer(translation.model, seed) for seed in seeds]

    @property
    def best(self) -> Annealer:
        return min(self.annealers, key=lambda annealer: annealer.best_rank)

    def best_routes(self, start: Sequence[Sequence[int]]) -> list[list[int]]:
        plan = self.translation.to_plan(start)
        self.run.map(lambda annealer: annealer.build(plan, self.run.stop), self.annealers)
        self._report()
        if self.run.iterations is not None:
            self._round(_Budget(self.run.iterations, math.inf))
        else:
            self._rounds_while_useful()
        return self.translation.to_routes(self.best.best_plan)

    def _rounds_while_useful(self) -> None:
        is_small, is_timed = self.size <= SMALL, self.run.time_limit is not None
        iterations = 2000 + (100 * self.size**2 if is_timed or is_small else 300 * self.size)
        patience = 3 if is_small else math.inf if is_timed else 1
        failures = 0
        while failures < patience and not self.run.over():
            *goals, cost = self.best.best_rank
            self._round(_Budget(iterations, self.run.remaining()))
            improved = self.best.best_rank < (*goals, cost if is_small else cost * 0.998)
            failures = 0 if improved else failures + 1
            if not (is_timed or is_small):
                iterations *= 2

    def _round(self, budget: _Budget) -> None:
        self._stage(Stage(0.03, HOT / 2, COLD, strict=True), budget)
        if self.best.best_rank[0] or self.translation.model.wants_fewest:
            self._stage(Stage(0.5, HOT, COLD, strict=False), budget)
            self._stage(Stage(0.44, HOT, COLD, strict=True), budget)
        else:
            self._stage(Stage(0.94, HOT, COLD, strict=False), budget)
        self._stage(Stage(0.03, COLD, COLD / 4, strict=True, final=True), budget)

    def _stage(self, stage: Stage, whole: _Budget) -> None:
        """Anneal from the best plan. After each leg, all threads go on from the cheapest."""
        if self.run.over():
            return
        plan = self.best.best_plan
        for annealer in self.annealers:
            annealer.begin(stage, plan)
        legs = 1 if self.size <= SMALL else math.ceil(LEGS * stage.share)
        budget, began = whole.part(stage.share / legs), working_clock()
        for leg in range(legs):
            deadline = began + budget.seconds * (leg + 1)
            work = partial(self._leg, stage, (leg / legs, 1 / legs), budget, deadline)
            self.run.map(work, self.annealers)
            self._report()
            if self.run.over():
                return
            leader = min(self.annealers, key=lambda annealer: annealer.price)
            for annealer in self.annealers:
                if annealer is not leader:
                    annealer.follow(leader)

    def _leg(
        self,
        stage: Stage,
        span: tuple[float, float],
        budget: _Budget,
        deadline: float,
        annealer: Annealer,
    ) -> None:
        """Take one annealer through the part of the stage that `span` gives: start and width."""
        first, width = span
        steps, total = STEPS * stage.share * width, math.ceil(budget.iterations)
        done, progress, step, iterations = 0, 0.0, 0.0, SHORTEST_STEP
        while done < total and progress < 1 and not self.run.stop[0]:
            iterations = min(iterations, total - done)
            annealer.advance(
                stage, first + width * progress, width * step, iterations, self.run.stop
            )
            done += iterations
            reached = min(1.0, max(done / total, budget.spent_share(deadline)))
            step, progress = reached - progress, reached
            iterations = int(min(max(done / progress / steps, SHORTEST_STEP), LONGEST_STEP))
            if self.run.target is not None and _reportable_cost(annealer) <= self.run.target:
                self.run.stop[0] = 1

    def _report(self) -> None:
        cost = _reportable_cost(self.best)
        if cost < math.inf:
            self.run.report(int(cost))


def _reportable_cost(annealer: Annealer) -> float:
    """A plan that leaves work undone is cheap for the wrong reason, so it meets no target."""
    unserved, _, _, cost = annealer.best_rank
    return math.inf if unserved else cost
