"""What do proposed posted times save, when a fresh plan has to find the saving again?

    python -m benchmarks.plans.retiming [--seconds 10] [--seeds 1] [CITY ...]

It runs `postround retime`, and then `postround plan` with another seed on today's boxes and on the
written ones. The share on time is that which ../shared/tools/replay_plan.py finds for the latter.
"""

import argparse
import json
import runpy
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.plans.reliability import DEPOTS, SHARED
from benchmarks.tables import print_header, print_row

POLICY = ("--between", "09:00-17:00", "--leave-from", "17:00")


def measure(city: str, seconds: float, seed: int, folder: Path) -> list[str]:
    data = SHARED / "data"

    def run(command: str, boxes: Path, out: str, *more: object) -> dict:
        words = [
            *(sys.executable, "-m", "routing_app", command, "--boxes", boxes, "--day", "mon"),
            *("--map", data / "maps" / f"{city}.osm.pbf", "--fleet", data / "fleet" / "vans.csv"),
            *("--depot", "{},{}".format(*DEPOTS[city]), "--time-limit", seconds),
            *("--out", folder / out, *more),
        ]
        subprocess.run(list(map(str, words)), check=True, capture_output=True)
        return json.loads((folder / out / "plan.json").read_text())

    boxes, began = data / "boxes" / f"{city}.geojson", time.perf_counter()
    run("retime", boxes, "retimed", "--seed", seed, *POLICY)
    taken = time.perf_counter() - began
    result = json.loads((folder / "retimed" / "retiming.json").read_text())
    shown = result["choices"][result["recommended"]]
    today = run("plan", boxes, "today", "--seed", seed + 100)
    fresh = run("plan", folder / "retimed" / "boxes.csv", "fresh", "--seed", seed + 100)
    replay = runpy.run_path(str(SHARED / "tools" / "replay_plan.py"))["on_time_share"]
    before, after = today["summary"], fresh["summary"]
    return [
        str(shown["labels"]),
        f"{shown['saving_share']:.1%}",
        *(
            f"{one['cost']:.0f}, {one['vans']} vans, {one['stops']} stops"
            for one in (before, after)
        ),
        f"{1 - after['cost'] / before['cost']:.1%}",
        f"{replay(fresh):.1%}",
        f"{taken:.0f} s",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cities", nargs="*", default=list(DEPOTS))
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=1)
    arguments = parser.parse_args()
    print_header(
        *("city", "labels", "saving shown", "fresh, today's times", "fresh, new times"),
        *("saving found again", "on time", "retime took"),
    )
    for city in arguments.cities:
        for seed in range(1, arguments.seeds + 1):
            with TemporaryDirectory() as folder:
                print_row(city, *measure(city, arguments.seconds, seed, Path(folder)))


if __name__ == "__main__":
    main()
