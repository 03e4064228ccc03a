"""Run one solver on one fleet, and print its routes, time and peak memory as JSON.

    solvers.py SOLVER FILE SECONDS THREADS SEED

Each solver is imported late, because the peers have an interpreter of their own.
"""

import gzip
import json
import resource
import sys
import time
from collections import defaultdict
from datetime import timedelta
from pathlib import Path

import numpy as np

FOREVER = 2**31 - 1


def postround(source: str, seconds: float, threads: int, seed: int) -> dict:
    from benchmarks.fleets.generator import generate_fleet
    from gtsp_core import solve
    from gtsp_core.fleet.search.course import load_kernels
    from gtsp_core.formats.fleet_file import read_fleet

    if source.startswith("generated:"):
        problem = generate_fleet(*map(int, source.split(":")[1:]), seed)
    else:
        problem = read_fleet(source)
    load_kernels(problem.has_day_rules)
    result = solve(problem, time_limit=seconds, threads=threads, seed=seed)
    return {"routes": result.routes, "cost": result.cost, "seconds": result.seconds}


def pyvrp(source: str, seconds: float, threads: int, seed: int) -> dict:
    """A client for each node, and a mutually exclusive group for each cluster of several."""
    import pyvrp

    profiles, clusters, vehicles = read(source)
    nodes, clients, groups = [], [], []
    for cluster in clusters:
        group = len(groups) if len(cluster["nodes"]) > 1 else None
        first = len(nodes)
        nodes += cluster["nodes"]
        if group is not None:
            groups.append(pyvrp.ClientGroup(list(range(first, len(nodes)))))
        clients += [
            pyvrp.Client(
                node,
                delivery=[cluster.get("load", 0)],
                service_duration=cluster.get("service", 0),
                required=group is None,
                group=group,
                **renamed(cluster, earliest="tw_early", latest="tw_late"),
            )
            for node in cluster["nodes"]
        ]
    depots = sorted({vehicle[side] for vehicle in vehicles for side in ("start", "end")})
    # Depots of their own, so that the time to unload is not spent at the start too.
    calls = sorted({call for vehicle in vehicles for call in calls_of(vehicle)})
    alike = defaultdict(list)
    for index, vehicle in enumerate(vehicles):
        alike[json.dumps(vehicle, sort_keys=True)].append(index)
    fleets = list(alike.values())
    types = [
        pyvrp.VehicleType(
            len(fleet),
            capacity=[vehicle.get("capacity", FOREVER)],
            start_depot=depots.index(vehicle["start"]),
            end_depot=depots.index(vehicle["end"]),
            reload_depots=[len(depots) + calls.index(call) for call in calls_of(vehicle)],
            profile=list(profiles).index(vehicle["profile"]),
            **renamed(vehicle, earliest="tw_early", latest="tw_late"),
            **pay_of(vehicle),
        )
        for fleet in fleets
        for vehicle in [vehicles[fleet[0]]]
    ]
    costs, durations = zip(*profiles.values(), strict=True)
    locations = [pyvrp.Location(0, 0) for _ in costs[0]]
    starts = [pyvrp.Depot(node) for node in depots]
    starts += [pyvrp.Depot(node, service_duration=seconds) for node, seconds in calls]
    data = pyvrp.ProblemData(locations, clients, starts, types, costs, durations, groups)
    began, deadline = time.perf_counter(), time.process_time() + seconds
    best = pyvrp.solve(
        data, lambda _: time.process_time() > deadline, seed, collect_stats=False
    ).best
    routes: list[list[int]] = [[] for _ in vehicles]
    for route in best.routes():
        routes[fleets[route.vehicle_type()].pop()] = [
            nodes[step.idx] if step.is_client() else calls[step.idx - len(depots)][0]
            for step in route.schedule()[1:-1]
        ]
    return {"routes": routes, "seconds": time.perf_counter() - began}


def pay_of(vehicle: dict) -> dict:
    """For PyVRP a guarantee is a fixed cost, and the rest its overtime, which has only one rate."""
    if "min_paid_time" not in vehicle:
        names = {"max_duration": "shift_duration", "time_cost": "unit_duration_cost"}
        return renamed(vehicle, fixed_cost="fixed_cost", **names)
    rate, guarantee = vehicle.get("time_cost", 0), vehicle["min_paid_time"]
    covered = guarantee - vehicle.get("sign_on_time", 0)
    return {
        "fixed_cost": vehicle.get("fixed_cost", 0) + rate * guarantee,
        "shift_duration": covered,
        "max_overtime": vehicle.get("max_duration", FOREVER) - covered,
        "unit_overtime_cost": rate,
    }


def calls_of(vehicle: dict) -> list[tuple[int, int]]:
    return [(node, vehicle.get("unload_time", 0)) for node in vehicle.get("unload_nodes", ())]


def vroom(source: str, seconds: float, threads: int, seed: int) -> dict:
    """VROOM has no choice of nodes, so it gets each cluster's first: the nearest pickup.

    Nor does it price waiting, or limit a duration: it gets fixed shifts of that length.
    """
    import vroom

    profiles, clusters, vehicles = read(source)
    problem = vroom.Input()
    for name, time_cost in {(one["profile"], one.get("time_cost", 0)) for one in vehicles}:
        costs, durations = profiles[name]
        priced = costs + time_cost * durations
        problem.set_durations_matrix(f"{name}/{time_cost}", durations.astype(np.uint32))
        problem.set_costs_matrix(f"{name}/{time_cost}", priced.astype(np.uint32))
    for index, vehicle in enumerate(vehicles):
        problem.add_vehicle(
            vroom.Vehicle(
                index,
                start=vehicle["start"],
                end=vehicle["end"],
                profile=f"{vehicle['profile']}/{vehicle.get('time_cost', 0)}",
                capacity=[vehicle.get("capacity", FOREVER)],
                time_window=vroom.TimeWindow(*fixed_shift(vehicle, index)),
                costs=vroom.VehicleCosts(fixed=vehicle.get("fixed_cost", 0)),
            )
        )
    for index, cluster in enumerate(clusters):
        window = vroom.TimeWindow(cluster.get("earliest", 0), cluster.get("latest", FOREVER))
        problem.add_job(
            vroom.Job(
                index,
                cluster["nodes"][0],
                default_service=cluster.get("service", 0),
                pickup=vroom.Amount([cluster.get("load", 0)]),
                time_windows=[window],
            )
        )
    began = time.perf_counter()
    steps = problem.solve(5, threads, timedelta(seconds=seconds)).routes
    routes: list[list[int]] = [[] for _ in vehicles]
    for step in steps[steps["type"] == "job"].itertuples():
        routes[step.vehicle_id].append(int(step.location_index))
    return {"routes": routes, "seconds": time.perf_counter() - began}


def fixed_shift(vehicle: dict, index: int) -> tuple[int, int]:
    """Vehicles take turns at early, middle and late shifts."""
    earliest, latest = vehicle.get("earliest", 0), vehicle.get("latest", FOREVER)
    length = min(vehicle.get("max_duration", FOREVER), latest - earliest)
    if "latest" in vehicle:
        earliest += (latest - earliest - length) * (index % 3) // 2
    return earliest, earliest + length


def read(source: str) -> tuple[dict[str, tuple[np.ndarray, np.ndarray]], list[dict], list[dict]]:
    content = Path(source).read_bytes()
    fleet = json.loads(gzip.decompress(content) if source.endswith(".gz") else content)
    if any("vehicles" in cluster for cluster in fleet["clusters"]):
        sys.exit(f"{source}: the peers are not told which vehicles may serve a cluster")
    profiles = {
        name: (np.array(profile["costs"]), np.array(profile.get("durations", profile["costs"])))
        for name, profile in fleet["profiles"].items()
    }
    return profiles, fleet["clusters"], fleet["vehicles"]


def renamed(entry: dict, **names: str) -> dict:
    return {theirs: entry[ours] for ours, theirs in names.items() if ours in entry}


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # On Linux, getrusage would count the parent's peak too.
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


if __name__ == "__main__":
    solver, source, seconds, threads, seed = sys.argv[1:]
    run = {"Postround": postround, "PyVRP": pyvrp, "VROOM": vroom}[solver]
    answer = run(source, float(seconds), int(threads), int(seed))
    print(json.dumps(answer | {"megabytes": peak_megabytes()}))
