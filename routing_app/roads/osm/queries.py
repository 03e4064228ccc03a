"""What to ask Overpass for: the roads, and as much for the street map as the area allows."""

from typing import NamedTuple

from routing_app.roads.network import Bounds
from routing_app.roads.tagging.ways import ROAD_CLASSES

# More lets a large query finish, but a busy server is less willing to take it on.
QUERY_SECONDS = 180
# Larger areas are fetched without buildings. More draws them on more maps, but makes more planners
# wait for a query that fails.
BUILDINGS_SQUARE_KM = 1000

# "wr" is ways and relations, and "nwr" is nodes too.
LANDSCAPE = (
    'way["natural"="coastline"]',
    'wr["natural"~"^(water|wetland|beach|sand|wood|scrub|heath|grassland)$"]',
    'way["waterway"~"^(river|canal|stream)$"]',
    'wr["waterway"~"^(riverbank|dock)$"]',
    'wr["leisure"~"^(park|garden|common|pitch|playground|golf_course|nature_reserve)$"]',
    'wr["landuse"~"^(forest|grass|meadow|village_green|recreation_ground|cemetery|allotments'
    '|reservoir|basin)$"]',
    'way["railway"~"^(rail|light_rail|narrow_gauge|subway|tram)$"]',
    'node["railway"~"^(station|halt)$"]',
    'node["place"]["name"]',
)
ADDRESSES = (
    'nwr["addr:housenumber"]',
    'nwr["addr:housename"]',
    'nwr["addr:street"]["name"]',
    'nwr["addr:place"]["name"]',
    'way["addr:interpolation"]',
    'relation["type"="associatedStreet"]',
)
# Key:shop and its kin. A building with one of these in it is not taken for a home.
BUSINESS_KEYS = ("shop", "amenity", "office", "craft", "tourism", "leisure", "healthcare")
# With what tells homes from other buildings, and the ways by which people walk from them.
BUILDINGS = (
    'wr["building"]',
    'wr["landuse"~"^(industrial|commercial|retail|railway|farmyard|garages)$"]',
    *(f'node["{key}"]' for key in BUSINESS_KEYS),
    'way["highway"~"^(footway|path|steps|cycleway|bridleway)$"]',
)


class Detail(NamedTuple):
    """What is fetched besides the roads."""

    inside: tuple[str, ...]
    with_margin: tuple[str, ...]
    omission: str = ""  # It is noted in the file, and shown when the file is read.


_TOO_LARGE = "The area was too large to download with {}. Upload a file of it to have them."
EVERYTHING = Detail(ADDRESSES + BUILDINGS, LANDSCAPE)
NO_BUILDINGS = Detail(ADDRESSES, LANDSCAPE, _TOO_LARGE.format("all its buildings"))
NO_ADDRESSES = Detail((), LANDSCAPE, _TOO_LARGE.format("buildings and addresses"))
ROADS_ONLY = Detail((), (), _TOO_LARGE.format("water, parks, rails, buildings and addresses"))
OMISSIONS = tuple(detail.omission for detail in (NO_BUILDINGS, NO_ADDRESSES, ROADS_ONLY))


def details_to_try(bounds: Bounds) -> tuple[Detail, ...]:
    first = EVERYTHING if bounds.square_km <= BUILDINGS_SQUARE_KM else NO_BUILDINGS
    return first, NO_ADDRESSES, ROADS_ONLY


def map_query(bounds: Bounds, wide: Bounds, detail: Detail) -> str:
    """Only numbers from the user go into it."""
    inner, outer = (",".join(f"{edge:.7f}" for edge in box) for box in (bounds, wide))
    scenery = [
        f'node["amenity"="post_box"]({inner});',
        *(f"{wanted}({inner});" for wanted in detail.inside),
        *(f"{wanted}({outer});" for wanted in detail.with_margin),
    ]
    return f"""[out:xml][timeout:{QUERY_SECONDS}];
(
  way["highway"~"^({"|".join(ROAD_CLASSES)})$"]({outer});
  way["route"="ferry"]({outer});
)->.roads;
({" ".join(scenery)})->.scenery;
(
  .roads;
  node(w.roads);
  relation(bw.roads)["type"~"^restriction"];
  .scenery;
  .scenery >;
);
out body;"""
