"""Compare calls to unload with PyVRP's reloads, on one thread, and print a Markdown table.

    python -m benchmarks.fleets.unloading --peers PYTHON [FILE ...]

Each fleet's vans are made too small for their day, and may unload at their depot. PyVRP gets the
time limit as processor time, and Postround by the clock, which is never more.
"""

import argparse
import gzip
import json
import math
import sys
import tempfile
from pathlib import Path

from benchmarks.fleets.on_roads import DATA, Entrant, judge, mean_gap
from benchmarks.tables import print_header, print_row
from gtsp_core.formats.fleet_file import read_fleet

UNLOAD_SECONDS = 600
FLEETS = ("portland-shifts", "portland-posted-times", "columbus-shifts", "columbus-posted-times")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=Path, help=f"default: four fleets in {DATA}")
    parser.add_argument("--peers", metavar="PYTHON", default=sys.executable, help="one with pyvrp")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--trips", type=int, default=12, help="full loads in a fleet's day")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    ours = Entrant(sys.executable, "Postround", options.seconds)
    peer = Entrant(options.peers, "PyVRP", options.seconds)
    print_header("cost", ours, peer, "difference")
    with tempfile.TemporaryDirectory() as folder:
        for source in options.files or [DATA / f"{name}.json.gz" for name in FLEETS]:
            path = Path(folder, "fleet.json")
            path.write_text(json.dumps(with_small_vans(source, options.trips)))
            problem = read_fleet(path)
            row = [judge(problem, one.solve(str(path), options.seed)) for one in (ours, peer)]
            name = source.name.partition(".")[0]
            print_row(name, *(outcome.text for outcome in row), mean_gap([row], 0, 1))


def with_small_vans(source: Path, trips: int) -> dict:
    content = source.read_bytes()
    fleet = json.loads(gzip.decompress(content) if source.suffix == ".gz" else content)
    for cluster in fleet["clusters"]:
        cluster["load"] = cluster.get("load") or 1
    capacity = math.ceil(sum(cluster["load"] for cluster in fleet["clusters"]) / trips)
    for vehicle in fleet["vehicles"]:
        vehicle.update(capacity=capacity, unload_nodes=[vehicle["end"]], unload_time=UNLOAD_SECONDS)
    return fleet


if __name__ == "__main__":
    main()
