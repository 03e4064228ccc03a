"""Prove GTSPLIB instances with the method `exact`, bound Portland, and race OR-Tools CP-SAT.

    python -m benchmarks.engine.exact [--only small medium portland peer] [--peers PYTHON]

Prints Markdown. Each run has one thread. Fails if a bound or a proof contradicts a known value.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.tables import print_header, print_row
from gtsp_core import Problem, solve
from gtsp_core.formats import read_fleet, read_problem

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
SECONDS = {"small": 30, "medium": 300, "portland": 60, "peer": 30}
CLUSTERS = {"small": range(1, 41), "medium": range(41, 90)}
PEER_SAMPLE = ("11eil51", "14ft70", "16pr76", "20kroA100", "26bier127", "39rat195")
PORTLAND = "portland-one-van"


@dataclass(frozen=True)
class Figures:
    cost: float | None
    lower_bound: float | None
    optimal: bool
    seconds: float
    cpu_seconds: float

    def cells(self) -> list[object]:
        gap = f"{self.cost / self.lower_bound - 1:.2%}" if self.cost and self.lower_bound else None
        verdict = "proven" if self.optimal else gap
        return [
            self.cost,
            self.lower_bound,
            verdict,
            f"{self.seconds:.2f}",
            f"{self.cpu_seconds:.2f}",
        ]


def warm_up() -> None:
    """Compile or load the kernels, so that no instance pays for it."""
    for count, width in ((12, 3), (4, 30)):
        costs = np.random.default_rng(0).integers(1000, size=(count * width, count * width))
        solve(Problem(costs, np.arange(count * width).reshape(count, width)), "exact", threads=1)


def run_ours(path: Path, seconds: float) -> Figures:
    problem = read_problem(path) if path.suffix == ".gtsp" else read_fleet(path)
    began = time.process_time()
    result = solve(problem, "exact", time_limit=seconds, threads=1)
    used = time.process_time() - began
    return Figures(result.cost, result.lower_bound, result.optimal, result.seconds, used)


def run_peer(python: str, path: Path, seconds: float) -> Figures:
    problem = read_problem(path)
    with tempfile.TemporaryDirectory() as folder:
        given = Path(folder) / "problem.json"
        given.write_text(
            json.dumps({"costs": problem.costs.tolist(), "clusters": problem.clusters})
        )
        command = [
            python,
            str(Path(__file__).with_name("exact_cp_sat.py")),
            str(given),
            str(seconds),
        ]
        answer = json.loads(subprocess.check_output(command, timeout=2 * seconds + 60))
    tour = answer.pop("tour")
    return Figures(problem.cost(tour) if tour else None, **answer)


def print_heading(title: str, *columns: str) -> None:
    print(f"\n### {title}")
    print_header(*columns)


class Benchmark:
    COLUMNS = ("cost", "bound", "gap", "seconds", "CPU seconds")

    def __init__(self, options: argparse.Namespace, pool: ProcessPoolExecutor) -> None:
        self.options, self.pool = options, pool
        with (options.data / "gtsplib" / "best-known.csv").open() as file:
            rows = list(csv.DictReader(file))
        self.known = {row["instance"]: int(row["best_known"]) for row in rows}
        self.clusters = {row["instance"]: int(row["clusters"]) for row in rows}
        self.faults: list[str] = []

    def path(self, name: str) -> Path:
        if name == PORTLAND:
            return self.options.data / "fleet" / f"{name}.json.gz"
        return self.options.data / "gtsplib" / f"{name}.gtsp"

    def names(self, part: str) -> list[str]:
        if part == "portland":
            names = [PORTLAND]
        elif part == "peer":
            names = list(PEER_SAMPLE)
        else:
            names = [name for name, count in self.clusters.items() if count in CLUSTERS[part]]
        return [name for name in names if name in (self.options.instances or names)]

    def ours(self, names: list[str], seconds: float) -> Iterator[tuple[str, Figures]]:
        runs = self.pool.map(run_ours, map(self.path, names), [seconds] * len(names))
        for name, figures in zip(names, runs, strict=True):
            if name in self.known and (figures.lower_bound or 0) > self.known[name]:
                self.faults.append(f"{name}: the bound is above the best known cost")
            yield name, figures

    def prove(self, part: str, names: list[str], seconds: float) -> None:
        print_heading(f"{part}: {seconds:g} s each", "instance", "best known", *self.COLUMNS)
        proven = 0
        for name, figures in self.ours(names, seconds):
            print_row(name, self.known.get(name), *figures.cells())
            proven += figures.optimal
        print(f"\nProven: {proven} of {len(names)}.")

    def race(self, names: list[str], seconds: float) -> None:
        title = f"OR-Tools CP-SAT: {seconds:g} s each"
        print_heading(title, "instance", *self.COLUMNS, "our seconds", "times faster")
        ours = dict(self.ours(names, seconds))
        paths, count = map(self.path, names), len(names)
        peers = self.pool.map(run_peer, [self.options.peers] * count, paths, [seconds] * count)
        for name, peer in zip(names, peers, strict=True):
            own, ratio = ours[name], None
            if own.optimal:
                ratio = f"{'' if peer.optimal else 'over '}{peer.seconds / own.seconds:.0f}"
                if peer.optimal and peer.cost != own.cost:
                    self.faults.append(f"{name}: the two proofs disagree")
            print_row(name, *peer.cells(), f"{own.seconds:.2f}", ratio)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--only", nargs="+", choices=SECONDS, default=list(SECONDS), help="the parts to run")
    add("--instances", nargs="+", metavar="NAME", help="run only these")
    add("--seconds", type=float, help="lower every time limit to this")
    add("--jobs", type=int, default=1, help="how many instances to run at once")
    add("--peers", metavar="PYTHON", help="an interpreter that has ortools")
    add("--data", type=Path, default=DATA, help="the folder that holds gtsplib/ and fleet/")
    options = parser.parse_args()
    if not (options.data / "gtsplib" / "best-known.csv").is_file():
        parser.error(f"{options.data} has no gtsplib/best-known.csv")
    with ProcessPoolExecutor(options.jobs, initializer=warm_up) as pool:
        benchmark = Benchmark(options, pool)
        for part in options.only:
            names, seconds = benchmark.names(part), min(SECONDS[part], options.seconds or np.inf)
            if part == "peer" and not options.peers:
                print("\nCP-SAT was not run: pass --peers.")
            elif names and part == "peer":
                benchmark.race(names, seconds)
            elif names:
                benchmark.prove(part, names, seconds)
    for fault in benchmark.faults:
        print(fault, file=sys.stderr)
    return 1 if benchmark.faults else 0


if __name__ == "__main__":
    sys.exit(main())
