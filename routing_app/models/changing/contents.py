"""All that planners decide in an area, as plain values by key."""

import hashlib
from collections import defaultdict
from typing import Any
from uuid import UUID

from django.db import models

from routing_app.models.area import Area
from routing_app.models.box import PostBox
from routing_app.models.box_change import Thing, Values
from routing_app.models.coverage import Coverage
from routing_app.planning.inputs import BOX_FIELDS, DEPOT_FIELDS, VAN_FIELDS

# By kind of thing, and then by key as text. One thing refers to another by its key.
Contents = dict[str, dict[str, Values]]

RULES_KEY = str(UUID(int=0))  # An area has one set of rules.
RULES = ("walk_metres", "corner_metres", "u_turns", "turn_mid_block", "far_kerb", "ferries")
_CLOSURE = ("street", "first_date", "last_date", "lat", "lon", "bearing", "points", "batch")


def contents_of(area: Area) -> Contents:
    return {
        Thing.DEPOT: _by_key(area.depots.all(), *DEPOT_FIELDS),
        Thing.VAN: _by_key(area.vans.all(), *VAN_FIELDS),
        Thing.BOX: _boxes(area),
        Thing.CLOSURE: {
            closure_key(one): one for one in map(_plain, area.closures.values(*_CLOSURE))
        },
        Thing.RULES: {RULES_KEY: _rules(area)},
    }


def closure_key(values: Values) -> str:
    """A closure never changes, so its place and dates identify it."""
    identity = repr([values[name] for name in ("lat", "lon", "bearing", "first_date", "last_date")])
    return str(UUID(bytes=hashlib.blake2b(identity.encode(), digest_size=16).digest()))


def _plain(values: Values) -> Values:
    texts = ("first_date", "last_date", "batch")
    return values | {name: str(values[name]) for name in texts if values[name]}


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


def _rules(area: Area) -> dict[str, Any]:
    stored = Area.objects.values(*RULES, traffic=models.F("traffic_profile__digest")).get(
        pk=area.pk
    )
    rule = Coverage.objects.filter(area=area).values_list("rule", flat=True).first()
    return stored | {"coverage": rule or {}}
