"""Run one solver on the pickled job that published.py sends, and print its answer as JSON.

Each solver is imported late: `gtsp_core` may be another checkout's, and PyVRP may live elsewhere.
"""

import json
import pickle
import sys

BARRED = 10**9


def postround(job: dict) -> dict:
    from gtsp_core import Cluster, FleetProblem, Profile, Vehicle, solve

    problem = FleetProblem(
        {name: Profile(**profile) for name, profile in job["profiles"].items()},
        [Cluster(**cluster) for cluster in job["clusters"]],
        [Vehicle(**vehicle) for vehicle in job["vehicles"]],
    )
    solve(problem, "search", time_limit=0.01, threads=1)  # Loads the kernels before the clock.
    news: list = []
    limits = {"time_limit": job["seconds"], "threads": job["threads"], "seed": job["seed"]}
    routes = solve(problem, progress=news.append, **limits).routes
    return {"routes": routes, "costs": [(one.seconds, one.cost) for one in news if one.cost]}


def pyvrp(job: dict) -> dict:
    """It reads the file itself, so a misreading of ours would show as a broken rule."""
    import pyvrp

    data = pyvrp.read(job["path"], job["rounding"])
    # Its reader bars a client by so long an arc that its penalties can overflow.
    arcs = [matrix.clip(max=BARRED) for matrix in data.distance_matrices()]
    data = data.replace(distance_matrices=arcs, duration_matrices=arcs)
    stop = pyvrp.stop.MaxRuntime(job["seconds"])
    best = pyvrp.solve(data, stop, job["seed"], collect_stats=False).best
    free = [[int(at) for at in kind.name.split(",")] for kind in data.vehicle_types()]
    routes: list[list[int]] = [[] for _ in range(job["vehicles"])]
    for route in best.routes():
        clients = [step.idx for step in route.schedule() if step.is_client()]
        routes[free[route.vehicle_type()].pop(0)] = [data.num_depots + at for at in clients]
    return {"routes": routes, "costs": []}


if __name__ == "__main__":
    run = pyvrp if sys.argv[1] == "pyvrp" else postround
    print(json.dumps(run(pickle.load(sys.stdin.buffer))))
