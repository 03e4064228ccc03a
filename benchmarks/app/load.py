"""Many planners at once while a plan runs, and then the pages of a very large area.

    python -m benchmarks.app.load [--map MAP.osm.pbf] [--database-url EMPTY_DATABASE]

Each edit adds 1 to the load of one of a few boxes, so edits collide, and the loads must add up to
the number of edits that were accepted. Exits with 1 on a 5xx, a locked database or a lost edit.
"""

import argparse
import random
import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import requests

from benchmarks.app.installation import DEMO_MAP, Installation, running
from benchmarks.tables import print_header, print_row

CONTESTED_BOXES = 5
SHARE_OF_EDITS = 0.25
REPEATS = 20


class Planner:
    """One client, which keeps the time and the outcome of each request."""

    def __init__(self, site: Installation, area: str) -> None:
        self.address, self.area = site.address, area
        self.session = requests.Session()
        self.session.trust_env = False
        self.session.headers.update(site.session.headers)
        self.session.cookies.update(site.session.cookies)
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self.counts: Counter[str] = Counter()

    def ask(self, what: str, path: str, fields: dict | None = None) -> requests.Response:
        began = time.perf_counter()
        method = "PATCH" if fields else "GET"
        answer = self.session.request(method, self.address + path, json=fields)
        self.seconds[what].append(time.perf_counter() - began)
        kind = "conflicts" if answer.status_code == 409 else f"{answer.status_code // 100}xx"
        self.counts[kind] += 1
        return answer

    def edit(self, box_id: int) -> None:
        """Through the API: a page would merge two edits that give the same load into one."""
        path = f"/api/v1{self.area}/boxes/{box_id}"
        if not (read := self.ask("read a box", path)).ok:
            return
        box = read.json()
        answer = self.ask("save a box", path, {"version": box["version"], "load": box["load"] + 1})
        if answer.status_code != 409:
            self.counts["accepted" if answer.ok else "failed"] += 1

    def work(self, seed: int, pages: dict[str, str], boxes: list[int], options) -> None:
        chance, end = random.Random(seed), time.monotonic() + options.seconds
        while time.monotonic() < end:
            time.sleep(chance.uniform(0, 2 * options.pause))
            if chance.random() < SHARE_OF_EDITS:
                self.edit(chance.choice(boxes))
            else:
                self.ask(*chance.choice(list(pages.items())))


def planned_pages(site: Installation, area: str) -> dict[str, str]:
    """Make a plan, and return the area's main pages by name."""
    plan = site.api("POST", f"{area}/plans", json={"effort": "quick", "objective": "even"})["id"]
    site.wait_for(f"{area}/plans/{plan}")
    return {
        "areas": "/",
        "overview": f"{area}/",
        "boxes": f"{area}/boxes/",
        "the boxes' data": f"{area}/places.json",
        "fleet": f"{area}/fleet/",
        "plans": f"{area}/plans/",
        "a plan": f"{area}/plans/{plan}/",
        "a plan's map data": f"{area}/plans/{plan}/rounds.json",
    }


def print_times(seconds: dict[str, list[float]]) -> None:
    print_header("request", "count", "median ms", "p95 ms", "slowest ms")
    for what, times in seconds.items():
        print_row(
            what, len(times), *(f"{1000 * t:.0f}" for t in np.percentile(times, [50, 95, 100]))
        )


def many_planners(site: Installation, options: argparse.Namespace) -> bool:
    area = site.add_area(options.map, options.boxes, vans=4)
    pages = planned_pages(site, area)
    contested = f"{area}/boxes?limit={CONTESTED_BOXES}"
    boxes = [box["id"] for box in site.api("GET", contested)["items"]]
    long = site.api("POST", f"{area}/plans", json={"time_limit": 3600, "objective": "even"})["id"]
    while site.api("GET", f"{area}/plans/{long}")["status"] == "queued":
        time.sleep(0.2)
    planners = [Planner(site, area) for _ in range(options.clients)]
    with ThreadPoolExecutor(options.clients) as pool:
        list(pool.map(lambda n: planners[n].work(n, pages, boxes, options), range(options.clients)))
    status = site.api("GET", f"{area}/plans/{long}")["status"]
    if status == "running":
        site.api("POST", f"{area}/plans/{long}/cancel")

    names = [*pages, "read a box", "save a box"]
    seconds = {name: [t for one in planners for t in one.seconds[name]] for name in names}
    seconds["all"] = [t for times in seconds.values() for t in times]
    counts = sum((planner.counts for planner in planners), Counter())
    stored = sum(box["load"] for box in site.api("GET", contested)["items"])
    faults = {
        "5xx": counts["5xx"],
        "4xx": counts["4xx"],
        "database is locked": sum("is locked" in line for line in site.log),
        "failed edits": counts["failed"],
        "lost edits": round(counts["accepted"] - stored),
    }
    print(f"\n{options.clients} clients, {options.boxes} boxes, {options.seconds} s.", end=" ")
    print(f"At the end the plan was {status}.")
    print_times({name: times for name, times in seconds.items() if times})
    print_header("edits accepted", "refused as conflicts", *faults)
    print_row(counts["accepted"], counts["conflicts"], *faults.values())
    return status == "running" and not any(faults.values())


def large_area(site: Installation, options: argparse.Namespace) -> bool:
    area = site.add_area(options.map, options.large, vans=max(1, options.large // 125))
    pages, planner = planned_pages(site, area), Planner(site, area)
    pages["100 boxes by API"] = f"/api/v1{area}/boxes"
    for page in [*pages.items()] * REPEATS:
        planner.ask(*page)
    print(f"\nOne client, {options.large} boxes.")
    print_times(planner.seconds)
    return set(planner.counts) == {"2xx"}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--map", type=Path, default=DEMO_MAP)
    parser.add_argument("--database-url", default="", help="default: SQLite")
    parser.add_argument("--clients", type=int, default=20)
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--pause", type=float, default=1, help="mean seconds between two actions")
    parser.add_argument("--boxes", type=int, default=200)
    parser.add_argument("--large", type=int, default=5000, help="boxes in the large area")
    options = parser.parse_args()
    with running(options.database_url) as site:
        passed = [many_planners(site, options), large_area(site, options)]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
