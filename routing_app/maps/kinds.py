"""What the street map shows: which OSM tags make each kind, and the zoom at which it appears.

How a kind looks is in static/postround/maps/drawing/style.js.
"""

Tags = dict[tuple[str, str], str]  # (key, value) to kind.


def _table(**kinds: dict[str, str]) -> Tags:
    return {
        (key, value): kind
        for kind, tags in kinds.items()
        for key, values in tags.items()
        for value in values.split()
    }


AREAS = _table(
    water={"natural": "water", "waterway": "riverbank dock", "landuse": "reservoir basin"},
    wood={"natural": "wood", "landuse": "forest"},
    park={
        "leisure": "park garden common golf_course",
        "landuse": "village_green recreation_ground cemetery allotments",
    },
    grass={"natural": "scrub heath grassland wetland", "landuse": "grass meadow"},
    pitch={"leisure": "pitch playground"},
    sand={"natural": "beach sand"},
    works={"landuse": "industrial commercial retail railway"},
)
LINES = _table(
    coast={"natural": "coastline"},
    river={"waterway": "river canal"},
    stream={"waterway": "stream"},
    rail={"railway": "rail narrow_gauge"},
    tram={"railway": "tram light_rail subway"},
    path={"highway": "footway path cycleway steps bridleway"},
)
POINTS = _table(
    city={"place": "city"},
    town={"place": "town"},
    suburb={"place": "suburb village borough"},
    quarter={"place": "quarter neighbourhood hamlet"},
    station={"railway": "station halt"},
)
# By OSM class, less "_link". Any other that a van may use is a street.
ROADS = {
    "motorway": "motorway",
    "trunk": "trunk",
    "primary": "primary",
    "secondary": "secondary",
    "tertiary": "tertiary",
    "service": "service",
    "track": "service",
    "ferry": "ferry",
}
DRIVEN = {*ROADS.values(), "street"}
NAMED_AREAS = {"water": "water_name", "park": "park_name", "wood": "park_name"}

# Earlier shows more from afar, and makes a whole city slower to send and to draw.
FROM_ZOOM = {
    **dict.fromkeys(("sea", "water", "wood", "motorway", "trunk", "primary", "city"), 0),
    **dict.fromkeys(("river", "rail", "secondary", "town", "ferry"), 9),
    **dict.fromkeys(("park", "grass", "sand", "works", "tertiary"), 10),
    **dict.fromkeys(("street", "suburb"), 12),
    **dict.fromkeys(("tram", "stream", "station", "quarter", "water_name", "park_name"), 14),
    **dict.fromkeys(("service", "closed", "pitch", "siding", "building"), 15),
    "path": 16,
    "number": 18,
}
