"""The annealers of a run, one to a thread, taken through stages at the pace of its limits."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import cycle
from operator import attrgetter

import numpy as np

from gtsp_core.fleet.search.annealer import Annealer, Found, Rank
from gtsp_core.fleet.search.districts import divide
from gtsp_core.fleet.search.stages import Budget, Stage
from gtsp_core.fleet.search.translation import Translation
from gtsp_core.run import Run

MOST_FOR_ONE_THREAD = 10  # Clusters. Threads would cost more than they give.
# Trials between two settings of the dials. Fewer steer more closely, and spend more time in Python.
FEWEST_TRIALS_PER_STEP, MOST_TRIALS_PER_STEP = 128, 5000
STEPS = 200  # Such settings in a stage, as far as those two allow.
# How often in a stage the threads join their work and divide the plan afresh. More mixes the
# districts better, and has threads wait more often.
LEGS = 24
_RANK = attrgetter("rank")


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
        self.keep(self.best)
        self._is_divisible = threads > 1 and _is_a_sum(translation)
        if not run.over():  # Load the kernels now, or the first stage would misjudge the pace.
            first.advance(0.0, 0.0, 0, run.stop)
        self.clock = run.elapsed()  # When the last budget was due to end: delays do not add up.

    def improve(
        self, stage: Stage, budget: Budget, legs: int = LEGS, vehicle_bias: float = 0.0
    ) -> None:
        """Take the best plan through a stage, on all threads together."""
        if self.run.over():
            return
        plan, legs = self.best.plan, min(legs, 1 + self.size // 10)
        for annealer in self.annealers:
            annealer.begin(stage, plan, vehicle_bias)
        penalties = self.annealers[0].penalties
        for leg in range(legs):
            teams = self._deal_out(plan, penalties)
            self._run_legs(leg, legs, budget)
            self.keep(_joined([min((one.best for one in team), key=_RANK) for team in teams]))
            leaders = [min(team, key=lambda annealer: annealer.price) for team in teams]
            plan = np.concatenate([leader.plan for leader in leaders])
            penalties = np.exp(np.log([one.penalties for one in leaders]).mean(axis=0)).tolist()
            if self.run.over():
                break
        for annealer in self.annealers:
            annealer.resume(self.best.plan, penalties, None)

    def anneal_apart(self, budget: Budget) -> list[Found]:
        """Let each thread finish the stage that it has begun, and return what each found."""
        self._run_legs(0, 1, budget)
        found = [annealer.best for annealer in self.annealers]
        self.keep(min(found, key=_RANK))
        return found

    def _deal_out(self, plan: np.ndarray, penalties: list[float]) -> list[list[Annealer]]:
        """Give each thread a district of the plan. Those that get the same one form a team."""
        first = self.annealers[0]
        districts: Sequence[np.ndarray | None] = [None]
        if self._is_divisible and len(plan) == len(self.best.plan) == self.size:
            districts = divide(first.whole_model, plan, len(self.annealers), first.random)
        for annealer, district in zip(self.annealers, cycle(districts)):
            annealer.resume(plan, penalties, district if len(districts) > 1 else None)
        return [self.annealers[at :: len(districts)] for at in range(len(districts))]

    def _run_legs(self, leg: int, legs: int, budget: Budget) -> None:
        self.clock += budget.seconds / legs
        self.run.map(partial(self._run_leg, leg, legs, budget.part(1 / legs)), self.annealers)

    def _run_leg(self, leg: int, legs: int, budget: Budget, annealer: Annealer) -> None:
        total, steps = math.ceil(budget.iterations), STEPS / legs
        done, progress, iterations = 0, 0.0, FEWEST_TRIALS_PER_STEP
        step = iterations / max(total, iterations)  # Of the leg, until the pace is known.
        while done < total and progress < 1 and not self.run.stop[0]:
            iterations = min(iterations, total - done)
            began = (leg + progress) / legs
            annealer.advance(began, min(began + step / legs, 1.0), iterations, self.run.stop)
            done += iterations
            reached = budget.spent_share(done, self.clock - self.run.elapsed())
            step, progress = reached - progress, reached
            iterations = int(
                min(max(done / progress / steps, FEWEST_TRIALS_PER_STEP), MOST_TRIALS_PER_STEP)
            )
            if self.run.target is not None and annealer.model is annealer.whole_model:
                rank = annealer.best.rank
                if (
                    not rank.unserved
                    and int(rank.cost) <= self.run.target
                    and rank < self.best.rank
                ):
                    self.run.stop[0] = 1

    def keep(self, found: Found) -> None:
        self.best = min(self.best, found, key=_RANK)
        # A plan that leaves work undone is cheap for the wrong reason, and meets no target.
        if not self.best.rank.unserved:
            self.run.report(int(self.best.rank.cost))


def _joined(parts: list[Found]) -> Found:
    rank = Rank(*map(sum, zip(*(part.rank for part in parts), strict=True)))
    return Found(rank, np.concatenate([part.plan for part in parts]))


def _is_a_sum(translation: Translation) -> bool:
    """Whether a plan's rank is the sum of its districts' ranks, each taken as a plan of its own."""
    problem = translation.problem
    return problem.objective == "cost" and not any(each.required for each in problem.vehicles)
