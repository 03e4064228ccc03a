"""What one depot's plan costs a worker, and from that what a national network needs.

    python -m benchmarks.app.plan_cost [--map MAP.osm.pbf]

A new worker process makes a week of plans for one depot, so starting Python and loading the map
are counted. Compiling is not: an earlier worker does that.
"""

import argparse
import os
import sqlite3
import sys
import time
from contextlib import closing
from pathlib import Path

from benchmarks.app.installation import DEMO_MAP, Installation, running
from benchmarks.tables import print_header, print_row

DEPOTS, NATIONAL_BOXES, DAYS = 1200, 115_000, 7
MB = 2**20


def megabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / MB


def database_megabytes(site: Installation) -> float:
    with closing(sqlite3.connect(site.home / "postround.sqlite3")) as database:
        query = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        return database.execute(query).fetchone()[0] / MB


def run(site: Installation, *arguments: str):
    """Run a command, and return the resources that it used."""
    process = site.launch(*arguments)
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(output)
    return usage


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--map", type=Path, default=DEMO_MAP)
    parser.add_argument("--boxes", type=int, default=100)
    parser.add_argument("--vans", type=int, default=3)
    parser.add_argument("--time-limit", type=int, default=10)
    options = parser.parse_args()
    with running(workers=0) as site:
        earlier = site.launch("worker")
        try:
            area = site.add_area(options.map, options.boxes, options.vans, "Mo-Su 16:00")
            first = site.api(
                "POST", f"{area}/plans", json={"day": "mon", "objective": "even", "time_limit": 1}
            )
            site.wait_for(f"{area}/plans/{first['id']}")
        finally:
            earlier.terminate()
            earlier.communicate()
        before = database_megabytes(site)
        run(site, "queue-plans", f"--time-limit={options.time_limit}")
        began = time.perf_counter()
        usage = run(site, "worker", "--until-idle")
        seconds = (time.perf_counter() - began) / DAYS
        plans = site.api("GET", f"{area}/plans?limit={DAYS}")["items"]
        if failed := [plan for plan in plans if plan["status"] != "done"]:
            sys.exit(f"A plan is {failed[0]['status']}: {failed[0]['error']}")
        stored, maps = (database_megabytes(site) - before) / DAYS, megabytes(site.home / "files")

    cpu, week = (usage.ru_utime + usage.ru_stime) / DAYS, DEPOTS * DAYS
    served = min(plan["served"] for plan in plans)
    print(f"{options.map.name}: {served} of {options.boxes} boxes served, {options.vans} vans,")
    print(f"{options.time_limit} s of search, {os.cpu_count()} cores.")
    print_header("", "one plan", f"{week:,} plans: {DEPOTS:,} depots, {NATIONAL_BOXES:,} boxes")
    print_row("a worker's time", f"{seconds:.1f} s", f"{seconds * week / 3600:.1f} h")
    print_row("processor time", f"{cpu:.1f} s", f"{cpu * week / 3600:.1f} h")
    print_row("a worker's peak memory", f"{usage.ru_maxrss / 1024:.0f} MB", "")
    print_row("database", f"{stored:.2f} MB", f"{stored * week / 1024:.1f} GB")
    print_row("maps, once for each depot", f"{maps:.1f} MB", f"{maps * DEPOTS / 1024:.1f} GB")


if __name__ == "__main__":
    main()
