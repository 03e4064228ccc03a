"""Whether a van may pass, and which way. Each table names the OSM wiki page that it follows."""

import math
from collections.abc import Callable
from enum import IntEnum
from itertools import chain

from routing_app.roads.choices import VanProfile
from routing_app.roads.tagging.conditions import (
    OTHER_USERS,
    Holds,
    Tags,
    holds,
    in_force,
    rules_of,
    sizes_in,
)
from routing_app.roads.tagging.units import METRES, TONNES, amount


class Access(IntEnum):
    CLOSED = 0
    RESTRICTED = 1  # Entered only where there is no other way to a stop or a depot.
    OPEN = 2


# Key:access, the most specific key first. A value that is not listed counts as restricted.
VEHICLES = ("goods", "motorcar", "motor_vehicle", "vehicle")
ACCESS_KEYS = (*VEHICLES, "access")
ACCESS_VALUES = {
    **dict.fromkeys(("yes", "permissive", "designated", "public", "unknown"), Access.OPEN),
    **dict.fromkeys(("no", *OTHER_USERS), Access.CLOSED),
}
DELIVERY_VALUES = {"delivery", "destination"}
INVITING_VALUES = DELIVERY_VALUES | {"yes", "permissive", "designated"}

# Key:maxheight, Key:maxwidth, Key:maxlength, Key:maxweight: what each limits, and in which units.
# Each may be for one kind of vehicle, as in maxweight:hgv.
SIZE_LIMITS = {
    "maxheight": ("height_metres", METRES),
    "maxheight:physical": ("height_metres", METRES),
    "maxwidth": ("width_metres", METRES),
    "maxwidth:physical": ("width_metres", METRES),
    "maxlength": ("length_metres", METRES),
    "maxweight": ("weight_tonnes", TONNES),
    "maxweightrating": ("weight_tonnes", TONNES),
}
_SIZE_KEYS = tuple(SIZE_LIMITS)
_SIGNED_KEYS = [key for key in SIZE_LIMITS if not key.endswith(":physical")]
WIDTH_KEYS = ("width", "est_width")  # Key:width: of the road itself. The first one there decides.

# Key:oneway: whether a van may drive (along, against) the way.
ONEWAY_VALUES = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    "reversible": (False, False),
}


def tagged_access(tags: Tags, van: VanProfile, untagged: Access, direction: str = "") -> Access:
    """The least that the access tags allow during the shift; `untagged` where they say nothing."""
    keys = [f"{key}{end}" for key in (*_vehicles(van), "access") for end in _endings(direction)]

    def judge(calling: bool) -> Access:
        values = in_force(tags, keys, van, calling)
        return min(untagged if value is None else access_of(value) for value in values)

    return _through_or_calling(judge)


def is_invited(tags: Tags, van: VanProfile, direction: str) -> bool:
    """Whether a tag lets vans onto a way for others. There, access=yes speaks of the others."""
    *keys, general_keys = (
        [key + end for end in _endings(direction)] for key in (*_vehicles(van), "access")
    )
    return all(
        INVITING_VALUES.intersection(listed(value))
        if value is not None
        else all(
            DELIVERY_VALUES.intersection(listed(general or ""))
            for general in in_force(tags, general_keys, van, calling=True)
        )
        for value in in_force(tags, chain(*keys), van, calling=True)
    )


def size_access(tags: Tags, van: VanProfile, direction: str = "") -> Access:
    """Closed to a van that is too big; restricted if the limit exempts deliveries."""
    limited = [tag for tag in tags if tag.startswith(_SIZE_KEYS)]
    present = {key for tag in limited for key in SIZE_LIMITS if tag.startswith(key)}

    def fits(key: str, calling: bool) -> bool:
        field, units = SIZE_LIMITS[key]
        values = in_force(tags, _limit_keys(key, van, direction, calling), van, calling)
        limits = {amount(text, units) for value in values for text in listed(value)}
        over = [limit for limit in limits if limit is not None and getattr(van, field) > limit]
        may_be_lifted = calling and key in _SIGNED_KEYS
        return all(may_be_lifted and _is_lifted(tags, van, field, limit) for limit in over)

    def judge(calling: bool) -> Access:
        return Access.OPEN if all(fits(key, calling) for key in present) else Access.CLOSED

    return _through_or_calling(judge)


def _limit_keys(key: str, van: VanProfile, direction: str, calling: bool) -> list[str]:
    """From the most specific on."""
    purposes = [f":{purpose}" for purpose in sorted(DELIVERY_VALUES) if calling]
    endings = (*purposes, *_endings(direction))
    return [one + end for one in _keys_by_vehicle(key, van) for end in endings]


def _is_lifted(tags: Tags, van: VanProfile, field: str, limit: float) -> bool:
    """Whether another key than the limit's own exempts a van that calls there.

    That is "destination @ (weight>5)" for this very limit, or "none @ destination" on a key that
    has no limit of its own to lift. Any other limit may be a weak bridge's, so it holds.
    """
    rules = (rule for key in (*_vehicles(van), "access") for rule in rules_of(tags, key))
    kin = (key for key in _SIGNED_KEYS if SIZE_LIMITS[key][0] == field)
    spare = (one for key in kin for one in _keys_by_vehicle(key, van) if one not in tags)
    return any(
        DELIVERY_VALUES.intersection(listed(value))
        and (field, limit) in sizes_in(condition)
        and holds(condition, van, calling=True) == Holds.ALWAYS
        for value, condition in rules
    ) or any(in_force(tags, [key], van, calling=True) == ["none"] for key in spare)


def is_too_narrow(tags: Tags, van: VanProfile) -> bool:
    """Unlike a signed limit, a width leaves no room to spare: the van must be narrower."""
    return narrowest(tags) <= van.width_metres


def narrowest(tags: Tags) -> float:
    for key in WIDTH_KEYS:
        if widths := [width for text in listed(tags.get(key)) if (width := amount(text, METRES))]:
            return min(widths)
    return math.inf


def oneway_rules(tags: Tags, van: VanProfile, implied: bool) -> list[tuple[bool, bool]]:
    """Each (along, against) that may hold during the shift."""
    keys = _keys_by_vehicle("oneway", van)
    values = (value or ("yes" if implied else "no") for value in in_force(tags, keys, van))
    return [ONEWAY_VALUES.get(value, (True, True)) for value in values]


def restriction_values(tags: Tags, van: VanProfile) -> list[str]:
    """The `no_*` and `only_*` values of a relation that may bind the van (Relation:restriction)."""
    if {*_vehicles(van), "delivery"}.intersection(listed(tags.get("except"))):
        return []
    if (hours := _old_style_hours(tags)) and holds(hours, van) == Holds.NEVER:
        return []
    values = [value or "" for value in in_force(tags, _keys_by_vehicle("restriction", van), van)]
    return [v for v in values if v.startswith(("no_", "only_")) and "on_red" not in v]


def access_of(text: str) -> Access:
    return max(ACCESS_VALUES.get(value, Access.RESTRICTED) for value in listed(text))


def listed(text: str | None) -> list[str]:
    return [value.strip() for value in (text or "").split(";")]


def _vehicles(van: VanProfile) -> tuple[str, ...]:
    return ("hgv", *VEHICLES) if van.is_heavy else VEHICLES


def _keys_by_vehicle(key: str, van: VanProfile) -> list[str]:
    return [*(f"{key}:{vehicle}" for vehicle in _vehicles(van)), key]


def _endings(direction: str) -> tuple[str, ...]:
    return (f":{direction}", "") if direction else ("",)


def _through_or_calling(judge: Callable[[bool], Access]) -> Access:
    """What is closed to through traffic may still be open to a van with a stop there."""
    through = judge(False)
    return through if through != Access.CLOSED else min(judge(True), Access.RESTRICTED)


def _old_style_hours(tags: Tags) -> str:
    """`day_on`, `hour_on` and their `_off` keys, as opening hours."""
    days = "-".join(tags[key][:2].title() for key in ("day_on", "day_off") if key in tags)
    spans = zip(listed(tags.get("hour_on")), listed(tags.get("hour_off")), strict=False)
    return f"{days} {','.join(f'{on}-{off}' for on, off in spans if on and off)}".strip()
