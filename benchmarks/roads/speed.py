"""Time the roads from map file to drive table, beside networkx, scipy and OSRM.

    python -m benchmarks.roads.speed [MAP.osm.pbf BOXES.csv] [--osrm PYTHON]

By default it takes Porto and its 1,000 boxes from ../shared/data.
Each group of rows runs in a fresh process, which gives its peak memory. Start-up, and compiling
the kernels on first use, are not timed.
"""

import argparse
import csv
import multiprocessing
import resource
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.roads import osrm_side, tiling
from routing_app.roads import Router, load_network, read_network, save_network
from routing_app.roads.graph import Standing
from routing_app.roads.weights import seconds_of

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
SAMPLED_ORIGINS = {"scipy": 100, "networkx": 5}
MANY_BOXES = 5000

Positions = list[tuple[float, float]]


def row(what: str, seconds: float, megabytes: float | None = None) -> None:
    megabytes = megabytes or resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"| {what} | {seconds:.2f} | {megabytes:.0f} |", flush=True)


@contextmanager
def timed(what: str, scale: float = 1) -> Iterator[None]:
    began = time.perf_counter()
    yield
    row(what, (time.perf_counter() - began) * scale)


def pickups(router: Router, boxes: Positions) -> dict[Standing, Any]:
    parts = [int(router.graph.part_metres.argmax())]
    stands = (router.stands(lat, lon, parts) for lat, lon in boxes)
    return {Standing((at,), (at,)): pickup for one in stands for at, pickup in one.places.items()}


def warm_up(source: Path, compiled: Path, boxes: Positions) -> list[tuple[float, float, float]]:
    """Compile the map and the kernels. Returns the pickups, for OSRM."""
    network = read_network(source)
    save_network(network, compiled)
    router = Router(network)
    found = pickups(router, boxes)
    router.table(list(found)[:2])
    return [(pickup.lat, pickup.lon, pickup.bearing) for pickup in found.values()]


def from_file(source: Path, boxes: Positions) -> None:
    with timed(f"Postround: map file to the table for {len(boxes):,} boxes"):
        router = Router(read_network(source))
        router.table(list(pickups(router, boxes)))


def from_compiled(compiled: Path, boxes: Positions) -> None:
    with timed("Postround: load the compiled map"):
        network = load_network(compiled)
    with timed("Postround: apply the rules and find the pickups"):
        router = Router(network)
        halts = list(pickups(router, boxes))
    with timed("Postround: weigh the hierarchy, and load the kernels"):
        router.table(halts[:1])
    with timed(f"Postround: table of {len(halts):,} pickups"):
        router.table(halts)
    with timed("Postround: move one box, then pickups and table again"):
        router.table(list(pickups(router, [(boxes[0][0] + 0.001, boxes[0][1]), *boxes[1:]])))


def many_boxes(compiled: Path) -> None:
    network, chance = load_network(compiled), np.random.default_rng(1)
    boxes = chance.choice(network.node_points, MANY_BOXES) + chance.normal(0, 1e-4, (MANY_BOXES, 2))
    began, router = time.perf_counter(), Router(network)
    size = len(router.table(list(pickups(router, boxes.tolist()))).seconds)
    what = f"Postround: compiled map to the table for {MANY_BOXES:,} boxes ({size:,} pickups)"
    row(what, time.perf_counter() - began)


def plain_search(library: str, compiled: Path, boxes: Positions) -> None:
    """Dijkstra's search over the same lanes and turns, from a sample of the origins."""
    import networkx
    from scipy.sparse import csgraph, csr_array

    router = Router(load_network(compiled))
    states = [halt.leaving[0].state for halt in pickups(router, boxes)]
    (source, target, weight), size = router.graph.turns, len(router.graph.state_lane)
    links = csr_array((seconds_of(weight) + 1e-9, (source, target)), (size, size))
    origins = states[: SAMPLED_ORIGINS[library]]
    graph = library == "networkx" and networkx.DiGraph(links)
    what = f"{library}: the same table, scaled up from {len(origins)} origins"
    with timed(what, scale=len(states) / len(origins)):
        for origin in origins:
            if graph:
                networkx.single_source_dijkstra_path_length(graph, origin)
            else:
                csgraph.dijkstra(links, indices=origin)


def tile(compiled: Path, copies: int, path: Path) -> None:
    tiling.write_tiled(load_network(compiled), copies, path)


def import_tiled(path: Path, copies: int) -> None:
    with timed(f"Postround: import a generated map, {copies} x the roads"):
        read_network(path)


def apart(work: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path, nargs="?", default=DATA / "maps" / "porto.osm.pbf")
    parser.add_argument(
        "boxes",
        type=Path,
        nargs="?",
        default=DATA / "boxes" / "porto-generated.csv",
        help="a CSV file with lat and lon columns",
    )
    parser.add_argument("--osrm", metavar="PYTHON", help="a Python that has osrm-bindings")
    parser.add_argument("--copies", type=int, default=10, help="the size of the generated map")
    arguments = parser.parse_args()
    for path in (arguments.map, arguments.boxes):
        if not path.is_file():
            parser.error(f"{path}: no such file")
    with arguments.boxes.open(encoding="utf-8") as file:
        boxes = [(float(box["lat"]), float(box["lon"])) for box in csv.DictReader(file)]
    print("| Step | Seconds | Peak MB |\n|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        compiled = Path(folder) / "compiled.npz"
        points = apart(warm_up, arguments.map, compiled, boxes)
        apart(from_file, arguments.map, boxes)
        apart(from_compiled, compiled, boxes)
        apart(many_boxes, compiled)
        for library in SAMPLED_ORIGINS:
            apart(plain_search, library, compiled, boxes)
        if arguments.osrm:
            osrm = osrm_side.ask(
                arguments.osrm, map=arguments.map, folder=folder, algorithm="CH", points=points
            )
            whole = osrm["prepare"] + osrm["load"] + osrm["table"]
            row("OSRM: map file to the same table", whole, osrm["megabytes"])
            row("OSRM: the table alone", osrm["table"], osrm["megabytes"])
        for copies in sorted({1, arguments.copies}):
            path = Path(folder) / f"tiled-{copies}.osm.pbf"
            apart(tile, compiled, copies, path)
            apart(import_tiled, path, copies)


if __name__ == "__main__":
    main()
