"""Gaps to the best known solutions of published VRPLIB instances, as a Markdown table.

    python -m benchmarks.fleets.published --seconds 10 --threads 2 [FILE or WORD ...]

Each run has a process of its own, and each plan is checked and costed by our scorer. The best known
cost is that of the .sol file beside the instance. PyVRP has one thread.
"""

import argparse
import json
import os
import pickle
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.tables import print_header, print_row
from gtsp_core.fleet.scoring import score_fleet
from gtsp_core.formats import vrplib
from gtsp_core.formats.fleet_file import document_of

HERE = Path(__file__).resolve().parent
DATA = HERE.parents[2] / "shared" / "data" / "vrplib"
SOLVERS = ("ours", "checkout", "pyvrp")
PYVRP_OVERRUN, COMPILING = 60, 600  # Seconds of grace, after which a run counts as hung.
PYVRP_ROUNDING = {vrplib.ROUNDED: "round", vrplib.TENTHS: "dimacs"}  # Otherwise "exact".


def main() -> None:
    options = parse_options()
    headings = [*options.solvers, *(f"{options.solvers[0]} at {at:g} s" for at in options.also_at)]
    print_header(f"gap after {options.seconds:g} s × {options.threads}", "best", *headings)
    columns: list[list[float | None]] = [[] for _ in headings]
    with ThreadPoolExecutor(options.at_once) as pool:
        rows = pool.map(lambda path: measure(path, options), options.files)
        for path, (best, gaps) in zip(options.files, rows, strict=True):
            print_row(path.stem, best, *map(percent, gaps))
            for column, gap in zip(columns, gaps, strict=True):
                column.append(gap)
    print_row("mean", "", *(percent(mean(column)) for column in columns))


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("files", nargs="*", help=f"instances, or parts of their paths in {DATA}; default: all")
    add("--seconds", type=float, default=10)
    add("--also-at", type=float, nargs="+", default=[], help="what a stop then would have kept")
    add("--threads", type=int, default=2)
    add("--seeds", type=int, nargs="+", default=[1], help="a gap is the mean over these")
    add("--solvers", nargs="+", choices=SOLVERS, help="default: all that are at hand")
    add("--checkout", type=Path, metavar="PATH", help="another checkout, to run as a peer")
    add("--peers", metavar="PYTHON", default=sys.executable, help="one that has pyvrp")
    add("--at-once", type=int, default=1, metavar="N", help="how many runs share the machine")
    options = parser.parse_args()
    known = sorted(DATA.glob("*/*.vrp"))
    words, options.files = options.files or [""], []
    for word in words:
        matching = [path for path in known if word in f"/{path.relative_to(DATA).as_posix()}"]
        if not (matching := [Path(word)] if Path(word).is_file() else matching):
            parser.error(f"{word!r} is no file, and matches none in {DATA}")
        options.files += matching
    options.solvers = options.solvers or [s for s in SOLVERS if s != "checkout" or options.checkout]
    if "checkout" in options.solvers and not options.checkout:
        parser.error("the solver 'checkout' needs --checkout")
    return options


def measure(path: Path, options: argparse.Namespace) -> tuple[float, list[float | None]]:
    """The best known cost, and each solver's gap: None if it gave no solution."""
    instance = vrplib.read_vrplib(path)
    best = instance.read_solution(path.with_suffix(".sol")).cost

    def gap(answer: dict) -> float | None:
        try:
            result = score_fleet(instance.problem, answer["routes"])
        except ValueError:
            return None
        return None if result.unserved else result.cost / best - 1

    def gap_at(answer: dict, moment: float) -> float | None:
        costs = [cost for seconds, cost in answer["costs"] if seconds <= moment]
        return min(costs) / best - 1 if costs else None

    answers = [
        [answer_of(solver, path, instance, seed, options) for seed in options.seeds]
        for solver in options.solvers
    ]
    gaps = [mean([gap(answer) for answer in runs]) for runs in answers]
    gaps += [mean([gap_at(answer, moment) for answer in answers[0]]) for moment in options.also_at]
    return instance.convention.published_cost(best), gaps


def answer_of(
    solver: str, path: Path, instance: vrplib.Instance, seed: int, options: argparse.Namespace
) -> dict:
    job = {"seconds": options.seconds, "threads": options.threads, "seed": seed}
    python, environment = sys.executable, os.environ | {"PYTHONPATH": str(HERE.parents[1])}
    if solver == "pyvrp":
        python = options.peers
        job |= {"path": str(path), "rounding": PYVRP_ROUNDING.get(instance.convention, "exact")}
        job |= {"vehicles": len(instance.problem.vehicles)}
    else:
        job |= document_of(instance.problem)
    if solver == "checkout":
        cache = Path(tempfile.gettempdir(), "kernels-checkout")
        environment |= {"PYTHONPATH": str(options.checkout), "NUMBA_CACHE_DIR": str(cache)}
    command = [python, str(HERE / "published_solvers.py"), solver]
    patience = 2 * options.seconds + (PYVRP_OVERRUN if solver == "pyvrp" else COMPILING)
    try:
        answer = subprocess.check_output(
            command, input=pickle.dumps(job), env=environment, timeout=patience
        )
    except subprocess.TimeoutExpired:
        print(f"{solver} did not answer on {path.stem} in {patience:g} s", file=sys.stderr)
        return {"routes": [], "costs": []}
    return json.loads(answer)


def mean(gaps: list[float | None]) -> float | None:
    known = [gap for gap in gaps if gap is not None]
    return statistics.mean(known) if len(known) == len(gaps) else None


def percent(gap: float | None) -> str:
    return "no solution" if gap is None else f"{gap:.2%}"


if __name__ == "__main__":
    main()
