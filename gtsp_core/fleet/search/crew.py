"""The annealers of a run, one to a thread, taken through stages at the pace of its limits."""

import math
from functools import partial

import numpy as np

from gtsp_core.fleet.search.annealer import Annealer, Found
from gtsp_core.fleet.search.stages import Budget, Stage
from gtsp_core.fleet.search.translation import Translation
from gtsp_core.run import Run

MOST_FOR_ONE_THREAD = 10  # Clusters. Threads would cost more than they give.
# Trials between two settings of the dials. Fewer steer more closely, and spend more time in Python.
FEWEST_TRIALS_PER_STEP, MOST_TRIALS_PER_STEP = 50, 5000


class Crew:
    def __init__(self, translation: Translation, run: Run, start: np.ndarray) -> None:
        self.run = run
        self.size = len(translation.model.neighbours)
        threads = 1 if self.size <= MOST_FOR_ONE_THREAD else run.threads
        seeds = np.random.SeedSequence(run.seed % 2**64).spawn(threads)
        self.annealers = [Annealer(translation, seed) for seed in seeds]
        first = self.annealers[0]
        first.build(start)
        self.best = first.best
        self._collect()
        if not run.over():  # Load the kernels now, or the first stage would misjudge the pace.
            first.advance(0.0, 0.0, 0, run.stop)
        self.clock = run.elapsed()  # When the last budget was due to end: delays do not add up.

    def improve(self, stage: Stage, budget: Budget) -> list[Found]:
        """Take the best plan through a stage, and return what each thread found."""
        if self.run.over():
            return []
        for annealer in self.annealers:
            annealer.begin(stage, self.best.plan)
        return self.anneal(budget)

    def anneal(self, budget: Budget) -> list[Found]:
        """Finish the stage that all have begun, and return what each found."""
        legs = min(self.annealers[0].stage.legs, 1 + self.size // 10)
        for leg in range(legs):
            if leg:
                self._follow_the_cheapest()
            self.clock += budget.seconds / legs
            self.run.map(partial(self._run_leg, leg, legs, budget.part(1 / legs)), self.annealers)
            found = self._collect()
            if self.run.over():
                break
        return found

    def _run_leg(self, leg: int, legs: int, budget: Budget, annealer: Annealer) -> None:
        total, steps = math.ceil(budget.iterations), annealer.stage.steps / legs
        done, progress, step, iterations = 0, 0.0, 0.0, FEWEST_TRIALS_PER_STEP
        while done < total and progress < 1 and not self.run.stop[0]:
            iterations = min(iterations, total - done)
            annealer.advance((leg + progress) / legs, step / legs, iterations, self.run.stop)
            done += iterations
            reached = budget.spent_share(done, self.clock - self.run.elapsed())
            step, progress = reached - progress, reached
            iterations = int(
                min(max(done / progress / steps, FEWEST_TRIALS_PER_STEP), MOST_TRIALS_PER_STEP)
            )
            if self.run.target is not None:
                rank = annealer.best.rank
                if not rank.unserved and rank.cost <= self.run.target and rank < self.best.rank:
                    self.run.stop[0] = 1

    def _follow_the_cheapest(self) -> None:
        leader = min(self.annealers, key=lambda annealer: annealer.price)
        for annealer in self.annealers:
            if annealer is not leader:
                annealer.follow(leader)

    def _collect(self) -> list[Found]:
        found = [annealer.best for annealer in self.annealers]
        self.best = min(self.best, *found, key=lambda one: one.rank)
        # A plan that leaves work undone is cheap for the wrong reason, and meets no target.
        if not self.best.rank.unserved:
            self.run.report(int(self.best.rank.cost))
        return found
