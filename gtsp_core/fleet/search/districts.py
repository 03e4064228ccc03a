"""Districts of whole routes, which are improved apart from the rest of a plan."""

import numpy as np

from gtsp_core.fleet.search.state import Model

# In a district. Fewer lets more threads share a plan, and rules out more moves between routes.
FEWEST_ROUTES = 8
TYING_NEIGHBOURS = 12  # A cluster ties its route to theirs. More gathers routes from further away.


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


def gather(
    model: Model,
    plan: np.ndarray,
    sizes: np.ndarray,
    visits: np.ndarray,
    random: np.random.Generator,
) -> list[np.ndarray]:
    """Districts of about so many stops, while there are any left, as masks over the routes.

    Each grows from the route whose clusters have had the fewest `visits`.
    """
    owners = model.vehicles["owner"]
    drivers = owners[plan["vehicle"]][np.argsort(plan["cluster"])]
    members, member_of, counts = np.unique(drivers, return_inverse=True, return_counts=True)
    ties = np.zeros((len(members), len(members)))
    np.add.at(ties, (member_of[:, None], member_of[model.neighbours[:, :TYING_NEIGHBOURS]]), 1)
    ties = (ties + ties.T) / counts * random.uniform(1, 2, len(members))
    worn = np.bincount(member_of, visits) / counts + random.random(len(members))
    homes, count = np.full(len(members), -1), 0
    while count < len(sizes) and (homes < 0).any():
        homes[np.where(homes < 0, worn, np.inf).argmin()] = count
        while counts[homes == count].sum() < sizes[count] and (homes < 0).any():
            homes[np.where(homes < 0, ties[homes == count].sum(axis=0), -1).argmax()] = count
        count += 1
    districts = random.integers(count, size=owners[-1] + 1)  # Unused vehicles go anywhere.
    districts[members] = homes
    return [districts[owners] == district for district in range(count)]


def confine(model: Model, routes: np.ndarray, clusters: np.ndarray) -> Model:
    """The model in which only these routes may be used, and only these clusters are wanted."""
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
