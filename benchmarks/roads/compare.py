"""Compare drive times between random pickups with OSRM's, and name the cause of each outlier.

python -m benchmarks.roads.compare --osrm PYTHON MAP...
"""

import argparse
import random
import tempfile
from collections import Counter
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.roads import osrm_side
from routing_app.roads import Graph, Pickup, drive, drive_matrix, read_network
from routing_app.roads.graph import Standing
from routing_app.roads.pickups.boxes import PickupFinder
from routing_app.roads.tagging.access import Access
from routing_app.roads.tagging.ways import passage_of

PICKUPS = 200
# An outlier differs by both of these, after allowing for the median ratio of the two times.
OUTLIER_RATIO, OUTLIER_SECONDS = 1.4, 90
SAME_PLACE_METRES = 2
SAME_ROUTE_SHARE = 0.8


def random_pickups(graph: Graph, seed: int) -> list[tuple[Standing, Pickup]]:
    chance, finder = random.Random(seed), PickupFinder(graph, [int(graph.part_metres.argmax())])
    found: list[tuple[Standing, Pickup]] = []
    while len(found) < PICKUPS:
        lat, lon = (x + chance.gauss(0, 1e-4) for x in chance.choice(graph.network.node_points))
        if places := finder.find(lat, lon).places:
            place, pickup = next(iter(places.items()))
            if 3 < place.metres < graph.lanes.metres[graph.state_lane[place.state]] - 3:
                arrivals = tuple(other for other in places if places[other] == pickup)
                # At a junction OSRM picks an arm.
                found.append((Standing(arrivals, (place,)), pickup))
    return found


class Judge:
    """Reads a route, given as OSM nodes, by our rules."""

    def __init__(self, graph: Graph) -> None:
        self.graph, network = graph, graph.network
        self.lane_of = {
            piece: lane
            for lane in np.argsort(graph.lanes.open, kind="stable").tolist()  # Open ones win.
            for piece in pairwise(network.node_ids[network.nodes_of(lane)].tolist())
        }

    def lanes(self, nodes: list[int]) -> list[int]:
        lanes = [self.lane_of.get(piece, -1) for piece in pairwise(nodes)]
        return [lane for lane, last in zip(lanes, [None, *lanes], strict=False) if lane != last]

    def objection(self, lanes: list[int]) -> str | None:
        """Why our van would not drive that way."""
        graph, state = self.graph, lanes[0]
        if -1 in lanes or not graph.lanes.open[lanes].all():
            return "OSRM takes a road that is closed to our van"
        for before, after in pairwise(lanes):
            targets = graph.turns.target[graph.first_turn[state] : graph.first_turn[state + 1]]
            onward = targets[graph.state_lane[targets] == after]
            if not len(onward):
                if after == before ^ 1:
                    return "OSRM turns round mid-block"
                if passage_of(self.node_tags(before), graph.van).access == Access.CLOSED:
                    return "OSRM passes a barrier that stops our van"
                return "OSRM takes a turn that is banned to our van"
            state = onward[0]
        return None

    def node_tags(self, lane: int) -> dict[str, str]:
        network = self.graph.network
        return network.node_tag_sets[network.node_tag_set[self.graph.lanes.head[lane]]]

    def habits(self, lanes: list[int]) -> Counter[str]:
        restricted, network = self.graph.lanes.restricted, self.graph.network
        found: Counter[str] = Counter()
        for before, after in pairwise(lanes):
            tags = network.way_tag_sets[network.stretch_tag_set[after // 2]]
            found["enters a restricted road"] += restricted[after] and not restricted[before]
            found["turns round"] += after == before ^ 1
            found["passes a gate or other barrier"] += "barrier" in self.node_tags(before)
            found["uses service roads"] |= tags["highway"] == "service"
        return found

    def character(self, lanes: list[int]) -> str:
        """What marks a drive out, among the things that the two routers time differently."""
        network, habits = self.graph.network, self.habits(lanes)
        classes: Counter[str] = Counter()
        for lane in lanes:
            highway = network.way_tag_sets[network.stretch_tag_set[lane // 2]]["highway"]
            classes[highway] += self.graph.lanes.seconds[lane]
        if habits["passes a gate or other barrier"]:
            return "through gates"
        if classes["service"] + classes["residential"] > classes.total() / 2:
            return "mostly on service and residential roads"
        return "with a U-turn" if habits["turns round"] else "mostly on through roads"

    def cause(self, ours: list[int], their_nodes: list[int], ours_is_slower: bool) -> str:
        theirs = self.lanes(their_nodes)
        if not theirs:
            return "OSRM finds no route"
        if (ours[0], ours[-1]) != (theirs[0], theirs[-1]):
            return "OSRM starts or ends in another lane"
        if objection := self.objection(theirs):
            return objection
        metres = self.graph.lanes.metres
        if (
            metres[list({*ours} & {*theirs})].sum()
            > SAME_ROUTE_SHARE * metres[list({*ours, *theirs})].sum()
        ):
            return f"Same route, {self.character(ours)}"
        quick, slow = (theirs, ours) if ours_is_slower else (ours, theirs)
        for habit in self.habits(quick) - self.habits(slow):
            return f"{'OSRM' if ours_is_slower else 'Our van'} {habit}; the other goes round"
        return f"Another legal route, {self.character(ours)}"


def compare(path: Path, python: str, seed: int) -> None:
    graph = Graph(read_network(path))
    halts, pickups = zip(*random_pickups(graph, seed), strict=True)
    ours = drive_matrix(graph, halts).seconds
    points = [(pickup.lat, pickup.lon, pickup.bearing) for pickup in pickups]
    with tempfile.TemporaryDirectory() as folder:
        request = {"map": path, "folder": folder, "algorithm": "MLD", "points": points}
        table = osrm_side.ask(python, seconds=True, **request)
        theirs = np.array(table["seconds"], float)
        placed = np.array(table["moved"]) <= SAME_PLACE_METRES
        compared = np.outer(placed, placed) & ~np.eye(PICKUPS, dtype=bool)
        both = compared & (theirs > 0)
        low, median, high = np.percentile(ours[both] / theirs[both], [5, 50, 95])
        shorter, longer = np.sort([ours, np.nan_to_num(theirs * median, nan=np.inf)], axis=0)
        odd = (longer > shorter * OUTLIER_RATIO) & (longer > shorter + OUTLIER_SECONDS)
        pairs = np.argwhere(compared & odd).tolist()
        routes = osrm_side.ask(python, pairs=pairs, **request)["routes"]
    judge = Judge(graph)
    causes: dict[tuple[str, str], list[tuple[int, int]]] = {}
    for (one, two), nodes in zip(pairs, routes, strict=True):
        slower = bool(ours[one, two] == longer[one, two])
        cause = judge.cause(drive(graph, halts[one], halts[two]).lanes, nodes, slower)
        causes.setdefault((cause, "slower" if slower else "quicker"), []).append((one, two))
    print(f"\n## {path.name}\n\n{compared.sum()} pairs; {len(pairs)} outliers.")
    print(f"Pickups left out because OSRM has no such lane: {(~placed).sum()}.")
    print(f"Our time over OSRM's: median {median:.2f}, 5% {low:.2f}, 95% {high:.2f}.")
    print(f"Correlation: {np.corrcoef(ours[both], theirs[both])[0, 1]:.3f}.\n")
    print(
        "| Cause | Ours is | Pairs | Example: from, to | Ours, s | OSRM, s |\n" + "|---" * 6 + "|"
    )
    for (cause, way), found in sorted(causes.items(), key=lambda item: -len(item[1])):
        pair = found[0]
        example = f"{points[pair[0]]}, {points[pair[1]]} | {ours[pair]:.0f} | {theirs[pair]:.0f}"
        print(f"| {cause} | {way} | {len(found)} | {example} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("maps", nargs="+", type=Path, metavar="MAP", help="a .osm.pbf file")
    parser.add_argument("--osrm", required=True, metavar="PYTHON", help="has osrm-bindings")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    for path in arguments.maps:
        compare(path, arguments.osrm, arguments.seed)


if __name__ == "__main__":
    main()
