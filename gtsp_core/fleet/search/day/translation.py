"""Turning the rules of a working day into the kernels' arrays."""

from collections.abc import Mapping, Sequence

import numpy as np

from gtsp_core.fleet.checks import NO_ARC
from gtsp_core.fleet.problem import Cluster, FleetProblem, Profile, Vehicle
from gtsp_core.fleet.search.state import (
    BREAK,
    SHIFT,
    SPAN,
    STEP,
    TOTAL,
    UNLIMITED,
    Day,
    Model,
    as_index,
    limit,
)


def translate_day(
    problem: FleetProblem,
    model: Model,
    clusters: Sequence[Cluster],
    profiles: Sequence[Profile],
    nodes: np.ndarray,
    depot_nodes: Mapping[int | None, int],
) -> Day:
    owners = model.vehicles["owner"]
    vehicles = [problem.vehicles[owner] for owner in owners]
    shifts = np.zeros(len(owners), SHIFT)
    shifts["first"] = np.searchsorted(owners, owners)
    shifts["last"] = np.searchsorted(owners, owners, side="right") - 1
    breaks = np.zeros((len(owners), max(len(each.breaks) for each in vehicles)), BREAK)
    most_depots = max(len(each.unload_nodes) for each in vehicles)
    unload_nodes = np.zeros((len(owners), most_depots), as_index)
    steps = _steps(model, clusters)
    for index, (row, vehicle) in enumerate(zip(shifts, vehicles, strict=True)):
        shift = vehicle.shifts[index - int(row["first"])]
        _describe_shift(row, vehicle, problem.profiles[vehicle.profile])
        row["is_open"] = shift.end is None
        row["leads_to_depot"] = index < row["last"] and shift.start != shift.end
        steps["load_up"][model.vehicles["start"][index]] = shift.start_load
        steps["due_up"][model.vehicles["start"][index]] = limit(shift.start_due)
        for at, pause in enumerate(vehicle.breaks):
            breaks[index, at] = (
                pause.duration,
                pause.earliest,
                limit(pause.latest),
                limit(pause.after),
            )
        for at, node in enumerate(vehicle.unload_nodes):
            unload_nodes[index, at] = depot_nodes[node]
    is_limited = any(vehicle.max_distance is not None for vehicle in vehicles)
    distances = np.zeros((len(profiles) * is_limited, len(nodes), len(nodes)), np.int32)
    for matrix, profile in zip(distances, profiles, strict=False):
        if profile.distances is not None:
            matrix[:] = profile.distances[np.ix_(nodes, nodes)]
    if None in depot_nodes:
        distances[:, :, depot_nodes[None]] = 0
    spans = np.zeros((len(steps), 3), SPAN)
    totals, wholes = np.zeros((2, len(owners)), TOTAL)
    return Day(shifts, breaks, unload_nodes, distances, steps, spans, totals, wholes)


def _steps(model: Model, clusters: Sequence[Cluster]) -> np.ndarray:
    stops = len(model.requests)
    steps = np.zeros(2 * stops, STEP)
    steps["latest"] = steps["due"] = steps["due_up"] = UNLIMITED
    for name in ("service", "load", "earliest", "latest"):
        steps[name][:stops] = model.requests[name]
    steps["node"][:stops] = model.requests["first_node"]
    steps["due"][: len(clusters)] = [limit(cluster.due) for cluster in clusters]
    return steps


def _describe_shift(row: np.ndarray, vehicle: Vehicle, profile: Profile) -> None:
    row["unload_count"], row["unload_time"] = len(vehicle.unload_nodes), vehicle.unload_time
    row["break_count"], row["required"] = len(vehicle.breaks), vehicle.required
    row["ends_with_call"] = vehicle.ends_with_call
    row["max_distance"] = limit(vehicle.max_distance)
    if profile.distances is not None:
        times, distances = profile.durations[vehicle.start], profile.distances[vehicle.start]
        present = (times != NO_ARC) & (distances != NO_ARC)
        row["pace"] = (times[present].sum() + 1) / (distances[present].sum() + 1)
