"""All that planners decide in an area, as plain values by key."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any
from uuid import UUID

from django.db import models

from routing_app.models.area import Area
from routing_app.models.box import PostBox
from routing_app.models.box_change import LINKS, Thing, Values
from routing_app.models.coverage import Coverage
from routing_app.planning.inputs import BOX_FIELDS, DEPOT_FIELDS, VAN_FIELDS
from routing_app.review.coverage.rule import Rule

# By kind of thing, and then by key as text. One thing refers to another by its key.
Contents = dict[str, dict[str, Values]]
# In the same way: the values that change, all those of something new, or None to delete it.
Edits = Mapping[str, Mapping[str, Values | None]]

FIELDS: dict[str, Any] = {Thing.DEPOT: DEPOT_FIELDS, Thing.VAN: VAN_FIELDS, Thing.BOX: BOX_FIELDS}
# The field by which people know each of those, and which no two may share.
NAMES: dict[str, str] = {Thing.DEPOT: "name", Thing.VAN: "name", Thing.BOX: "ref"}
RULES = ("walk_metres", "corner_metres", "u_turns", "turn_mid_block", "far_kerb", "ferries")
RULES_KEY = str(UUID(int=0))  # An area has one set of rules.
_CLOSURE = ("street", "first_date", "last_date", "lat", "lon", "bearing", "points", "batch")


def contents_of(area: Area) -> Contents:
    return {
        Thing.DEPOT: _by_key(area.depots.all(), *DEPOT_FIELDS),
        Thing.VAN: _by_key(area.vans.all(), *VAN_FIELDS),
        Thing.BOX: _boxes(area),
        Thing.CLOSURE: {key: values for _, key, values in closures_of(area)},
        Thing.RULES: {RULES_KEY: _rules(area)},
    }


def edited(contents: Contents, edits: Edits) -> Contents:
    result = {thing: dict(things) for thing, things in contents.items()}
    for thing, things in edits.items():
        for key, values in things.items():
            if values is None:
                result[thing].pop(key, None)
            else:
                result[thing][key] = result[thing].get(key, {}) | values
    return result


def title_of(thing: str, values: Values) -> str:
    if thing == Thing.CLOSURE:
        return values["street"] or "Unnamed road"
    return values[NAMES[thing]] if thing in NAMES else "Rules"


def relinked(thing: str, values: Values, convert: Callable[[str, str], str]) -> Values:
    """With each depot or van that they refer to put through `convert`, after its kind."""
    links: Values = {}
    for name, other in LINKS.get(thing, {}).items():
        if isinstance(value := values.get(name), list):
            links[name] = sorted(convert(other, one) for one in value)
        elif value:
            links[name] = convert(other, value)
    return values | links


def closures_of(area: Area) -> list[tuple[int, str, Values]]:
    """Each one's id, key and values. A closure never changes, so its key is its place and dates."""
    found = []
    for values in area.closures.values("pk", *_CLOSURE):
        for name in ("first_date", "last_date", "batch"):
            values[name] = values[name] and str(values[name])
        identity = [values[name] for name in ("lat", "lon", "bearing", "first_date", "last_date")]
        key = UUID(bytes=hashlib.blake2b(repr(identity).encode(), digest_size=16).digest())
        found.append((values.pop("pk"), str(key), values))
    return found


def _by_key(rows: models.QuerySet, *names: str) -> dict[str, Values]:
    links = [name for name in names if rows.model._meta.get_field(name).is_relation]
    columns = [f"{name}__key" if name in links else name for name in names]
    found = {}
    for key, *cells in rows.values_list("key", *columns):
        values = found[str(key)] = dict(zip(names, cells, strict=True))
        values.update({name: str(values[name] or "") for name in links})
    return found


def _boxes(area: Area) -> dict[str, Values]:
    vans = defaultdict(list)
    links = PostBox.vans.through.objects.filter(postbox__area=area)
    for box, van in links.values_list("postbox__key", "van__key"):
        vans[str(box)].append(str(van))
    boxes = _by_key(area.boxes.all(), *(name for name in BOX_FIELDS if name != "vans"))
    return {key: values | {"vans": sorted(vans[key])} for key, values in boxes.items()}


def _rules(area: Area) -> Values:
    own = Area.objects.filter(pk=area.pk)
    stored = own.values(*RULES, traffic=models.F("traffic_profile__digest")).get()
    rule = Coverage.objects.filter(area=area).values_list("rule", flat=True).first()
    return {**stored, "coverage": asdict(Rule(**rule or {}))}
