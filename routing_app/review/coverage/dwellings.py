"""How many homes the buildings and addresses of a map stand for (OSM's Key:building, Key:addr)."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np
import shapely

from routing_app.review.coverage.numbering import INTERPOLATION, homes_in, hyphenated_streets
from routing_app.roads import Network
from routing_app.roads.osm.queries import BUSINESS_KEYS

Tags = Mapping[str, str]

_BLOCKS = {"apartments", "terrace", "dormitory", "flats"}
_HOUSES = {
    *("house", "detached", "semidetached_house", "semi", "terraced_house", "bungalow"),
    *("residential", "farm", "static_caravan", "houseboat"),
}
_OTHER_USES = {*BUSINESS_KEYS, "man_made", "power", "railway", "industrial", "military"}
# Key:landuse. A building of no stated use is no home here.
WORKS = ("industrial", "commercial", "retail", "railway", "farmyard", "garages", "allotments")
# The footprints that are taken for a house. Wider counts more cottages and mansions, and more
# garages and warehouses.
_HOUSE_SQUARE_METRES = 35, 400
_MOST_FLATS = 2000
# A node this near to a building with its address is that building's gate or door. More finds long
# drives, and takes the same number in the next street for it where no street is given.
_TWIN_METRES = 50
# An interpolated address this near to a house with no address is taken to be that house. More
# allows for a line that is drawn further off, and loses the houses that are not drawn.
_BESIDE_METRES = 20


class Premises(NamedTuple):
    """What the tags of a building, or of a node, say."""

    homes: int  # If it is lived in.
    is_home: bool
    is_other: bool
    is_block: bool  # It has several homes, even if it does not say how many.
    address: str
    number: str
    street: str
    is_by_number: bool  # Only a range of numbers says that it has several homes.


class Dwellings(NamedTuple):
    """An entry for each building or address that is lived in."""

    points: np.ndarray  # (lat, lon)
    counts: np.ndarray
    is_guessed: np.ndarray
    is_block: np.ndarray

    def only(self, which: np.ndarray) -> Self:
        return type(self)(*(column[which] for column in self))


def place_of(tags: Tags) -> Premises:
    kind, number = tags.get("building", "yes"), tags.get("addr:housenumber", "")
    flats = tags.get("building:flats", "")
    stated = int(flats) if flats.isdecimal() and len(flats) < 5 else 0
    stated = stated or _flats_in(tags.get("addr:flats", ""))
    homes = min(stated or homes_in(tags) or 1, _MOST_FLATS)
    is_home = kind in _HOUSES or kind in _BLOCKS or stated > 0
    is_other = not is_home and (kind != "yes" or not _OTHER_USES.isdisjoint(tags))
    address = number or tags.get("addr:housename", "")
    street = tags.get("addr:street") or tags.get("addr:place", "")
    if address:
        address = "|".join((address, street, tags.get("addr:unit", "")))
    is_by_number = not stated and INTERPOLATION not in tags
    return Premises(
        homes, is_home, is_other, kind in _BLOCKS, address, number, street, is_by_number
    )


def _flats_in(text: str) -> int:
    """ "1-12; 14" is thirteen flats."""
    count = 0
    for part in filter(str.strip, text[:500].replace(",", ";").split(";")):
        low, _, high = (end.strip() for end in part.partition("-"))
        count += max(int(high) - int(low), 0) + 1 if low.isdecimal() and high.isdecimal() else 1
    return count


def count_dwellings(
    network: Network,
    buildings: Sequence[tuple[Premises, shapely.Geometry]],
    nodes: Sequence[tuple[Premises, shapely.Geometry]],
    works: Sequence[shapely.Geometry],
    interpolated: Sequence[tuple[Premises, shapely.Geometry]] = (),
) -> Dwellings:
    """Shapes are in (lon, lat). A building and the addresses in it are counted once."""
    numbers = {(place.number, place.street) for place, _ in (*buildings, *nodes)}
    hyphenated, first_interpolated = hyphenated_streets(numbers), len(nodes)
    mapped = {(number, street) for number, street in numbers if street}
    nodes = [*nodes, *(row for row in interpolated if (row[0].number, row[0].street) not in mapped)]
    buildings, nodes = (_without_ranges(rows, hyphenated) for rows in (buildings, nodes))
    outlines, spots = (np.array([row[1] for row in rows], object) for rows in (buildings, nodes))
    middles = shapely.centroid(outlines)
    inside: dict[int, list[Premises]] = {}
    node_at, building_at = shapely.STRtree(outlines).query(spots, "intersects").tolist()
    owners = dict(zip(node_at, building_at, strict=True))
    for node, building in owners.items():
        inside.setdefault(building, []).append(nodes[node][0])
    square_metres = shapely.area(outlines) * np.prod(network.project(np.ones(2)))
    may_be_house = np.clip(square_metres, *_HOUSE_SQUARE_METRES) == square_metres
    at_works = _within(works, middles)
    counts = []
    is_guessed, is_block = np.zeros((2, len(buildings) + len(nodes)), bool)
    for at, (place, _) in enumerate(buildings):
        within = inside.get(at, ())
        addressed = sum({o.address: o.homes for o in within if not o.is_other}.values())
        if place.is_home:
            count = max(place.homes, addressed)
            is_block[at] = place.is_block and count == 1
        elif place.is_other or at_works[at]:
            count = 0
        elif within:
            count = addressed
        elif place.address:
            count = place.homes
        else:
            count, is_guessed[at] = int(may_be_house[at]), True
        counts.append(count)
    seen = _twins(network, buildings, middles, nodes) | owners.keys()
    seen |= set(np.flatnonzero(_within(works, spots)).tolist())
    nameless = [
        at
        for at, (place, _) in enumerate(buildings)
        if counts[at] and not place.address and at not in inside
    ]
    beside = _beside(network, outlines[nameless], spots[first_interpolated:])
    seen |= set((first_interpolated + beside).tolist())
    counts += [0 if at in seen or one.is_other else one.homes for at, (one, _) in enumerate(nodes)]
    points = shapely.get_coordinates(np.concatenate((middles, spots)))[:, ::-1]
    homes = np.array(counts, np.int64)
    return Dwellings(points, homes, is_guessed, is_block).only(homes > 0)


def _without_ranges(
    rows: Sequence[tuple[Premises, shapely.Geometry]], streets: set[str]
) -> list[tuple[Premises, shapely.Geometry]]:
    """On these streets, a hyphen is part of one house's number."""

    def single(place: Premises) -> Premises:
        if place.street in streets and place.is_by_number:
            return place._replace(homes=len(re.split("[;,]", place.number)))
        return place

    return [(single(place), shape) for place, shape in rows]


def _beside(network: Network, outlines: np.ndarray, spots: np.ndarray) -> np.ndarray:
    """The indexes of the spots that have one of the outlines near."""
    if not len(spots):
        return np.empty(0, int)
    houses, points = (
        shapely.transform(shapes, lambda lon_lats: network.project(lon_lats[:, ::-1]))
        for shapes in (outlines, spots)
    )
    return shapely.STRtree(houses).query(points, "dwithin", _BESIDE_METRES)[0]


def _within(areas: Sequence[shapely.Geometry], points: np.ndarray) -> np.ndarray:
    found = np.zeros(len(points), bool)
    found[shapely.STRtree(points).query(np.array(areas, object), "intersects")[1]] = True
    return found


def _twins(
    network: Network,
    buildings: Sequence[tuple[Premises, shapely.Geometry]],
    middles: np.ndarray,
    nodes: Sequence[tuple[Premises, shapely.Geometry]],
) -> set[int]:
    """The nodes that only repeat the address of a building beside them."""
    by_address: dict[str, list[int]] = {}
    for at, (place, _) in enumerate(buildings):
        if place.address:
            by_address.setdefault(place.address, []).append(at)
    xy = network.project(shapely.get_coordinates(middles)[:, ::-1])
    return {
        at
        for at, (place, spot) in enumerate(nodes)
        if (same := by_address.get(place.address))
        and np.hypot(*(xy[same] - network.project(np.array((spot.y, spot.x)))).T).min()
        <= _TWIN_METRES
    }
