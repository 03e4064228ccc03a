"""Run one solver on one saved problem, and print its tour and its progress as JSON.

    tour_solvers.py SOLVER FILE.npz SECONDS SEED

Each solver is imported late, because the peers have an interpreter of their own. All return the
tour, and (seconds, cost) for each improvement that they tell of.
"""

import json
import sys
import time

import numpy as np

Answer = tuple[list[int], list[tuple[float, int]]]


def postround(costs: np.ndarray, clusters: list[list[int]], seconds: float, seed: int) -> Answer:
    from gtsp_core import Problem, solve
    from gtsp_core.tour.search.restarts import load_kernels

    load_kernels()
    news: list = []
    problem = Problem(costs, clusters)
    result = solve(problem, time_limit=seconds, seed=seed, threads=1, progress=news.append)
    return result.tour, [(entry.seconds, entry.cost) for entry in news]


def with_depot(costs: np.ndarray, clusters: list[list[int]]) -> tuple[int, list[list[int]]]:
    """Routing solvers need a fixed start. Every file in the sample has a cluster of one node."""
    depot = next(nodes[0] for nodes in clusters if len(nodes) == 1)
    np.fill_diagonal(costs, 0)
    return depot, [nodes for nodes in clusters if nodes != [depot]]


def pyvrp(costs: np.ndarray, clusters: list[list[int]], seconds: float, seed: int) -> Answer:
    """A client for each node, and a mutually exclusive group for each cluster of several."""
    import pyvrp

    depot, clusters = with_depot(costs, clusters)
    nodes, clients, groups = [], [], []
    for cluster in clusters:
        group = len(groups) if len(cluster) > 1 else None
        if group is not None:
            groups.append(pyvrp.ClientGroup(list(range(len(nodes), len(nodes) + len(cluster)))))
        nodes += cluster
        clients += [pyvrp.Client(node, required=group is None, group=group) for node in cluster]
    places = [pyvrp.Location(0, 0) for _ in costs]
    fleet = [pyvrp.Depot(depot)], [pyvrp.VehicleType(1)]
    data = pyvrp.ProblemData(places, clients, *fleet, [costs], [np.zeros_like(costs)], groups)
    began, curve = time.perf_counter(), []

    def is_over(best: int) -> bool:
        if best < (curve[-1][1] if curve else 2**62):
            curve.append((time.perf_counter() - began, best))
        return time.perf_counter() - began > seconds

    steps = pyvrp.solve(data, is_over, seed, collect_stats=False).best.routes()[0].schedule()
    return [depot, *(nodes[step.idx] for step in steps if step.is_client())], curve


def ortools(costs: np.ndarray, clusters: list[list[int]], seconds: float, seed: int) -> Answer:
    """Guided local search, with a mandatory disjunction for each cluster."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    depot, clusters = with_depot(costs, clusters)
    manager = pywrapcp.RoutingIndexManager(len(costs), 1, depot)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(costs.tolist()))
    for cluster in clusters:
        model.AddDisjunction([manager.NodeToIndex(node) for node in cluster])
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    settings.time_limit.FromMilliseconds(int(1000 * seconds))
    began, curve = time.perf_counter(), []
    model.AddAtSolutionCallback(
        lambda: curve.append((time.perf_counter() - began, model.CostVar().Value()))
    )
    solution = model.SolveWithParameters(settings)
    tour, index = [], model.Start(0)
    while solution and not model.IsEnd(index):
        tour.append(manager.IndexToNode(index))
        index = solution.Value(model.NextVar(index))
    return tour, curve


def lkh(costs: np.ndarray, clusters: list[list[int]], seconds: float, seed: int) -> Answer:
    """LKH on the Noon–Bean ATSP. It reports only its last tour, and may overrun its limit."""
    from elkai import _elkai  # The public class takes no time limit.

    size = len(costs)
    owner, following = np.zeros(size, int), np.zeros(size, int)
    for index, cluster in enumerate(clusters):
        owner[cluster], following[cluster] = index, np.roll(cluster, -1)
    within = owner[:, None] == owner
    toll = 4 * int(costs[~within].max())  # The paper's toll would overflow LKH's integers.
    atsp = np.where(within, 10 * toll, costs[following] + toll)
    atsp[np.arange(size), following] = 0
    rows = "\n".join(" ".join(map(str, row)) for row in atsp.tolist())
    text = f"TYPE : ATSP\nDIMENSION : {size}\nEDGE_WEIGHT_TYPE : EXPLICIT\n"
    text += f"EDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{rows}\n"
    settings = f"RUNS = 1\nMAX_TRIALS = 1000000\nPRECISION = 1\nSEED = {seed}\n"
    settings += f"TIME_LIMIT = {seconds}\nPROBLEM_FILE = :stdin:\n"
    order = [node - 1 for node in _elkai.solve_problem(settings, text)]
    return [node for at, node in enumerate(order) if owner[node] != owner[order[at - 1]]], []


SOLVERS = {"Postround": postround, "PyVRP": pyvrp, "OR-Tools": ortools, "LKH": lkh}

if __name__ == "__main__":
    name, path, limit, seed = sys.argv[1:]
    saved = np.load(path)
    groups = [part.tolist() for part in np.split(np.arange(len(saved["costs"])), saved["ends"])]
    started = time.perf_counter()
    found, progress = SOLVERS[name](saved["costs"], groups, float(limit), int(seed))
    print(json.dumps({"tour": found, "curve": progress, "seconds": time.perf_counter() - started}))
