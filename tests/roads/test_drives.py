"""The matrix and the driven paths, against networkx and against the raw maps."""

import math
import random
from dataclasses import asdict
from itertools import pairwise, product
from string import ascii_letters

import networkx as nx
import numpy as np
import pytest

from gtsp_core import NO_ARC
from routing_app.roads import Graph, Router, drive, drive_matrix, join_depot
from routing_app.roads.graph import Standing
from routing_app.roads.pickups.boxes import PickupFinder
from routing_app.roads.rules import turns, u_turns
from routing_app.roads.weights import metres_of, seconds_of
from tests.drawing import Drawing
from tests.roads.driving import on_lane
from tests.roads.real_maps import DEPOTS, check_plan, map_path, network_of, random_positions

SIDE = 5
BLOCK_METRES = 100
KMH = {"residential": 25, "unclassified": 28, "service": 14}


class RandomTown:
    """A grid with gaps, one-ways and overlapping restrictions, and its own idea of the rules."""

    def __init__(self, seed):
        chance = random.Random(seed)
        rows = [ascii_letters[row * SIDE : (row + 1) * SIDE] for row in range(SIDE)]
        lines = rows + ["".join(column) for column in zip(*rows, strict=True)]
        blocks = [a + b for line in lines for a, b in pairwise(line) if chance.random() < 0.85]
        self.speeds, ways = {}, {}
        for block in blocks:
            highway, oneway = chance.choice(list(KMH)), chance.choice(["no"] * 4 + ["yes", "-1"])
            ways[block] = f"highway={highway} oneway={oneway}"
            lanes = {"no": [block, block[::-1]], "yes": [block], "-1": [block[::-1]]}[oneway]
            self.speeds |= dict.fromkeys(lanes, KMH[highway] / 3.6)
        self.blocks = blocks
        runs = [self.wander(chance, chance.choice([3, 4, 4, 5])) for _ in range(30)]
        self.banned = [run for run in runs if len(set(run)) == len(run) > 2]
        restrictions = []
        for run in self.banned:
            members = [a + b if a + b in ways else b + a for a, b in pairwise(run)]
            via = members[1:-1] or [run[1]]
            restrictions.append(" ".join(["no_left_turn", members[0], *via, members[-1]]))
        picture = "\n\n".join("   ".join(row) for row in rows)
        self.drawing = Drawing(picture, ways, restrictions=restrictions)

    def wander(self, chance, nodes):
        run = chance.choice(list(self.speeds))
        while len(run) < nodes and (onward := [n for n in self.exits(run) if n != run[-2]]):
            run += chance.choice(onward)
        return run

    def exits(self, run):
        return [lane[1] for lane in self.speeds if lane[0] == run[-1]]

    def turn_seconds(self, a, b, c):
        is_junction = sum(b in block for block in self.blocks) > 2
        if a == c:
            dead_end = u_turns.DEAD_END_SECONDS if self.exits(b) == [a] else None
            return u_turns.JUNCTION_U_TURN_SECONDS if is_junction else dead_end
        one, two, three = (complex(*self.drawing.places[node]) for node in (a, b, c))
        leftward = round(((three - two) / (two - one)).imag)
        return turns.TURN_SECONDS[90 * leftward or 25] if is_junction else 0

    def oracle(self):
        """A graph whose nodes are the last four nodes driven, weighted from mid-block."""
        oracle, pending = nx.DiGraph(), list(self.speeds)
        oracle.add_nodes_from(pending)
        while pending:
            run = pending.pop()
            for node in self.exits(run):
                longer, turn = run + node, self.turn_seconds(*run[-2:], node)
                if turn is not None and not longer.endswith(tuple(self.banned)):
                    if longer[-4:] not in oracle:
                        pending.append(longer[-4:])
                    halves = [BLOCK_METRES / 2 / self.speeds[x] for x in (run[-2:], longer[-2:])]
                    oracle.add_edge(run, longer[-4:], weight=turn + sum(halves))
        return oracle


@pytest.mark.parametrize("seed", range(12))
def test_tables_equal_an_oracle_of_whole_histories(tmp_path, seed):
    """Every entry equals networkx's, on a graph built from the drawing with no lanes or copies."""
    town = RandomTown(seed)
    router = Router(town.drawing.network(tmp_path))
    graph, oracle, lanes = router.graph, town.oracle(), list(town.speeds)
    expected = np.full((len(lanes),) * 2, math.inf)
    for row, lane in enumerate(lanes):
        for run, seconds in nx.single_source_dijkstra_path_length(oracle, lane).items():
            column = lanes.index(run[-2:])
            expected[row, column] = min(expected[row, column], seconds)
    halts = [on_lane(graph, town.drawing, lane) for lane in lanes]
    assert len(graph.state_lane) > len(graph.lanes.open)
    np.testing.assert_allclose(drive_matrix(graph, halts).seconds, expected, atol=0.2)
    router.table(halts[::2])  # So that the next has copied cells, new rows and new columns.
    whole = router.table(halts).seconds
    np.testing.assert_allclose(np.where(whole == NO_ARC, np.inf, whole), expected, atol=0.7)


def city_pickups(city, boxes):
    graph = Graph(network_of(city))
    depot = join_depot(graph, *DEPOTS[city])
    finder = PickupFinder(graph, [depot.part])
    positions = random_positions(graph.network, boxes, seed=1)
    positions.sort(key=lambda point: (round(point[0], 2), point[1]))  # For shorter drives.
    return graph, depot.site, [(position, finder.find(*position)) for position in positions]


@pytest.mark.parametrize("city", ["portland", "newport"])
def test_matrix_equals_networkx_on_a_real_map(city):
    """The hierarchy's shortcuts lose nothing: times and lengths equal a plain search's, exactly."""
    graph, _, found = city_pickups(city, 40)
    oracle = nx.DiGraph()
    oracle.add_weighted_edges_from(np.column_stack(graph.turns).tolist())
    starts = {p.state: p._replace(segment=0, metres=0) for _, one in found for p in one.places}
    matrix = drive_matrix(graph, [Standing((place,), (place,)) for place in starts.values()])
    rows = [nx.single_source_dijkstra_path_length(oracle, state) for state in list(starts)[::16]]
    expected = np.array([[row[state] for state in starts] for row in rows])
    assert len(starts) > 32
    assert np.array_equal(matrix.seconds[::16], seconds_of(expected))
    assert np.array_equal(matrix.metres[::16], metres_of(expected))


def test_paths_match_the_matrix():
    """Each driven path has the matrix's time and length, and its drawn line is that long."""
    graph, depot, found = city_pickups("helsinki", 15)
    halts = [depot, *(Standing((place,), (place,)) for _, one in found for place in one.places)]
    matrix = drive_matrix(graph, halts)
    assert len(halts) > 10
    for pair in product(range(len(halts)), repeat=2):
        path = drive(graph, halts[pair[0]], halts[pair[1]])
        assert (path.seconds, path.metres) == (matrix.seconds[pair], matrix.metres[pair])
        steps = np.diff(path.points, axis=0) * (1, math.cos(math.radians(path.start.lat)))
        assert np.hypot(*steps.T).sum() * 111_195 == pytest.approx(path.metres, rel=0.002, abs=1)


@pytest.mark.parametrize("city", ["portland", "newport", "helsinki"])
def test_every_pickup_is_legal(tmp_path, city):
    """One tour through all pickups of 300 random boxes, chosen or not, has no fault."""
    graph, depot, found = city_pickups(city, 300)
    here, nodes, stops = depot, [], []
    for (lat, lon), one in found:
        for place, pickup in one.places.items():
            leg = drive(graph, here, here := Standing((place,), (place,)))
            nodes += leg.nodes[2 if nodes else 0 :]
            where = {"lat": lat, "lon": lon, "pickup": asdict(pickup), "segment": len(nodes) - 2}
            stops.append({"box": str(len(stops))} | where)
    routes = [{"nodes": nodes, "stops": stops}]
    plan = {"driving_side": graph.network.driving_side, "routes": routes, "unserved": []}
    assert len(stops) > 250
    assert check_plan(map_path(city), plan, len(stops), tmp_path).startswith("0 faults")
