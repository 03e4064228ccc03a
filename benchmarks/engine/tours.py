"""Measure the one-tour search on GTSPLIB and on road instances, and print Markdown tables.

    python -m benchmarks.engine.tours --peers PYTHON [PART ...]

GTSPLIB runs stop at the best known cost, so a gap is rarely negative though more time may beat it.
"""

import argparse
import csv
import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.engine.tour_peers import compare
from benchmarks.tables import print_header, print_row
from gtsp_core import Problem, Result, solve
from gtsp_core.formats import read_fleet, read_problem
from gtsp_core.tour.search.restarts import load_kernels
from gtsp_core.transforms.one_vehicle import to_vehicle_tour

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT.parent / "shared" / "data"
THREADS = 2
SEEDS = (1, 2, 3)
ROAD_SECONDS = {"portland-one-van": 3, "columbus-one-van": 10, "porto-one-van": 20}
PEER_SAMPLE = ("89pcb442", "157rat783", "portland-one-van", "columbus-one-van", "porto-one-van")


def best_known(fewest: int, most: int) -> dict[str, int]:
    with (DATA / "gtsplib" / "best-known.csv").open() as file:
        rows = sorted(csv.DictReader(file), key=lambda row: int(row["clusters"]))
    chosen = [row for row in rows if fewest <= int(row["clusters"]) <= most]
    return {row["instance"]: int(row["best_known"]) for row in chosen}


def glkh_seconds() -> dict[str, float]:
    """GLKH's times, from the table that comes with the data."""
    known = best_known(31, 217)
    cells = [cell.strip() for cell in (DATA / "README.md").read_text("utf-8").split("|")]
    return {cell: float(cells[at + 1]) for at, cell in enumerate(cells) if cell in known}


def load(name: str) -> Problem:
    if name in ROAD_SECONDS:
        return to_vehicle_tour(read_fleet(DATA / "fleet" / f"{name}.json.gz")).problem
    return read_problem(DATA / "gtsplib" / f"{name}.gtsp")


def run(problem: Problem, seconds: float, seed: int, target: int | None = None) -> Result:
    return solve(problem, time_limit=seconds, seed=seed, target=target, threads=THREADS)


def medium() -> None:
    print_header("31 to 217 clusters, 10 s", "best known", "reached", "gap", "seconds", "GLKH")
    gaps, ratios, glkh = [], [], glkh_seconds()
    for name, best in best_known(31, 217).items():
        problem = load(name)
        results = [run(problem, 10, seed, best) for seed in SEEDS]
        own = [result.cost / best - 1 for result in results]
        seconds = statistics.mean(result.seconds for result in results)
        gaps += own
        ratios += [glkh[name] / seconds] if name in glkh else []
        reached = f"{sum(gap <= 0 for gap in own)} of {len(own)}"
        gap = f"{statistics.mean(own):.3%}"
        print_row(name, best, reached, gap, f"{seconds:.3f}", glkh.get(name, ""))
    reached = f"{sum(gap <= 0 for gap in gaps)} of {len(gaps)}"
    speed_up = f"{statistics.geometric_mean(ratios):.0f} times ours (geometric mean)"
    print_row("all", "", reached, f"{statistics.mean(gaps):.4%}", "", speed_up)


def large() -> None:
    print_header("218 to 900 clusters, 60 s", "best known", "cost", "gap", "seconds")
    gaps = []
    for name, best in best_known(218, 900).items():
        result = run(load(name), 60, SEEDS[0], best)
        gaps.append(result.cost / best - 1)
        print_row(name, best, result.cost, f"{gaps[-1]:.3%}", f"{result.seconds:.1f}")
    print_row("mean", "", "", f"{statistics.mean(gaps):.3%}", "")


def whole_process(name: str, *options: object) -> tuple[dict, float, float]:
    """What `gtsp solve` prints, its wall time, and its peak memory in MB."""
    path = DATA / "gtsplib" / f"{name}.gtsp"
    command = [sys.executable, "-m", "gtsp_core.cli", "solve", path, "--json", *map(str, options)]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        printed = json.loads(process.stdout.read())
        usage = os.wait4(process.pid, 0)[2]
    return printed, time.perf_counter() - began, usage.ru_maxrss / 1024


def processes() -> None:
    print_header("`gtsp solve`", "limit", "gap", "solving", "whole process", "peak memory")
    known = best_known(1, 10**6)
    whole_process("11eil51")  # So that no figure includes compiling.
    for name, limit in (("11eil51", 0), ("2000E10k.0", 1), ("2000E10k.0", 120)):
        options = ["--threads", THREADS, *(["--time-limit", limit] if limit else [])]
        printed, wall, memory = whole_process(name, *options)
        gap = f"{printed['cost'] / known[name] - 1:.3%}"
        figures = f"{printed['seconds']:.2f} s", f"{wall:.2f} s", f"{memory:.0f} MB"
        print_row(name, f"{limit} s" if limit else "none", gap, *figures)


def roads() -> None:
    print_header("road instance", "limit", *(f"seed {seed}" for seed in SEEDS), "longest run")
    for name, limit in ROAD_SECONDS.items():
        problem = load(name)
        results = [run(problem, limit, seed) for seed in SEEDS]
        longest = f"{max(result.seconds for result in results):.2f} s"
        print_row(name, f"{limit} s", *(result.cost for result in results), longest)


def main() -> None:
    # A child's peak memory starts from its parent's, so the processes go first.
    parts = {part.__name__: part for part in (processes, medium, large, roads)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(parts)} or peers")
    parser.add_argument("--peers", metavar="PYTHON", help="one that has pyvrp, ortools and elkai")
    parser.add_argument("--plot", type=Path, default=ROOT / "docs" / "time-to-quality.png")
    options = parser.parse_args()
    chosen = options.parts or [*parts, "peers"]
    if unknown := set(chosen) - {*parts, "peers"}:
        parser.error(f"there is no part called {unknown.pop()}")
    load_kernels()
    for name, part in parts.items():
        if name in chosen:
            part()
    if "peers" in chosen and options.peers:
        compare({name: load(name) for name in PEER_SAMPLE}, options.peers, 10, options.plot)


if __name__ == "__main__":
    main()
