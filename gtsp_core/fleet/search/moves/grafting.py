"""Crossing two plans: a few neighbouring routes of one replace their likes in the other."""

import operator
from functools import partial

import numpy as np

from gtsp_core.fleet.search.state import Model

# Routes adjoin if one serves any of so many neighbours of the other's clusters. More gives grafts
# more variety, and makes them less compact.
ADJOINING_NEIGHBOURS = 20


def graft(
    model: Model, base: np.ndarray, donor: np.ndarray, size: int, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The crossed plan, and the clusters of the routes it changed. About `size` clusters move.

    The plan may break rules, and lacks the clusters that only the replaced routes served.
    """
    scion = donor[np.isin(donor["vehicle"], _adjoining_routes(model, donor, size, random))]
    taken = np.isin(base["cluster"], scion["cluster"])
    lost = np.bincount(base["vehicle"][taken], minlength=len(model.vehicles))
    had = np.bincount(base["vehicle"], minlength=len(model.vehicles))
    grafted = np.unique(scion["vehicle"])
    replaced = np.argsort(-lost / np.maximum(had, 1), kind="stable")[: len(grafted)]
    replaced = replaced[lost[replaced] > 0]
    stock = base[~taken & ~np.isin(base["vehicle"], replaced)]
    free = sorted(set(range(len(model.vehicles))) - set(stock["vehicle"].tolist()))
    routes = [stock]
    for vehicle in grafted:
        route = scion[scion["vehicle"] == vehicle]
        able = [other for other in free if model.allowed[route["cluster"], other].all()]
        if able:
            route["vehicle"] = chosen = max(able, key=partial(_likeness, model, vehicle))
            free.remove(chosen)
            routes.append(route)
    touched = base["cluster"][lost[base["vehicle"]] > 0]
    return np.concatenate(routes), np.union1d(touched, scion["cluster"])


def _adjoining_routes(
    model: Model, plan: np.ndarray, size: int, random: np.random.Generator
) -> list[int]:
    """Routes that hold `size` clusters between them, each one next to an earlier one."""
    owners = np.full(len(model.neighbours), -1)
    owners[plan["cluster"]] = plan["vehicle"]
    chosen = [int(random.choice(plan["vehicle"]))]
    while len(members := np.flatnonzero(np.isin(owners, chosen))) < size:
        beside = owners[model.neighbours[members, :ADJOINING_NEIGHBOURS]]
        beside = beside[~np.isin(beside, [-1, *chosen])]
        if not len(beside):
            break
        chosen.append(int(random.choice(beside)))
    return chosen


def _likeness(model: Model, one: int, other: int) -> int:
    """In how many of their figures and depots two vehicles agree."""

    def traits(index: int) -> list:
        vehicle = model.vehicles[index]
        return [*vehicle.tolist(), *model.requests[[vehicle["start"], vehicle["end"]]].tolist()]

    return sum(map(operator.eq, traits(one), traits(other)))
