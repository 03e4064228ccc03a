"""How long a scenario takes to make, to change, to show and to adopt.

python -m benchmarks.app.scenarios [--map MAP.osm.pbf] [--boxes 5000]
"""

import argparse
import re
import time
from pathlib import Path

from benchmarks.app.installation import DEMO_MAP, running
from benchmarks.tables import print_header, print_row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--map", type=Path, default=DEMO_MAP)
    parser.add_argument("--boxes", type=int, default=5000)
    parser.add_argument("--database-url", default="")
    options = parser.parse_args()
    with running(options.database_url) as site:

        def timed(step: str, method: str, path: str, **body: object):
            began = time.perf_counter()
            answer = site.session.request(method, site.address + path, json=body)
            answer.raise_for_status()
            print_row(step, f"{time.perf_counter() - began:.2f}")
            return answer

        def wait_for_pickups(of: str) -> None:
            while site.session.get(f"{site.address}{of}/state.json").json()["pending"]:
                time.sleep(0.5)

        area = site.add_area(options.map, options.boxes, 20, "Mo-Sa 16:00")
        first = site.api("GET", f"{area}/boxes?limit=1")["items"][0]
        place = {"name": "Second", "lat": first["lat"], "lon": first["lon"]}
        site.api("POST", f"{area}/depots", json=place)
        wait_for_pickups(area)
        print_header("Step", "Seconds")
        made = timed("Make a scenario", "POST", f"/api/v1{area}/scenarios", name="A").json()["id"]
        copy = f"/areas/{made}"
        timed("Drop Saturdays", "POST", f"/api/v1{copy}/questions/drop-day", day="sat")
        wait_for_pickups(copy)
        depot = site.api("GET", f"{copy}/depots")["items"][0]["id"]
        timed("Close a depot", "POST", f"/api/v1{copy}/questions/close-depot", depot=depot)
        wait_for_pickups(copy)
        timed("Show its page", "GET", f"{copy}/review/scenario/")
        timed("Adopt it", "POST", f"/api/v1{area}/scenarios/{made}/adopt")
        wait_for_pickups(area)
        history = site.session.get(f"{site.address}{area}/boxes/history/").text
        timed("Undo that", "POST", re.search(r'action="([^"]*/undo/)"', history)[1])


if __name__ == "__main__":
    main()
