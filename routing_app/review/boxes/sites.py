"""Where a new box could stand: beside a public street near homes, where a van may stop."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from routing_app.planning import AreaRules, Box, Van, find_pickups
from routing_app.planning.problem.router_store import STORE
from routing_app.review.coverage.measuring import Survey
from routing_app.roads import Network, VanProfile
from routing_app.roads.rules.lanes import Lanes

# One site is tried in each square. Its side is this share of the rule's distance, or as much more
# as keeps to the most sites. More sites find cheaper rounds, and take longer to measure.
_SQUARE_SHARE, _MOST_SITES = 0.25, 700
_SPACING_METRES = 60  # Between the spots along a street, of which each square takes its best.
_SHORTEST_METRES = 30  # A shorter block has no spot that is clear of its junctions.
_KERB_METRES, _CLEAR_METRES = 6.0, 5.0  # From its street's centre line, and from any road's.
_HOME_METRES = 150  # More tries sites between villages, and so fewer within them.
_FURTHER_TRIES = 3


def find_sites(
    network: Network,
    survey: Survey,
    boxes: Sequence[Box],
    vans: Sequence[Van],
    rules: AreaRules,
    like: Box,
) -> list[Box]:
    """Copies of `like`. Where both kerbs of a street will do, the second is in its `sites`."""
    (router,) = STORE.routers(network, [VanProfile()], rules).values()
    middles, kerbs, ranks = _spots(network, router.graph.lanes)
    homes, depots = network.project(survey.homes.points), [van.depot for van in vans]
    depots = list(dict.fromkeys(depots))
    is_tried, sites = np.zeros(len(middles), bool), list[Box]()

    def add(spots: np.ndarray, side: float) -> None:
        picked = _one_a_square(spots, middles, ranks, side)
        is_tried[picked] = True
        pairs = [
            [(lat, lon) for lat, lon in pair if not np.isnan(lat)]
            for pair in kerbs[picked].tolist()
        ]
        found = iter(
            find_pickups(network, [Box("", *at) for pair in pairs for at in pair], depots, rules)
        )
        for pair in pairs:
            legal = [
                at
                for at in pair
                if any(p.walk_metres < 2 * _KERB_METRES for p in next(found).pickups)
            ]
            if legal:
                (lat, lon), *others = legal
                name = f"{like.id}{len(sites)}"
                sites.append(replace(like, id=name, lat=lat, lon=lon, sites=tuple(others)))

    side = _SQUARE_SHARE * min(target.metres for target in survey.rule.targets)
    add(np.flatnonzero(KDTree(homes).query(middles)[0] <= _HOME_METRES), side)
    # Outlying homes get the spots nearest to them.
    for _ in range(_FURTHER_TRIES):
        every = [*boxes, *sites]
        is_far = [
            survey.metres(one, every) > one.metres - 2 * _KERB_METRES for one in survey.rule.targets
        ]
        far, left = homes[np.any(is_far, axis=0)], np.flatnonzero(~is_tried)
        if not len(far) or not len(left) or len(sites) >= _MOST_SITES * 1.25:
            break
        add(np.unique(left[KDTree(middles[left]).query(far)[1]]), side)
    return sites


def _spots(network: Network, lanes: Lanes) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Their places in metres; their two kerbs as (lat, lon), or NaN; and their streets' ranks."""
    unfit = lanes.restricted | lanes.bridge | lanes.tunnel | lanes.roundabout
    fit = lanes.open & lanes.stopping & lanes.street & ~unfit & (lanes.metres >= _SHORTEST_METRES)
    stretches = np.flatnonzero(fit[::2] | fit[1::2])
    lines = network.stretch_index.geometries[stretches]
    counts = np.ceil(shapely.length(lines) / _SPACING_METRES).astype(int)
    line = np.repeat(np.arange(len(lines)), counts)
    number = np.arange(len(line)) - (np.cumsum(counts) - counts)[line]
    metres = (number + 0.5) * (shapely.length(lines) / counts)[line]
    middles, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines[line], metres + more))
        for more in (0, 1)
    )
    left = (ahead - middles)[:, ::-1] * (-_KERB_METRES, _KERB_METRES)
    kerbs = np.stack((middles + left, middles - left), axis=1)
    points = shapely.points(kerbs.reshape(-1, 2))
    kerbs.reshape(-1, 2)[network.stretch_index.query(points, "dwithin", _CLEAR_METRES)[0]] = np.nan
    kept = ~np.isnan(kerbs).all(axis=(1, 2))
    # A through road is the cheapest to serve, unless it is too fast for people to walk along.
    lane = 2 * stretches[line]
    ranks = np.where(lanes.fast[lane], 2, 1 - lanes.main[lane])
    degrees = (kerbs / network.project(np.ones(2)))[..., ::-1].round(7)
    return middles[kept], degrees[kept], ranks[kept]


def _one_a_square(
    spots: np.ndarray, places: np.ndarray, ranks: np.ndarray, side: float
) -> list[int]:
    """In each square, the most central of those with the best rank."""
    while True:
        squares, offsets = np.divmod(places[spots], side)
        order = np.lexsort((np.hypot(*(offsets - side / 2).T), ranks[spots]))
        first = np.unique(squares[order] @ (1, 1j), return_index=True)[1]
        if len(first) <= _MOST_SITES:
            return spots[order[first]].tolist()
        side *= 1.05


def with_depots(sites: Sequence[Box], boxes: Sequence[Box]) -> list[Box]:
    """Each site takes the depot of the nearest box. With none, it would link all the depots."""
    if not any(box.depot for box in boxes):
        return list(sites)
    stretch = np.array([1, np.cos(np.radians(boxes[0].lat))])
    tree = KDTree([(box.lat, box.lon) for box in boxes] * stretch)
    nearest = (boxes[tree.query((site.lat, site.lon) * stretch)[1]] for site in sites)
    pairs = zip(sites, nearest, strict=True)
    return [replace(site, depot=site.depot or box.depot) for site, box in pairs]
