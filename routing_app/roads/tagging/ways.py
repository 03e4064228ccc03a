"""What OpenStreetMap tags mean for a van. Each table names the OSM wiki page that it follows."""

from typing import NamedTuple

from routing_app.roads.choices import ANY_VAN, VanProfile
from routing_app.roads.tagging.access import (
    ACCESS_KEYS,
    SIZE_LIMITS,
    VEHICLES,
    WIDTH_KEYS,
    Access,
    is_invited,
    is_too_narrow,
    oneway_rules,
    size_access,
    tagged_access,
)
from routing_app.roads.tagging.conditions import Holds, Tags, hours_hold, in_force
from routing_app.roads.tagging.speeds import ZONE_KEYS, average_kmh, limits_kmh
from routing_app.roads.tagging.units import amount, duration_seconds

FERRY = "ferry"  # The class given to a route=ferry way on import.
DIRECTIONS = ("forward", "backward")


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
    FERRY: RoadClass(12, stopping=False, street=False, for_motors=False),
}
# These seldom just end: where one does, the map was cut there.
MAIN_ROADS = {"motorway", "trunk", "primary", "secondary", "tertiary"}
# From this limit on, no van turns round in a road or stops at its far kerb. Lower is safer, and
# makes longer drives.
FAST_KMH = 70
ALWAYS_FAST = {"motorway", "motorway_link", "trunk_link"}

# Key:smoothness, Key:impassable, Key:construction, Key:hov: the most that each tag leaves to a van.
STATE_ACCESS = {
    ("smoothness", "impassable"): Access.CLOSED,
    ("status", "impassable"): Access.CLOSED,
    ("impassable", "yes"): Access.CLOSED,
    ("construction", "yes"): Access.CLOSED,
    # A class of road here may only be left over from the works.
    **{("construction", name): Access.RESTRICTED for name in ROAD_CLASSES},
    ("hov", "designated"): Access.RESTRICTED,  # Some mappers put it on roads with one such lane.
}

# Key:service
SERVICE_ACCESS = {
    "driveway": Access.RESTRICTED,
    "parking_aisle": Access.RESTRICTED,
    "drive-through": Access.RESTRICTED,
    "emergency_access": Access.CLOSED,
}

# Key:junction
ROUNDABOUTS = {"roundabout", "circular"}

# Key:barrier: the seconds that it takes to pass. Any other barrier needs a tag that lets vans by.
# Higher sends vans further to avoid a gate.
GATE_SECONDS = 20
PASSABLE_BARRIERS = {
    **dict.fromkeys(("no", "entrance", "arch", "height_restrictor", "sally_port"), 0),
    **dict.fromkeys(("gate", "lift_gate", "swing_gate", "sliding_gate"), GATE_SECONDS),
    "cattle_grid": 3,
    "toll_booth": 15,
    "border_control": 60,
}
LOW_KERBS = {"lowered", "flush", "rolled", "no"}  # Key:kerb

# Key:highway, on nodes. Higher moves vans from main roads with signals to back streets.
CONTROL_SECONDS = {"traffic_signals": 8, "stop": 3, "give_way": 1, "mini_roundabout": 2}
TURNING_PLACES = {"turning_circle", "turning_loop", "mini_roundabout"}
# Key:traffic_signals:direction, Key:direction: the one direction of the way that must stop.
CONTROL_DIRECTIONS = {"forward": 1, "backward": -1}

# A node with one of these keys may stop a van, though it is no barrier.
_VEHICLE_LIMITS = [f"{key}:{vehicle}" for key in SIZE_LIMITS for vehicle in ("hgv", *VEHICLES)]
NODE_LIMIT_KEYS = {
    key + ending
    for key in (*ACCESS_KEYS, "hgv", *SIZE_LIMITS, *_VEHICLE_LIMITS)
    for ending in ("", ":conditional")
}
HOURS_KEY = "opening_hours"  # Key:opening_hours: a barrier is shut at all other times.

# A compiled map keeps these keys with all their subkeys. With a new one, raise the stored format.
KEPT_KEYS = {
    *ACCESS_KEYS,
    *SIZE_LIMITS,
    *WIDTH_KEYS,
    *ZONE_KEYS,
    *(key for key, _ in STATE_ACCESS),
    *("highway", "service", "junction", "oneway", "area", "bridge", "tunnel", "layer"),
    *("motorroad", "maxspeed", "surface", "toll", "hgv", "barrier", "locked", "bollard"),
    *("kerb", "lanes", "traffic_signals", "direction", "duration"),
}


class Road(NamedTuple):
    """What a way is to a van. Forward is along the way's nodes."""

    forward: bool
    backward: bool
    forward_kmh: float
    backward_kmh: float
    oneway: bool
    main: bool
    street: bool
    fast: bool
    several_lanes: bool
    restricted: bool
    stopping: bool
    bridge: bool
    tunnel: bool
    blocks_walk: bool
    roundabout: bool
    ferry: bool
    crossing_seconds: float  # A ferry's time from end to end; 0 if it is not mapped.
    timed: bool = False  # It is all this for only part of the shift, and closed for the rest.


class Passage(NamedTuple):
    """What a node is to a van."""

    access: Access
    seconds: float
    turning_place: bool
    control_seconds: float
    control_direction: int  # 1 along the way, -1 against it, 0 both.
    timed: bool = False  # As for a road.


def kept_tags(tags: Tags) -> dict[str, str]:
    return {k: v for k, v in tags.items() if k in KEPT_KEYS or k.partition(":")[0] in KEPT_KEYS}


def node_tags(tags: Tags) -> dict[str, str]:
    """Those of a node's tags that matter to a passing van."""
    kept, control = kept_tags(tags), tags.get("highway")
    if "barrier" in tags:
        return kept | {key: tags[key] for key in (HOURS_KEY,) if key in tags}
    # These limit who may use the amenity, or who may cross the road.
    if tags.get("amenity", "parking_entrance") != "parking_entrance":
        kept = {key: value for key, value in kept.items() if key not in NODE_LIMIT_KEYS}
    elif control in ("crossing", "bus_stop"):
        kept.pop("access", None)
    matters = control in CONTROL_SECONDS or control in TURNING_PLACES or NODE_LIMIT_KEYS & set(kept)
    return kept if matters else {}


def road_of(tags: Tags, van: VanProfile = ANY_VAN, ferries: bool = False) -> Road:
    kind, ferry = ROAD_CLASSES[tags["highway"]], tags["highway"] == FERRY
    roundabout = tags.get("junction") in ROUNDABOUTS
    oneways = oneway_rules(tags, van, implied=roundabout or tags["highway"] == "motorway")
    along, against = map(all, zip(*oneways, strict=True))
    # Few ways have a tag for one direction, and the others are judged only once.
    sides = (
        DIRECTIONS if any(side in key for key in tags for side in DIRECTIONS) else DIRECTIONS[:1]
    )
    usable = ferries or not ferry
    access = [_road_access(tags, van, side) if usable else Access.CLOSED for side in sides]
    forward = access[0] if along else Access.CLOSED
    backward = access[-1] if against else Access.CLOSED
    bridge, tunnel = (tags.get(key, "no") != "no" for key in ("bridge", "tunnel"))
    motorroad = tags.get("motorroad") == "yes"
    limits = [limits_kmh(tags, van, direction) for direction in sides]
    top_kmh = max(limit or kind.kmh for each in limits for limit in each)
    return Road(
        forward=forward != Access.CLOSED,
        backward=backward != Access.CLOSED,
        forward_kmh=average_kmh(tags, limits[0], kind.kmh),
        backward_kmh=average_kmh(tags, limits[-1], kind.kmh),
        oneway=(True, True) not in oneways,  # Never any oncoming traffic.
        main=tags["highway"] in MAIN_ROADS,
        street=kind.street,
        fast=top_kmh >= FAST_KMH or motorroad or tags["highway"] in ALWAYS_FAST,
        several_lanes=(amount(tags.get("lanes", ""), {"": 1}) or 1) > 1,
        restricted=Access.RESTRICTED in (forward, backward) and not ferry,
        stopping=kind.stopping and not (tunnel or motorroad or roundabout),
        bridge=bridge,
        tunnel=tunnel,
        blocks_walk=kind.street and not bridge and not tunnel,
        roundabout=roundabout,
        ferry=ferry,
        crossing_seconds=duration_seconds(tags.get("duration", "")) if ferry else 0,
    )


def passage_of(tags: Tags, van: VanProfile) -> Passage:
    barrier, control = tags.get("barrier", "no"), tags.get("highway", "")
    # At a crossing, the kerb is the pavement's.
    if barrier == "kerb" and (tags.get("kerb") in LOW_KERBS or control == "crossing"):
        barrier = "no"
    passable = barrier in PASSABLE_BARRIERS and "yes" not in in_force(tags, ["locked"], van)
    access = tagged_access(tags, van, untagged=Access.OPEN if passable else Access.CLOSED)
    # A gate's width is that of its opening; a bollard's is its own.
    if barrier != "no" and barrier in PASSABLE_BARRIERS and is_too_narrow(tags, van):
        access = Access.CLOSED
    if barrier != "no" and HOURS_KEY in tags and hours_hold(tags[HOURS_KEY], van) != Holds.ALWAYS:
        access = Access.CLOSED
    direction = tags.get("traffic_signals:direction", tags.get("direction", ""))
    return Passage(
        access=min(access, size_access(tags, van)),
        seconds=PASSABLE_BARRIERS.get(barrier, GATE_SECONDS),
        turning_place=control in TURNING_PLACES,
        control_seconds=CONTROL_SECONDS.get(control, 0),
        control_direction=CONTROL_DIRECTIONS.get(direction, 0),
    )


def _road_access(tags: Tags, van: VanProfile, direction: str) -> Access:
    if ROAD_CLASSES[tags["highway"]].for_motors:
        untagged = SERVICE_ACCESS.get(tags.get("service", ""), Access.OPEN)
        most = max(untagged, Access.RESTRICTED)
    else:
        untagged = most = Access.RESTRICTED if is_invited(tags, van, direction) else Access.CLOSED
    tagged = tagged_access(tags, van, untagged, direction)
    return min(tagged, most, size_access(tags, van, direction), _state_access(tags, van, direction))


def _state_access(tags: Tags, van: VanProfile, direction: str) -> Access:
    if is_too_narrow(tags, van):
        return Access.CLOSED
    hov_lanes = tags.get(f"hov:lanes:{direction}", tags.get("hov:lanes", ""))
    most = Access.RESTRICTED if set(hov_lanes.split("|")) == {"designated"} else Access.OPEN
    return min(STATE_ACCESS.get(tag, most) for tag in tags.items())
