"""A downloaded map has all that a file of the same place would give its readers."""

import re

from routing_app.maps.kinds import AREAS, LINES, POINTS
from routing_app.places import addresses
from routing_app.review.coverage import dwellings, numbering, town
from routing_app.roads import Bounds
from routing_app.roads.osm.queries import EVERYTHING, map_query
from routing_app.roads.tagging.ways import FERRY, ROAD_CLASSES

AREA = Bounds(45, 7, 45.1, 7.1)
TYPES = {"nwr": "node way relation", "wr": "way relation"}


def is_fetched(kind, tags):
    """Reads the query's text as Overpass does."""
    statements = re.findall(r'(\w+)((?:\["[^]]*\])+)\(', map_query(AREA, AREA, EVERYTHING))
    return any(
        kind in TYPES.get(types, types).split()
        and all(
            key in tags and (tags[key] == value if sign == "=" else re.search(value, tags[key]))
            for key, sign, value in re.findall(r'\["([^"]+)"(?:([=~])"([^"]+)")?\]', filters)
        )
        for types, filters in statements
    )


def test_query_covers_the_readers():
    """Every tag in a reader's tables is asked for, on the kinds of object that it is read from."""
    roads = [("highway", name) for name in {*ROAD_CLASSES, *town._PATHS} - {FERRY}]
    works = [("landuse", use) for use in dwellings.WORKS]
    named = [(key, "x") for key in addresses._KEYS]
    read = {
        "node": [*POINTS, *named, *((key, "x") for key in dwellings.BUSINESS_KEYS)],
        "way": [*AREAS, *LINES, *roads, *works, *named, ("building", "yes"), ("route", FERRY)],
        "relation": [*AREAS, ("building", "yes"), ("type", "associatedStreet")],
    }
    read["way"].append((numbering.INTERPOLATION, "odd"))
    left_out = [
        (kind, key, value)
        for kind, tags in read.items()
        for key, value in tags
        if not is_fetched(kind, {key: value, "name": "x"})
    ]
    assert left_out == []
    assert not is_fetched("way", {"power": "line", "name": "x"})
