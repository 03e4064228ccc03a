"""Which depot is best placed for each box."""

import math
from collections.abc import Sequence

from routing_app.planning.inputs import Box, Depot
from routing_app.planning.problem.fleet import joined_depot
from routing_app.planning.problem.router_store import STORE
from routing_app.roads import AreaRules, Network, Standing, VanProfile
from routing_app.roads.drives.tables import there_and_back


def nearest_depots(
    network: Network, boxes: Sequence[Box], depots: Sequence[Depot], rules: AreaRules
) -> list[list[Depot]]:
    """For each box, the depots in order of the drive there and back on empty roads.

    Those with no way to it come last, as the crow flies. Raises InputError for one off the roads.
    """
    (router,) = STORE.routers(network, [VanProfile()], rules).values()
    joined = [joined_depot(router.graph, depot) for depot in depots]
    parts = {one.part for one in joined}
    places = [tuple(router.stands(box.lat, box.lon, parts, box.rules).places) for box in boxes]
    halts = [Standing((place,), (place,)) for of_box in places for place in of_box]
    seconds = there_and_back(router.graph, [one.site for one in joined], halts)
    orders, first = [], 0
    for box, of_box in zip(boxes, places, strict=True):
        least = seconds[:, first : first + len(of_box)].min(axis=1, initial=math.inf)
        ranks = [(least[at], one.metres_to(box.lat, box.lon), at) for at, one in enumerate(depots)]
        orders.append([depots[at] for *_, at in sorted(ranks)])
        first += len(of_box)
    return orders
