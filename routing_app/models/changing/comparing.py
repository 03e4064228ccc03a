"""What a scenario or a proposal would change in an area that may have moved on since."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from routing_app.models.box_change import Thing, Values
from routing_app.models.changing.contents import (
    FIELDS,
    NAMES,
    Contents,
    Edits,
    edited,
    relinked,
    title_of,
)
from routing_app.planning.inputs.merging import merge

_UNKNOWN = object()  # What both sides began with, in something that each has added.
_SHOWN_FIRST = (Thing.RULES, Thing.CLOSURE, Thing.DEPOT, Thing.VAN, Thing.BOX)


class Difference(NamedTuple):
    """A field, or a position, that was changed here and that the other side gives otherwise.

    A side has no values if it has deleted the thing.
    """

    ref: str
    here: Values
    listed: Values
    thing: str = Thing.BOX

    @property
    def id(self) -> str:
        kind = "" if self.thing == Thing.BOX else f"{self.thing}/"
        return f"{kind}{self.ref}:{next(iter(self.listed), '')}"


class Line(NamedTuple):
    """One thing that changes, with depots and vans by name. A side is empty where it is absent."""

    thing: str
    key: str
    title: str
    before: Values
    after: Values


class Comparison:
    """The merge that imports use, over a whole area. Both sides began with `base`.

    `doubts` names, by key, other fields on which their change to a box rested, and that we have
    changed. Such a change is a conflict too.
    """

    def __init__(
        self,
        base: Contents,
        theirs: Contents,
        ours: Contents,
        doubts: Mapping[str, list[str]] | None = None,
    ) -> None:
        keys = _our_keys(base, theirs, ours)
        self.base, self.theirs, self.ours = _rekeyed(base, keys), _rekeyed(theirs, keys), ours
        self._doubts = doubts or {}
        self.taken: dict[str, dict[str, Values | None]] = defaultdict(dict)
        self.conflicts: list[Difference] = []
        self._if_chosen: dict[str, tuple[str, str, Values | None]] = {}
        for thing in Thing:
            for key in self.theirs[thing] | self.base[thing]:
                self._compare(thing, key)

    def _compare(self, thing: str, key: str) -> None:
        was, new, now = (side[thing].get(key) for side in (self.base, self.theirs, self.ours))
        if new in (was, now):
            return
        if new and now:
            if thing != Thing.CLOSURE:
                self._merge(thing, key, was or {}, new, now)
        elif now == was:
            self.taken[thing][key] = new
        else:  # One side deleted what the other changed.
            here, listed = (changed(was or {}, side or {}) for side in (now, new))
            self._add_conflict(thing, key, here, listed, new)

    def _merge(self, thing: str, key: str, was: Values, new: Values, now: Values) -> None:
        merged = merge(FIELDS.get(thing, {}), dict.fromkeys(new, _UNKNOWN) | was, new, now)
        doubted = self._doubts.get(key, [])
        for part in merged.conflicts + (merged.taken if doubted else []):
            here = {name: now[name] for name in (*part, *doubted)}
            self._add_conflict(thing, key, here, part, part)
        if merged.taken and not doubted:
            self.taken[thing][key] = {name: part[name] for part in merged.taken for name in part}

    def _add_conflict(
        self, thing: str, key: str, here: Values, listed: Values, edit: Values | None
    ) -> None:
        here, listed = (relinked(thing, side, self._title) for side in (here, listed))
        self.conflicts.append(Difference(self._title(thing, key), here, listed, thing))
        self._if_chosen[self.conflicts[-1].id] = thing, key, edit

    def _title(self, thing: str, key: str) -> str:
        for side in (self.ours, self.theirs, self.base):
            if key in side[thing]:
                return title_of(thing, side[thing][key])
        return "(deleted)"

    def reversed(self) -> "Comparison":
        """What we would change on their side."""
        return Comparison(self.base, self.ours, self.theirs)

    def things(self) -> list[str]:
        """The kind of each thing that would change, if they had their way in everything."""
        return [thing for thing, edits in self.edits(self.conflicts).items() for _ in edits]

    def edits(self, chosen: Iterable[Difference] = ()) -> Edits:
        """If they have their way in the `chosen` conflicts."""
        edits = {thing: dict(self.taken[thing]) for thing in Thing.values}
        for thing, key, edit in (self._if_chosen[one.id] for one in chosen):
            edits[thing][key] = edit and (edits[thing].get(key) or {}) | edit
        return edits

    def lines(self) -> list[Line]:
        """What changes with no conflict."""
        after, lines = edited(self.ours, self.taken), []
        for thing in _SHOWN_FIRST:
            for key in self.taken[thing]:
                sides = (side[thing].get(key, {}) for side in (self.ours, after))
                named = (relinked(thing, side, self._title) for side in sides)
                lines.append(Line(thing, key, self._title(thing, key), *named))
        return lines


def changed(before: Values, after: Values) -> Values:
    return {name: value for name, value in after.items() if before.get(name, _UNKNOWN) != value}


def _our_keys(base: Contents, theirs: Contents, ours: Contents) -> dict[str, str]:
    """Two things of one name are one thing, as when both sides have imported the same list."""
    keys = {}
    for thing, name in NAMES.items():
        only_ours = {one[name]: key for key, one in ours[thing].items() if key not in theirs[thing]}
        for key in theirs[thing].keys() - ours[thing].keys():
            other = only_ours.get(theirs[thing][key][name])
            if other and not (key in base[thing] and other in base[thing]):
                keys[key] = other
    return keys


def _rekeyed(contents: Contents, keys: dict[str, str]) -> Contents:
    if not keys:
        return contents
    return {
        thing: {
            keys.get(key, key): relinked(thing, values, lambda _, link: keys.get(link, link))
            for key, values in things.items()
        }
        for thing, things in contents.items()
    }
