"""Making a graft: routes of a donor plan replace their likes in a base plan."""

from typing import NamedTuple

import numpy as np

from gtsp_core.fleet.search.state import Model


class Graft(NamedTuple):
    """`plan` may break rules, and is without the clusters `lacking`."""

    plan: np.ndarray
    lacking: np.ndarray
    seams: np.ndarray  # Those, and the clusters that were taken out of routes which stay.


def make_graft(
    model: Model, traits: np.ndarray, base: np.ndarray, replaced: np.ndarray, scion: np.ndarray
) -> Graft:
    """The placements `scion` take the place of the base's routes `replaced`, a mask of vehicles."""
    is_taken, is_freed = np.zeros((2, len(model.neighbours)), bool)
    is_taken[scion["cluster"]], is_freed[base["cluster"]] = True, replaced[base["vehicle"]]
    parts = [base[~(is_taken | is_freed)[base["cluster"]]]]
    is_free = np.ones(len(replaced), bool)
    is_free[parts[0]["vehicle"]] = False
    vehicles = scion["vehicle"]
    for route in np.split(scion, np.flatnonzero(vehicles[1:] != vehicles[:-1]) + 1):
        is_able = is_free & model.allowed[route["cluster"]].all(axis=0)
        if is_able.any():
            likeness = (traits == traits[route["vehicle"][0]]).sum(axis=1)
            likeness[route["vehicle"][0]] += 1  # It may be the clusters' usual one.
            chosen = np.where(is_able, likeness, -1).argmax()
            route["vehicle"], is_free[chosen] = chosen, False
            parts.append(route)
        else:
            is_taken[route["cluster"]], is_freed[route["cluster"]] = False, True
    plan = np.concatenate(parts, dtype=base.dtype)
    return Graft(plan, np.flatnonzero(is_freed & ~is_taken), np.flatnonzero(is_freed != is_taken))


def vehicle_traits(model: Model) -> np.ndarray:
    """A row of figures for each vehicle. The more of them agree, the more alike two are."""
    vehicles = model.vehicles
    costs = "fixed_cost", "time_cost", "prepaid", "overtime_from", "premium"
    own = [vehicles[name] for name in ("profile", "capacity", "max_duration", *costs)]
    ends = [
        model.requests[name][vehicles[end]]
        for end in ("start", "end")
        for name in ("first_node", "earliest", "latest")
    ]
    _, clients = np.unique(np.packbits(model.allowed.T, axis=1), axis=0, return_inverse=True)
    _, rates = np.unique(vehicles["cost_share"], return_inverse=True)
    return np.column_stack([*own, *ends, clients, rates]).astype(np.int64)
