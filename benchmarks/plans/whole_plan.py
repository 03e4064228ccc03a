"""Time `postround plan` on Porto's 1,000 boxes with 1 s of search, from start to exit.

    python -m benchmarks.plans.whole_plan [--checkout PATH] [--runs 3]

A first run of each, which is not counted, compiles the kernels and the bytecode.
The versions then take turns, and the figures are medians.
"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.tables import print_header, print_row

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT.parent / "shared" / "data"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--checkout", type=Path, metavar="PATH", help="another checkout, to run as a peer"
    )
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    versions = {"ours": (ROOT, {})}
    if options.checkout:
        cache = Path(tempfile.gettempdir(), "kernels-checkout")
        versions["checkout"] = options.checkout, {"NUMBA_CACHE_DIR": str(cache)}
    print_header("version", "seconds", "processor seconds")
    with tempfile.TemporaryDirectory() as bytecode:
        kept = {"PYTHONPYCACHEPREFIX": bytecode, "PYTHONDONTWRITEBYTECODE": ""}
        _, *turns = [
            [run(root, settings | kept) for root, settings in versions.values()]
            for _ in range(options.runs + 1)
        ]
    for name, runs in zip(versions, zip(*turns, strict=True), strict=True):
        print_row(name, *(f"{statistics.median(each):.1f}" for each in zip(*runs, strict=True)))


def run(root: Path, settings: dict[str, str]) -> tuple[float, float]:
    began, worked = time.perf_counter(), children_seconds()
    with tempfile.TemporaryDirectory() as out:
        files = "--map", DATA / "maps/porto.osm.pbf", "--boxes", DATA / "boxes/porto-generated.csv"
        options = "--depot", "41.1580,-8.6290", "--time-limit", "1", "--out", out
        subprocess.run(
            [sys.executable, "-m", "routing_app", "plan", *files, *options],
            cwd=root,
            env=os.environ | settings | {"PYTHONPATH": str(root)},
            capture_output=True,
            check=True,
        )
    return time.perf_counter() - began, children_seconds() - worked


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


if __name__ == "__main__":
    main()
