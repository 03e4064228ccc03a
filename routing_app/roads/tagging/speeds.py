"""What a van averages between junctions. Each table names the OSM wiki page that it follows."""

import re

from routing_app.roads.choices import VanProfile
from routing_app.roads.tagging.access import listed
from routing_app.roads.tagging.conditions import Tags, in_force
from routing_app.roads.tagging.units import KMH, amount

# Higher values of these three fit more into a shift on paper, and make more stops late on the road.
SHARE_OF_LIMIT = 0.8
MOST_ABOVE_CLASS = 1.4  # A country lane's limit says little of how fast it can be driven.
TOP_KMH = 100

# Key:maxspeed, implicit values: a country's own first, then those of any country.
ZONE_KEYS = ("maxspeed:type", "zone:maxspeed", "source:maxspeed", "zone:traffic")
ZONE_KMH = {
    **dict.fromkeys(("gb:nsl_restricted", "gb:urban"), 48),
    **dict.fromkeys(("be-bru:urban",), 30),
    **dict.fromkeys(("ru:urban", "by:urban"), 60),
    **dict.fromkeys(("be-vlg:rural", "se:rural"), 70),
    **dict.fromkeys(("ch:rural", "dk:rural", "fi:rural", "fr:rural", "nl:rural", "no:rural"), 80),
    **dict.fromkeys(("at:rural", "de:rural"), 100),
    **{"walk": 7, "living_street": 10, "bicycle_road": 30, "urban": 50, "rural": 90},
    **{"nsl_single": 96, "nsl_dual": 112, "trunk": 100, "motorway": 120, "none": 130},
}
MPH_COUNTRIES = {"gb", "uk", "us"}

# Key:surface: the most that a van averages on it.
SURFACE_KMH = {
    **dict.fromkeys(("compacted", "fine_gravel", "paving_stones", "sett"), 40),
    **dict.fromkeys(("unpaved", "gravel", "cobblestone", "unhewn_cobblestone", "pebblestone"), 25),
    **dict.fromkeys(("dirt", "earth", "ground", "grass", "sand", "mud"), 15),
}
# Key:smoothness: the same.
SMOOTHNESS_KMH = {"bad": 40, "very_bad": 20, "horrible": 10, "very_horrible": 5}


def limits_kmh(tags: Tags, van: VanProfile, direction: str) -> list[float]:
    """Each limit that may hold during the shift; 0 for one that is not known."""
    keys = (f"maxspeed:{direction}", "maxspeed", *ZONE_KEYS)
    return [_limit(listed(value)[0]) for value in in_force(tags, keys, van)]


def average_kmh(tags: Tags, limits: list[float], class_kmh: float) -> float:
    """Under the lowest of the limits."""
    speeds = [
        min(limit * SHARE_OF_LIMIT, class_kmh * MOST_ABOVE_CLASS) if limit >= 1 else class_kmh
        for limit in limits
    ]
    surface = SURFACE_KMH.get(tags.get("surface", ""), TOP_KMH)
    return min(*speeds, surface, SMOOTHNESS_KMH.get(tags.get("smoothness", ""), TOP_KMH))


def _limit(text: str) -> float:
    """In km/h; 0 if it is not known."""
    text = text.lower()
    if zone := re.fullmatch(r"([a-z-]+):(?:zone:?)?(\d+)", text):
        return float(zone[2]) * KMH["mph" if zone[1] in MPH_COUNTRIES else ""]
    return amount(text, KMH) or ZONE_KMH.get(text) or ZONE_KMH.get(text.rpartition(":")[2], 0)
