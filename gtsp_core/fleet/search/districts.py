"""Dividing a plan into districts of whole routes, so that threads can improve it side by side."""

import numpy as np

from gtsp_core.fleet.search.state import Model

# In a district. Fewer lets more threads share a plan, and rules out more moves between routes.
FEWEST_ROUTES = 8


def divide(
    model: Model, plan: np.ndarray, most: int, random: np.random.Generator
) -> list[np.ndarray]:
    """Up to `most` districts with about as many stops in each, as masks over the routes."""
    owners = model.vehicles["owner"]
    drivers = owners[plan["vehicle"]]
    count = max(1, min(most, len(np.unique(drivers)) // FEWEST_ROUTES))
    districts = random.integers(count, size=owners[-1] + 1)  # Unused vehicles go anywhere.
    for district, members in enumerate(_cut(model, drivers, plan["node"], count, random)):
        districts[members] = district
    return [districts[owners] == district for district in range(count)]


def _cut(
    model: Model, drivers: np.ndarray, nodes: np.ndarray, count: int, random: np.random.Generator
) -> list[np.ndarray]:
    """The drivers in `count` groups, by which of two random stops their routes are nearer to."""
    members, member_of, sizes = np.unique(drivers, return_inverse=True, return_counts=True)
    if count == 1:
        return [members]
    one, other = model.arcs["cost"][0, random.choice(nodes, (2, 1), replace=False), nodes]
    order = np.argsort(np.bincount(member_of, one - other) / sizes, kind="stable")
    half = count // 2
    middle = 1 + np.abs(sizes[order].cumsum() - len(nodes) * half / count).argmin()
    middle = np.clip(middle, half, len(members) - (count - half))
    is_near = np.isin(member_of, order[:middle])
    return [
        *_cut(model, drivers[is_near], nodes[is_near], half, random),
        *_cut(model, drivers[~is_near], nodes[~is_near], count - half, random),
    ]


def confine(model: Model, routes: np.ndarray, clusters: np.ndarray) -> Model:
    """The model in which only these routes may be used, and only these clusters served."""
    is_inside = np.zeros(len(model.requests), bool)
    is_inside[clusters] = True
    requests, neighbours = model.requests.copy(), model.neighbours.copy()
    requests["worth"] *= is_inside
    near = neighbours[clusters]
    is_kept = is_inside[near]
    # Each list closes up, and is filled with the cluster itself, which no move pairs it with.
    lists = near[:, :1].repeat(near.shape[1], axis=1)
    lists[np.arange(near.shape[1]) < is_kept.sum(axis=1, keepdims=True)] = near[is_kept]
    neighbours[clusters] = lists
    allowed = model.allowed & routes & is_inside[: len(model.allowed), None]
    return model._replace(requests=requests, neighbours=neighbours, allowed=allowed)
