"""What OpenStreetMap tags mean for a van. Each table names the OSM wiki page that it follows."""

import re
from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

Tags = Mapping[str, str]


class Access(IntEnum):
    CLOSED = 0
    RESTRICTED = 1  # Entered only where there is no other way to a stop or a depot.
    OPEN = 2


class RoadClass(NamedTuple):
    kmh: float  # What a van averages between junctions where no limit is mapped.
    stopping: bool = True
    street: bool = True  # A driver may not cross it on foot.
    for_motors: bool = True  # If not, a van needs a tag that lets it in.


# Key:highway
ROAD_CLASSES = {
    "motorway": RoadClass(90, stopping=False),
    "motorway_link": RoadClass(45, stopping=False),
    "trunk": RoadClass(70),
    "trunk_link": RoadClass(40, stopping=False),
    "primary": RoadClass(50),
    "primary_link": RoadClass(30, stopping=False),
    "secondary": RoadClass(45),
    "secondary_link": RoadClass(25, stopping=False),
    "tertiary": RoadClass(38),
    "tertiary_link": RoadClass(20, stopping=False),
    "unclassified": RoadClass(28),
    "residential": RoadClass(25),
    "road": RoadClass(20),
    "living_street": RoadClass(10, street=False),
    "service": RoadClass(14, street=False),
    "busway": RoadClass(25, for_motors=False),
    "track": RoadClass(12, street=False, for_motors=False),
    "pedestrian": RoadClass(6, street=False, for_motors=False),
}
# These seldom just end: where one does, the map was cut there.
MAIN_ROADS = {"motorway", "trunk", "primary", "secondary", "tertiary"}

# Key:access, the most specific key first. A value that is not listed counts as restricted.
ACCESS_KEYS = ("goods", "motorcar", "motor_vehicle", "vehicle", "access")
ACCESS_VALUES = {
    **dict.fromkeys(("yes", "permissive", "designated", "public", "unknown"), Access.OPEN),
    **dict.fromkeys(("no", "agricultural", "forestry", "emergency", "military"), Access.CLOSED),
    **dict.fromkeys(("psv", "bus", "taxi"), Access.CLOSED),
}
# On a way for walkers, a plain access=yes speaks of walkers.
DELIVERY_VALUES = {"delivery", "destination"}
INVITING_VALUES = DELIVERY_VALUES | {"yes", "permissive", "designated"}

# Key:service
SERVICE_ACCESS = {
    "driveway": Access.RESTRICTED,
    "parking_aisle": Access.RESTRICTED,
    "drive-through": Access.RESTRICTED,
    "emergency_access": Access.CLOSED,
}

# Key:oneway: whether a van may drive (along, against) the way.
ONEWAY_KEYS = ("oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway")
ONEWAY_VALUES = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    "reversible": (False, False),
}
ROUNDABOUTS = {"roundabout", "circular"}

# Key:barrier: the seconds that it takes to pass. Any other barrier needs a tag that lets vans by.
GATE_SECONDS = 20
PASSABLE_BARRIERS = {
    **dict.fromkeys(("no", "entrance", "arch", "height_restrictor", "kerb", "sally_port"), 0),
    **dict.fromkeys(("gate", "lift_gate", "swing_gate", "sliding_gate"), GATE_SECONDS),
    "cattle_grid": 3,
    "toll_booth": 15,
    "border_control": 60,
}

# Key:highway, on nodes.
CONTROL_SECONDS = {"traffic_signals": 8, "stop": 3, "give_way": 1, "mini_roundabout": 2}
TURNING_PLACES = {"turning_circle", "turning_loop", "mini_roundabout"}

# Key:maxspeed
KMH_PER_UNIT = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609}
SHARE_OF_LIMIT = 0.8
MOST_ABOVE_CLASS = 1.4  # A country lane's limit says little of how fast it can be driven.
TOP_KMH = 100

# Relation:restriction
RESTRICTION_KEYS = (
    "restriction:motorcar",
    "restriction:goods",
    "restriction:motor_vehicle",
    "restriction",
    "restriction:motorcar:conditional",
    "restriction:goods:conditional",
    "restriction:conditional",
)
VAN_EXCEPTIONS = {"motorcar", "motor_vehicle", "goods", "delivery"}

# A compiled map keeps these keys with all their subkeys, so a new rule needs no new import.
KEPT_KEYS = {
    *ACCESS_KEYS,
    *("highway", "service", "junction", "oneway", "area", "bridge", "tunnel", "layer"),
    *("motorroad", "maxspeed", "zone", "surface", "toll", "hgv", "barrier", "locked", "bollard"),
    *("maxheight", "maxwidth", "maxlength", "maxweight", "maxweightrating", "traffic_signals"),
}


class Road(NamedTuple):
    """What a way is to a van. Forward is along the way's nodes."""

    forward: bool
    backward: bool
    forward_kmh: float
    backward_kmh: float
    oneway: bool
    main: bool
    restricted: bool
    stopping: bool
    bridge: bool
    blocks_walk: bool


class Passage(NamedTuple):
    """What a node is to a van."""

    access: Access
    seconds: float
    turning_place: bool


def kept_tags(tags: Tags) -> dict[str, str]:
    return {key: value for key, value in tags.items() if key.partition(":")[0] in KEPT_KEYS}


def road_of(tags: Tags) -> Road:
    kind = ROAD_CLASSES[tags["highway"]]
    access = _road_access(tags, kind)
    along, against = _directions(tags)
    bridge, tunnel = (tags.get(key, "no") != "no" for key in ("bridge", "tunnel"))
    flowing = tags.get("motorroad") == "yes" or tags.get("junction") == "roundabout"
    return Road(
        forward=along and access != Access.CLOSED and _open_towards(tags, "forward"),
        backward=against and access != Access.CLOSED and _open_towards(tags, "backward"),
        forward_kmh=_kmh(tags, kind, "forward"),
        backward_kmh=_kmh(tags, kind, "backward"),
        oneway=along != against,
        main=tags["highway"] in MAIN_ROADS,
        restricted=access == Access.RESTRICTED,
        stopping=kind.stopping and not tunnel and not flowing,
        bridge=bridge,
        blocks_walk=kind.street and not bridge and not tunnel,
    )


def passage_of(tags: Tags) -> Passage:
    barrier, control = tags.get("barrier", "no"), tags.get("highway", "")
    value = _first(tags, ACCESS_KEYS) if "barrier" in tags else None
    if value is not None:
        access = _access(value)
    elif barrier in PASSABLE_BARRIERS and tags.get("locked") != "yes":
        access = Access.OPEN
    else:
        access = Access.CLOSED
    seconds = PASSABLE_BARRIERS.get(barrier, GATE_SECONDS) + CONTROL_SECONDS.get(control, 0)
    return Passage(access, seconds, control in TURNING_PLACES)


def restriction_kind(tags: Tags) -> str | None:
    """Whether a relation says "no" or "only" to a van. One that holds at times always holds."""
    value = _first(tags, RESTRICTION_KEYS) or ""
    kind = value.partition("_")[0]
    exempt = VAN_EXCEPTIONS.intersection(_values(tags.get("except", "")))
    return kind if kind in ("no", "only") and "on_red" not in value and not exempt else None


def _first(tags: Tags, keys: tuple[str, ...]) -> str | None:
    return next((tags[key] for key in keys if key in tags), None)


def _values(text: str) -> list[str]:
    return [value.strip() for value in text.split(";")]


def _access(text: str) -> Access:
    return max(ACCESS_VALUES.get(value, Access.RESTRICTED) for value in _values(text))


def _road_access(tags: Tags, kind: RoadClass) -> Access:
    value = _first(tags, ACCESS_KEYS)
    if not kind.for_motors:
        invited = value in DELIVERY_VALUES or _first(tags, ACCESS_KEYS[:-1]) in INVITING_VALUES
        return Access.RESTRICTED if invited else Access.CLOSED
    by_service = SERVICE_ACCESS.get(tags.get("service", ""), Access.OPEN)
    if value is None:
        return by_service
    return min(_access(value), max(by_service, Access.RESTRICTED))


def _directions(tags: Tags) -> tuple[bool, bool]:
    implied = tags.get("junction") in ROUNDABOUTS or tags["highway"] == "motorway"
    value = _first(tags, ONEWAY_KEYS) or ("yes" if implied else "no")
    return ONEWAY_VALUES.get(value, (True, True))


def _open_towards(tags: Tags, direction: str) -> bool:
    value = _first(tags, tuple(f"{key}:{direction}" for key in ACCESS_KEYS))
    return value is None or _access(value) != Access.CLOSED


def _kmh(tags: Tags, kind: RoadClass, direction: str) -> float:
    text = _first(tags, (f"maxspeed:{direction}", "maxspeed")) or ""
    match = re.fullmatch(r"(\d+(?:\.\d+)?)\s*(\S*)", _values(text)[0])
    if not match or match[2] not in KMH_PER_UNIT or float(match[1]) < 1:
        return kind.kmh
    limit = float(match[1]) * KMH_PER_UNIT[match[2]]
    return min(limit * SHARE_OF_LIMIT, kind.kmh * MOST_ABOVE_CLASS, TOP_KMH)
