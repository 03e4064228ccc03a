"""Changing an area's boxes, vans, depots and rules at once, as one change in History."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.db.models.functions import Cast

from routing_app.models.area import Area, Closure
from routing_app.models.box import EditConflict, PostBox, set_vans
from routing_app.models.box_change import LINKS, BoxChange, Thing, Values
from routing_app.models.changing.contents import (
    FIELDS,
    NAMES,
    RULES,
    RULES_KEY,
    Contents,
    Edits,
    closures_of,
    contents_of,
    edited,
    relinked,
    title_of,
)
from routing_app.models.coverage import Coverage
from routing_app.models.day.drivers import Driver
from routing_app.models.fleet import Depot, Van
from routing_app.models.traffic import TrafficProfile

_MODELS: dict[str, Any] = {Thing.DEPOT: Depot, Thing.VAN: Van, Thing.BOX: PostBox}
_OfOneKind = Mapping[str, Values | None]


class Obstacle(EditConflict):
    def __init__(self, cause: str) -> None:
        super().__init__(f"Nothing was changed, because {cause}.")
        self.cause = cause


@transaction.atomic
def apply_changes(
    area: Area, edits: Edits, user: Any, source: str = "", action: str = ""
) -> list[BoxChange]:
    """Raises Obstacle if the result would not hold together. Call `tasks.area_changed` after it."""
    area.lock()
    before = contents_of(area)
    edits = completed(before, edits)
    gone = {thing: [key for key, new in edits[thing].items() if new is None] for thing in NAMES}
    drivers = Driver.objects.filter(van__area=area, van__key__in=gone[Thing.VAN])
    for key, name in drivers.values_list("van__key", "user__username"):
        before[Thing.VAN][str(key)].setdefault("drivers", []).append(name)
    for named in NAMES:
        _free_names(area, named, edits[named])
    for thing in (Thing.DEPOT, Thing.VAN):
        _store_fleet(area, thing, edits[thing])
    _store_boxes(area, edits[Thing.BOX])
    for named in reversed(NAMES):
        _MODELS[named].objects.filter(area=area, key__in=gone[named]).delete()
    _store_closures(area, edits[Thing.CLOSURE])
    _store_rules(area, edits[Thing.RULES].get(RULES_KEY) or {})
    return _record(area, before, contents_of(area), user, source, action)


def completed(contents: Contents, edits: Edits) -> Edits:
    """With deleted vans taken off their boxes. Raises Obstacle if things would not fit together."""
    whole = {thing: dict(edits.get(thing, {})) for thing in Thing.values}
    after = edited(contents, edits)
    for key, box in after[Thing.BOX].items():
        left = [van for van in box.get("vans", ()) if van in after[Thing.VAN]]
        # A box with no van and no type would be open to all.
        if left != box.get("vans", []) and (left or box["van_types"]):
            whole[Thing.BOX][key] = (whole[Thing.BOX].get(key) or {}) | {"vans": left}
    after = edited(contents, whole)
    for thing, name in NAMES.items():
        for title, count in Counter(one[name] for one in after[thing].values()).most_common(1):
            if count > 1:
                label = "id" if thing == Thing.BOX else "name"
                raise Obstacle(f"there is now a {thing} with the {label} {title}")
        for values in after[thing].values():
            _check_links(thing, values, contents, after)
    return whole


def _check_links(thing: str, values: Values, before: Contents, after: Contents) -> None:
    def check(other: str, key: str) -> str:
        if key not in after[other]:
            needed = f"a {other} that has been deleted"
            if key in before[other]:
                needed = f"the {other} {title_of(other, before[other][key])}, which would be gone"
            raise Obstacle(f"{thing} {title_of(thing, values)} needs {needed}")
        return key

    relinked(thing, values, check)


def _free_names(area: Area, thing: str, edits: _OfOneKind) -> None:
    """One thing may take the name that another gives up."""
    name = NAMES[thing]
    keys = [key for key, values in edits.items() if values is None or name in values]
    rows = _MODELS[thing].objects.filter(area=area, key__in=keys)
    rows.update(**{name: Cast("key", models.CharField())})


def _columns(thing: str, values: Values, depots: Mapping[str, Depot]) -> Values:
    """Those of the values that the thing's own table has."""
    links = LINKS.get(thing, {})
    return {
        name: depots.get(value) if name in links else value
        for name, value in values.items()
        if name in FIELDS[thing] and name != "vans"
    }


def _by_key(rows: models.QuerySet) -> dict[str, Any]:
    return {str(row.key): row for row in rows}


def _store_fleet(area: Area, thing: str, edits: _OfOneKind) -> None:
    model, depots, rows = _MODELS[thing], _by_key(area.depots.all()), []
    stored = _by_key(model.objects.filter(area=area))
    for key, values in edits.items():
        if not values:
            continue
        rows.append(row := stored.get(key) or model(area=area, key=UUID(key)))
        for name, value in _columns(thing, values, depots).items():
            setattr(row, name, value)
        row.save()
        free = User.objects.exclude(pk__in=Driver.objects.values("user"))
        for user in free.filter(username__in=values.get("drivers", ())):
            Driver.objects.create(user=user, van=row)
    for row in rows:
        try:
            row.clean()  # Two changes that were each sound may not be so together.
        except ValidationError as error:
            cause = error.messages[0].removesuffix(".")
            raise Obstacle(f"{thing} {row} would be wrong. {cause}") from None


def _store_boxes(area: Area, edits: _OfOneKind) -> None:
    """Thousands of boxes often change alike, and those take one statement."""
    depots, vans = _by_key(area.depots.all()), _by_key(area.vans.all())
    ids = {str(key): pk for key, pk in area.boxes.values_list("key", "pk")}
    staying = {key: values for key, values in edits.items() if values}
    alike: dict[str, list[str]] = defaultdict(list)
    added = []
    for key, values in staying.items():
        if key in ids:
            alike[repr(values)].append(key)
        else:
            added.append(PostBox(area=area, key=UUID(key), **_columns(Thing.BOX, values, depots)))
    for keys in alike.values():
        columns = _columns(Thing.BOX, staying[keys[0]], depots)
        boxes = PostBox.objects.filter(pk__in=[ids[key] for key in keys])
        boxes.update(**columns, version=models.F("version") + 1)
    ids |= {str(box.key): box.pk for box in PostBox.objects.bulk_create(added, batch_size=2000)}
    chosen = {ids[key]: values["vans"] for key, values in staying.items() if "vans" in values}
    set_vans({box: [vans[key] for key in keys] for box, keys in chosen.items()})


def _store_closures(area: Area, edits: _OfOneKind) -> None:
    area.closures.filter(pk__in=[pk for pk, key, _ in closures_of(area) if key in edits]).delete()
    Closure.objects.bulk_create(Closure(area=area, **one) for one in edits.values() if one)


def _store_rules(area: Area, values: Values) -> None:
    own = {name: values[name] for name in RULES if name in values}
    if "traffic" in values:
        own["traffic_profile"] = values["traffic"] and _profile(area, values["traffic"])
    Area.objects.filter(pk=area.pk).update(**own)
    if "coverage" in values:
        Coverage.change(area, rule=values["coverage"])


def _profile(area: Area, digest: str) -> TrafficProfile:
    """The area's own copy of a profile that it, its live area or a scenario has."""
    live = area.live_area
    family = TrafficProfile.objects.filter(models.Q(area=live) | models.Q(area__live=live))
    if (found := family.filter(digest=digest).first()) is None:
        raise Obstacle("the traffic of that time is no longer stored")
    return area.traffic_profiles.get_or_create(digest=digest, defaults={"content": found.content})[
        0
    ]


def _record(
    area: Area, before: Contents, after: Contents, user: Any, source: str, action: str
) -> list[BoxChange]:
    """History has depots and vans by their latest names, which must tell them apart."""
    names: dict[str, str] = {}
    for thing in (Thing.DEPOT, Thing.VAN):
        now = {key: values["name"] for key, values in after[thing].items()}
        then = {key: values["name"] for key, values in before[thing].items()}
        reused = (key for key in then.keys() - now.keys() if then[key] in now.values())
        latest = then | {key: f"{then[key][:90]} (deleted)" for key in reused} | now
        renamed = {then[key]: latest[key] for key in then if then[key] != latest[key]}
        BoxChange.rename(area, thing, renamed)
        names |= latest
    rows = []
    # History shows the last row first, and the few other things must not be lost among the boxes.
    for thing in sorted(Thing, key=lambda thing: thing != Thing.BOX):
        for key in before[thing] | after[thing]:
            sides = [side[thing].get(key, {}) for side in (before, after)]
            if sides[0] != sides[1]:
                title = names.get(key) or title_of(thing, sides[1] or sides[0])[:100]
                old, new = (relinked(thing, one, lambda _, link: names[link]) for one in sides)
                rows.append(BoxChange.of(thing, UUID(key), title, old, new))
    return BoxChange.store(area, user, rows, source, action)
