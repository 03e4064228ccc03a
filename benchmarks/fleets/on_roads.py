"""Compare the fleet search with PyVRP and VROOM, and print Markdown tables.

    python -m benchmarks.fleets.on_roads --peers PYTHON [FILE ...]

Each run has a process of its own, and each plan is costed by our scorer. Runs of one thread go two
at a time, so that every solver has both cores at work.
"""

import argparse
import json
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from benchmarks.tables import print_header, print_row
from gtsp_core.fleet.problem import FleetProblem
from gtsp_core.fleet.scoring import score_fleet
from gtsp_core.formats.fleet_file import read_fleet

HERE = Path(__file__).resolve().parent
DATA = HERE.parents[2] / "shared" / "data" / "fleet"
CORES = 2


@dataclass(frozen=True)
class Entrant:
    python: str
    solver: str
    seconds: float
    threads: int = 1

    def __str__(self) -> str:
        return f"{self.solver}, {self.seconds:g} s × {self.threads}"

    def solve(self, source: str, seed: int) -> dict:
        arguments = [self.solver, source, self.seconds, self.threads, seed]
        command = [self.python, HERE / "solvers.py", *map(str, arguments)]
        return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


@dataclass(frozen=True)
class Outcome:
    """`cost` is None unless the plan keeps every rule and serves every cluster."""

    cost: int | None
    text: str
    seconds: float
    megabytes: float


def main() -> None:
    options = parse_options()
    seconds, peers = options.seconds, options.peers
    pairs = [(Entrant(sys.executable, "Postround", seconds, 2), "PyVRP", 6 * seconds)]
    if options.all:
        alone = Entrant(sys.executable, "Postround", seconds)
        pairs += [(alone, "PyVRP", seconds), (alone, "VROOM", seconds)]
    pairs[0][0].solve("generated:20:2", options.seed)  # So that no figure includes compiling.
    rivals = [(ours, Entrant(peers, *peer)) for ours, *peer in pairs] if peers else []
    entrants = [*dict.fromkeys(pair[0] for pair in pairs), *(peer for _, peer in rivals)]
    compare(options.files, entrants, rivals, options.seed)
    if options.boxes:
        scale(options.boxes, options.vans, 12 * options.seconds, options.seed)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=Path, help=f"default: the fleets in {DATA}")
    parser.add_argument(
        "--peers", metavar="PYTHON", help="one that has pyvrp, and pyvroom for --all"
    )
    parser.add_argument("--all", action="store_true", help="also at equal effort, and with VROOM")
    parser.add_argument("--seconds", type=float, default=10, help="the short runs' time limit")
    parser.add_argument("--boxes", type=int, default=5000, help="of the generated fleet; 0: skip")
    parser.add_argument("--vans", type=int, default=100, help="of the generated fleet")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    options.files = options.files or sorted(DATA.glob("*.json*"))
    if not options.files:
        parser.error(f"no fleet files were given, and there are none in {DATA}")
    return options


def compare(
    files: list[Path], entrants: list[Entrant], rivals: list[tuple[Entrant, Entrant]], seed: int
) -> None:
    """Print costs, then time and memory. One-vehicle files belong to the one-tour benchmark."""
    problems = {path: fleet for path in files if len((fleet := read_fleet(path)).vehicles) > 1}
    table: dict[Path, dict[Entrant, Outcome]] = {path: {} for path in problems}
    for entrant in entrants:
        with ThreadPoolExecutor(CORES // entrant.threads) as pool:
            answers = pool.map(partial(entrant.solve, seed=seed), map(str, problems))
            for (path, problem), answer in zip(problems.items(), answers, strict=True):
                table[path][entrant] = judge(problem, answer)
    print_header("cost", *entrants, *(f"{ours} against {peer}" for ours, peer in rivals))
    for path, row in table.items():
        gaps = [mean_gap([row], *pair) for pair in rivals]
        print_row(path.name.partition(".")[0], *(one.text for one in row.values()), *gaps)
    gaps = [mean_gap(list(table.values()), *pair) for pair in rivals]
    print_row("mean", *[""] * len(entrants), *gaps)
    print_header("time, peak memory", *entrants)
    for path, row in table.items():
        usage = (f"{one.seconds:.1f} s, {one.megabytes:.0f} MB" for one in row.values())
        print_row(path.name.partition(".")[0], *usage)


def judge(problem: FleetProblem, answer: dict) -> Outcome:
    usage = answer["seconds"], answer["megabytes"]
    try:
        result = score_fleet(problem, answer["routes"])
    except ValueError:
        return Outcome(None, "breaks a rule", *usage)
    if result.unserved:
        return Outcome(None, f"{len(result.unserved)} unserved", *usage)
    return Outcome(result.cost, str(result.cost), *usage)


def mean_gap(rows: list[dict[Entrant, Outcome]], ours: Entrant, peer: Entrant) -> str:
    costs = [(row[ours].cost, row[peer].cost) for row in rows]
    gaps = [cost / other - 1 for cost, other in costs if cost and other]
    return f"{statistics.mean(gaps):+.2%}" if gaps and len(gaps) == len(rows) else "n/a"


def scale(boxes: int, vans: int, seconds: float, seed: int) -> None:
    entrant = Entrant(sys.executable, "Postround", seconds, threads=2)
    answer = entrant.solve(f"generated:{boxes}:{vans}", seed)
    routes = answer["routes"]
    print_header("generated", "served", "vans used", "cost", "time", "peak memory")
    print_row(
        f"{boxes} boxes, {vans} vans",
        sum(map(len, routes)),
        sum(map(bool, routes)),
        answer["cost"],
        f"{answer['seconds']:.1f} s",
        f"{answer['megabytes']:.0f} MB",
    )


if __name__ == "__main__":
    main()
