"""OSRM's side of the road benchmarks. It runs in a Python of its own that has osrm-bindings.

Reads {"map", "folder", "algorithm", "points": [[lat, lon, bearing]], "pairs"} as JSON, and prints
JSON: the table of all the points or, if "pairs" is given, the nodes of those routes.
"""

import json
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

BEARING_TOLERANCE = 20
# CH answers soonest and MLD is ready soonest. Each has its steps, and the file that they end with.
PREPARATION = {
    "CH": (["contract"], ".osrm.hsgr"),
    "MLD": (["partition", "customize"], ".osrm.mldgr"),
}


def ask(python: str, **request: Any) -> dict[str, Any]:
    """Run this file under `python`."""
    text = json.dumps(request, default=str)
    done = subprocess.run(
        [python, __file__], input=text, stdout=subprocess.PIPE, text=True, check=True
    )
    return json.loads(done.stdout)


def _prepare(source: Path, base: Path, profile: Path, steps: list[str]) -> None:
    copy = shutil.copy(source, base.with_suffix(".osm.pbf"))
    for step in (
        ["extract", "-p", str(profile), str(copy)],
        *([name, str(base)] for name in steps),
    ):
        subprocess.run([sys.executable, "-m", "osrm", *step], check=True, capture_output=True)


def _answer(request: dict[str, Any]) -> dict[str, Any]:
    import resource

    import osrm

    base, began = Path(request["folder"]) / "map.osrm", time.perf_counter()
    algorithm = request["algorithm"]
    steps, last_file = PREPARATION[algorithm]
    if not base.with_suffix(last_file).exists():
        _prepare(request["map"], base, Path(osrm.__file__).parent / "share/profiles/car.lua", steps)
    prepared = time.perf_counter()
    engine = osrm.OSRM(storage_config=str(base), algorithm=algorithm, use_shared_memory=False)

    def where(points: list[list[float]]) -> dict[str, Any]:
        return {
            "coordinates": [(lon, lat) for lat, lon, _ in points],
            "bearings": [(round(bearing) % 360, BEARING_TOLERANCE) for *_, bearing in points],
            "snapping": "any",
        }

    def nodes(pair: list[int]) -> list[int]:
        ends = where([request["points"][at] for at in pair])
        try:
            route = engine.Route(osrm.RouteParameters(annotations=["nodes"], **ends))
        except RuntimeError:
            return []
        return [int(node) for node in route["routes"][0]["legs"][0]["annotation"]["nodes"]]

    if "pairs" in request:
        return {"routes": [nodes(pair) for pair in request["pairs"]]}
    loaded = time.perf_counter()
    table = engine.Table(osrm.TableParameters(**where(request["points"])))
    done = time.perf_counter()
    users = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    return {
        "prepare": prepared - began,
        "load": loaded - prepared,
        "table": done - loaded,
        "megabytes": max(resource.getrusage(user).ru_maxrss for user in users) / 1024,
        "seconds": [list(row) for row in table["durations"]] if request.get("seconds") else [],
        "moved": [source["distance"] for source in table["sources"]],
    }


if __name__ == "__main__":
    json.dump(_answer(json.load(sys.stdin)), sys.stdout)
