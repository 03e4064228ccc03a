"""Solve a generalized TSP with OR-Tools CP-SAT, on one thread. It needs nothing of this project.

    python exact_cp_sat.py PROBLEM.json SECONDS

The model is CP-SAT's circuit constraint, where a node's loop means that it is skipped. The times
leave out building it.
"""

import json
import math
import sys
import time
from itertools import permutations, product
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model


def solve(costs: list[list[float]], clusters: list[list[int]], seconds: float) -> dict[str, Any]:
    model = cp_model.CpModel()
    arcs = {
        (tail, head): model.new_bool_var("")
        for tails, heads in permutations(clusters, 2)
        for tail, head in product(tails, heads)
    }
    skipped = {(node, node): model.new_bool_var("") for nodes in clusters for node in nodes}
    model.add_circuit([(*ends, used) for ends, used in (arcs | skipped).items()])
    for nodes in clusters:
        model.add_exactly_one(~skipped[node, node] for node in nodes)
    model.minimize(sum(int(costs[tail][head]) * used for (tail, head), used in arcs.items()))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2  # A lone worker has no subtour cuts without it.
    began = time.process_time()
    status = solver.solve(model)
    used_seconds = time.process_time() - began
    tour = []
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        following = dict(ends for ends, used in arcs.items() if solver.value(used))
        tour = [next(iter(following))]
        while len(tour) < len(following):
            tour.append(following[tour[-1]])
    return {
        "tour": tour,
        "lower_bound": math.ceil(solver.best_objective_bound - 1e-6),
        "optimal": status == cp_model.OPTIMAL,
        "seconds": solver.wall_time,
        "cpu_seconds": used_seconds,
    }


if __name__ == "__main__":
    given = json.loads(Path(sys.argv[1]).read_text())
    print(json.dumps(solve(given["costs"], given["clusters"], float(sys.argv[2]))))
