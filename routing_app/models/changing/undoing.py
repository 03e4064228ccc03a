"""Undoing one change of History."""

from typing import Any

from django.db import transaction

from routing_app.models.area import Area
from routing_app.models.box import EditConflict
from routing_app.models.box_change import BoxChange, Thing, Values
from routing_app.models.box_list import BoxList
from routing_app.models.changing.applying import Obstacle, apply_changes
from routing_app.models.changing.contents import Contents, contents_of, relinked, title_of
from routing_app.models.changing.scenario import Scenario


@transaction.atomic
def undo_changes(area: Area, changes: list[BoxChange], user: Any) -> list[BoxChange]:
    """Reverse changes that were made at once. Raises EditConflict if anything has moved on."""
    area.lock()
    present = contents_of(area)
    fleet: tuple[str, ...] = (Thing.DEPOT, Thing.VAN)
    keys = {(thing, one["name"]): key for thing in fleet for key, one in present[thing].items()}
    keys |= {(one.thing, one.ref): str(one.box_key) for one in changes if not one.after}
    edits: dict[str, dict[str, Values | None]] = {thing: {} for thing in Thing}
    try:
        for change in changes:
            edits[change.thing][str(change.box_key)] = _reversed(change, present, keys)
        action = "" if any(change.after for change in changes) else BoxChange.Action.RESTORED
        undone = apply_changes(area, edits, user, action=action)
    except Obstacle as obstacle:
        raise EditConflict(f"This cannot be undone, because {obstacle.cause}.") from None
    BoxList.forget(area, changes[0].batch)
    Scenario.forget(area, changes[0].batch)
    return undone


def _reversed(
    change: BoxChange, present: Contents, keys: dict[tuple[str, str], str]
) -> Values | None:
    thing, now = change.thing, present[change.thing].get(str(change.box_key))
    which = "a rule" if thing == Thing.RULES else f"{thing} {change.ref}"

    def key_of(other: str, name: str) -> str:
        if (other, name) not in keys:
            raise Obstacle(f"{which} had the {other} {name}, which has been deleted or renamed")
        return keys[other, name]

    if change.after:
        if now is None:
            raise Obstacle(f"{which} has been deleted since")
        if now | relinked(thing, change.after, lambda *link: keys.get(link, "?")) != now:
            raise Obstacle(f"{which} has been changed since")
    elif now and title_of(thing, now) == change.ref:
        raise Obstacle(f"{which} has been restored already")
    elif now:
        raise Obstacle(f"{which} has been restored already, as {title_of(thing, now)}")
    return relinked(thing, change.before, key_of) or None
