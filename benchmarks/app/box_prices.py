"""How long it takes to plan a city's week and price all its boxes, through the API.

    python -m benchmarks.app.box_prices [--effort normal] [--fleets vans.csv duties.csv] [CITY]

One worker does it, with no plan in use to start from. The clock runs from asking to the answer. A
small area is costed first, so compiling is not counted.
"""

import argparse
import sys
import time
from pathlib import Path
from statistics import median

from benchmarks.app.installation import DEMO_MAP, Installation, running
from benchmarks.plans.reliability import DEPOTS, FLEETS, SHARED
from benchmarks.tables import print_header, print_row


def add_city(site: Installation, city: str, fleet: str) -> str:
    def upload(path: Path) -> tuple[str, bytes]:
        return path.name, path.read_bytes()

    data, (lat, lon) = SHARED / "data", DEPOTS[city]
    files = {"map_file": upload(data / "maps" / f"{city}.osm.pbf")}
    name = f"{city.title()} with {fleet}"
    area = f"/areas/{site.api('POST', '/areas', data={'name': name}, files=files)['id']}"
    site.wait_for(area, "newest_map")
    depot = site.api("POST", f"{area}/depots", json={"name": "Depot", "lat": lat, "lon": lon})
    lists = {"boxes": data / "boxes" / f"{city}.geojson", "vans": data / "fleet" / fleet}
    for items, path in lists.items():
        address = f"{site.address}{area}/{items}/import/"
        site.session.post(address, {"depot": depot["id"]}, files={"file": upload(path)})
        if not site.api("GET", f"{area}/{items}?limit=1")["count"]:
            sys.exit(f"{path.name} was not imported.")
    return area


def cost(site: Installation, area: str, effort: str) -> dict:
    site.api("POST", f"{area}/costing", json={"effort": effort})
    return site.wait_for(f"{area}/costing")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("city", nargs="?", default="portland", choices=DEPOTS)
    parser.add_argument("--effort", default="normal")
    parser.add_argument("--fleets", nargs="+", default=FLEETS)
    given = parser.parse_args()
    with running() as site:
        cost(site, site.add_area(DEMO_MAP, 40, 3, "Mo-Fr 16:00"), "quick")
        print_header("fleet", "seconds", "the week", "boxes", "median box", "dearest box")
        for fleet in given.fleets:
            area = add_city(site, given.city, fleet)
            began = time.perf_counter()
            found = cost(site, area, given.effort)
            seconds, costs = time.perf_counter() - began, [b["week_cost"] for b in found["boxes"]]
            figures = found["week"]["cost"], len(costs), median(costs), max(costs)
            print_row(fleet, f"{seconds:.0f}", *(f"{one:,g}" for one in figures))


if __name__ == "__main__":
    main()
