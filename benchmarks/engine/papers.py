"""Solve the papers' random instances by their own methods, and print our figures beside theirs.

    python -m benchmarks.engine.papers [--only laporte] [--no-exact]

Prints Markdown. Fails if an instance is left unproven, or if `exact` finds another optimum.
"""

import argparse
import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from statistics import fmean

import numpy as np

import gtsp_core
from benchmarks.engine import papers_instances as instances
from benchmarks.engine import papers_published as published
from benchmarks.tables import print_header, print_row
from gtsp_core import Problem
from gtsp_core.exact import arborescence, lagrangian, laporte
from gtsp_core.exact.outcome import Outcome
from gtsp_core.run import Run

TIME_LIMIT = 60
HEADINGS = {
    "arcs_eliminated": "% arcs",
    "nodes_eliminated": "% nodes",
    "bound_strength": "% bound",
    "queued": "queue",
    "longest_queue": "queue",
    "branched": "desc",
    "queued_for_clusters": "sets",
    "queued_for_subtours": "subtours",
    "tsps": "TSPs",
}
LAPORTE_TREE = ("nodes", "queued", "branched", "queued_for_clusters", "queued_for_subtours")
NOON_BEAN = ("bound_strength", "arcs_eliminated", "nodes_eliminated", "assignments")
BY_TOTAL, BY_CLUSTER = ("size", "clusters"), ("clusters", "nodes in each")


def at_least_once(problem: Problem, run: Run) -> Outcome:
    return laporte.solve(problem, run, at_least_once=True)


@dataclass(frozen=True)
class Table:
    """A published table. Its rows give `columns` and then seconds, for each shape of instance."""

    title: str
    rows: dict[tuple[int, int], tuple[float | None, ...]]
    shape: tuple[str, str]
    columns: tuple[str, ...]
    generate: Callable[[np.random.Generator, int, int], Problem]
    method: Callable[[Problem, Run], Outcome]
    repeats: int = 5


TABLES = (
    Table(
        "Laporte, Table 1: Euclidean",
        published.LAPORTE_1,
        BY_TOTAL,
        ("solved", "arcs_eliminated", *LAPORTE_TREE),
        instances.laporte_euclidean,
        laporte.solve,
    ),
    Table(
        "Laporte, Table 2: non-Euclidean, each cluster at least once",
        published.LAPORTE_2,
        BY_TOTAL,
        ("solved", *LAPORTE_TREE),
        instances.laporte_non_euclidean,
        at_least_once,
    ),
    Table(
        "Laporte, Table 3: Table 2's costs compressed",
        published.LAPORTE_3_EUCLIDEAN,
        BY_TOTAL,
        ("nodes", "branched"),
        instances.laporte_compressed,
        laporte.solve,
    ),
    Table(
        "Laporte, Table 3: Table 2's costs as they are",
        published.LAPORTE_3_NON_EUCLIDEAN,
        BY_TOTAL,
        ("nodes", "branched"),
        instances.laporte_non_euclidean,
        at_least_once,
    ),
    Table(
        "Noon and Bean, Table 1: Euclidean",
        published.NOON_BEAN_1_EUCLIDEAN,
        BY_CLUSTER,
        (*NOON_BEAN, "longest_queue", "tsps"),
        instances.noon_bean_euclidean,
        lagrangian.solve,
    ),
    Table(
        "Noon and Bean, Table 1: non-Euclidean",
        published.NOON_BEAN_1_NON_EUCLIDEAN,
        BY_CLUSTER,
        (*NOON_BEAN, "longest_queue", "tsps"),
        instances.noon_bean_non_euclidean,
        lagrangian.solve,
    ),
    Table(
        "Noon and Bean, Table 2: Euclidean, in Laporte's sizes",
        published.NOON_BEAN_2,
        BY_TOTAL,
        ("arcs_eliminated", "assignments"),
        instances.noon_bean_uneven,
        lagrangian.solve,
    ),
    Table(
        "Dimitrijević, Table 1: open paths",
        published.DIMITRIJEVIC_1,
        BY_CLUSTER,
        ("relaxations",),
        instances.dimitrijevic,
        arborescence.solve,
        repeats=10,
    ),
)


def measure(table: Table, problem: Problem, with_exact: bool) -> dict[str, float]:
    """One instance's figures."""
    run = Run(time_limit=TIME_LIMIT, threads=1)
    outcome = table.method(problem, run)
    figures = {**outcome.counts, "seconds": run.elapsed(), "solved": outcome.finished}
    optimum = outcome.lower_bound if outcome.finished else math.nan
    if "root_bound" in figures:
        figures["bound_strength"] = 100 * figures["root_bound"] / optimum if optimum else 100
    figures["failed"] = not outcome.finished
    if with_exact:
        result = gtsp_core.solve(problem, method="exact", time_limit=TIME_LIMIT, threads=1)
        figures["exact"] = result.seconds
        # `exact` visits each cluster once, so more visits may beat it.
        agrees = result.cost >= optimum if table.method is at_least_once else result.cost == optimum
        figures["failed"] = not (result.optimal and agrees)
    return figures


def print_table(table: Table, with_exact: bool) -> int:
    """Print a table, and return how many of its instances failed."""
    columns = (*table.columns, "seconds")
    headings = [*table.shape, *(HEADINGS.get(column, column) for column in columns)]
    headings += ["`exact` mean s", "`exact` longest s"] * with_exact
    print(f"\n### {table.title}")
    print_header(*headings)
    failures = 0
    for shape, theirs in table.rows.items():
        seeds = (np.random.default_rng([*shape, repeat]) for repeat in range(table.repeats))
        runs = [measure(table, table.generate(rng, *shape), with_exact) for rng in seeds]
        cells = [str(number) for number in shape]
        for column, figure in zip(columns, theirs, strict=True):
            values = [run[column] for run in runs]
            digits = 4 if column == "seconds" else 1
            ours = sum(values) if column == "solved" else f"{fmean(values):.{digits}f}"
            cells.append(f"{ours} ({'?' if figure is None else figure})")
        if with_exact:
            seconds = [run["exact"] for run in runs]
            cells += [f"{fmean(seconds):.3f}", f"{max(seconds):.3f}"]
        print_row(*cells)
        failures += sum(bool(run["failed"]) for run in runs)
    total = len(table.rows) * table.repeats
    print(f"\n{total - failures} of {total} instances proven optimal.")
    return failures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", default="", help="the tables whose title holds this text")
    parser.add_argument("--no-exact", action="store_true", help="leave out the `exact` method")
    options = parser.parse_args()
    tables = [table for table in TABLES if options.only.lower() in table.title.lower()]
    if not tables:
        parser.error(f"no table has {options.only!r} in its title")
    with_exact = not options.no_exact
    for table in tables:  # Load the kernels before any clock runs.
        measure(table, table.generate(np.random.default_rng(0), *max(table.rows)), with_exact)
    print("Each cell is our mean, then the published one in brackets. The published seconds are")
    print("those of a CYBER 173 (Laporte) or a VAX 8800, and the published means leave out the")
    print("instances that the authors could not finish.")
    return int(sum(print_table(table, with_exact) for table in tables) > 0)


if __name__ == "__main__":
    sys.exit(main())
