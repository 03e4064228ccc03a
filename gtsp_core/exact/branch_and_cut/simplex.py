"""HiGHS as a warm simplex solver that stops when the run does."""

from collections.abc import Sequence

import highspy
import numpy as np

from gtsp_core.run import Run

# Between two looks for a cancel. Less stops sooner, but each slice has to start up again.
SLICE_SECONDS = 0.25
FEWEST_SLICE_ITERATIONS = 50  # A slice with fewer is doubled: progress against a prompt cancel.
NO_LIMIT = 2**31 - 1
OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    # Devex: steepest edge would compute its weights afresh after each change of rows.
    "simplex_dual_edge_weight_strategy": 1,
}
Status = highspy.HighsModelStatus
# For each nonzero: which of the new rows or columns has it, where, and its value.
Entries = tuple[np.ndarray, np.ndarray, np.ndarray]


class StoppedError(Exception):
    """The run is over, memory is short, or the solver has failed."""


class Simplex:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.highs = highspy.Highs()
        for name, value in OPTIONS.items():
            self.highs.setOptionValue(name, value)

    def add_rows(self, lower: np.ndarray, upper: np.ndarray, *blocks: Entries) -> None:
        self.highs.addRows(len(lower), lower, upper, *_compressed(len(lower), blocks))

    def add_columns(self, costs: np.ndarray, upper: float, *blocks: Entries) -> None:
        count = len(costs)
        nonzeros, *matrix = _compressed(count, blocks)
        self.highs.addCols(count, costs, np.zeros(count), np.full(count, upper), nonzeros, *matrix)

    def basic(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows and the columns that are in the basis."""
        members = self.highs.getBasicVariables()[1]  # type: ignore[attr-defined]
        return -1 - members[members < 0], members[members >= 0]

    def solve(self) -> None:
        """Reach the optimum. Every program here has one, so any other end is numerical trouble."""
        if self._iterate(NO_LIMIT) != Status.kOptimal:
            self.highs.clearSolver()
            if self._iterate(NO_LIMIT) != Status.kOptimal:
                raise StoppedError

    def estimate(self, iterations: int) -> float:
        """The objective after at most so many dual iterations."""
        self._iterate(iterations)
        return self.highs.getObjectiveValue()

    def _iterate(self, iterations: int) -> Status:
        highs = self.highs
        highs.setOptionValue("simplex_iteration_limit", iterations)
        seconds = SLICE_SECONDS
        while not self.run.over():
            # The limit is on the time of all runs together.
            limit = highs.getRunTime() + min(self.run.remaining(), seconds)
            highs.setOptionValue("time_limit", limit)
            highs.run()
            if (status := highs.getModelStatus()) != Status.kTimeLimit:
                return status
            if highs.getInfo().simplex_iteration_count < FEWEST_SLICE_ITERATIONS:
                seconds *= 2  # Starting up took the whole slice.
        raise StoppedError


def entries(matrix: np.ndarray, first_place: int, scale: float = 1.0) -> Entries:
    """The nonzeros of a matrix that has a line for each new row or column."""
    lines, places = np.divmod(np.flatnonzero(matrix != 0), max(matrix.shape[1], 1))
    return lines, places + first_place, matrix[lines, places] * scale


def _compressed(
    count: int, blocks: Sequence[Entries]
) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    lines, places, values = map(np.concatenate, zip(*blocks, strict=True))
    order = np.argsort(lines, kind="stable")
    return len(order), np.searchsorted(lines[order], np.arange(count)), places[order], values[order]
