"""What earlier imports said of an area's boxes, and which box each row of a list is."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping

from django.db.models import Q

from routing_app import planning
from routing_app.exchange.cells.kinds import stored_default
from routing_app.models import Area, BoxChange, BoxList, PostBox, Scenario
from routing_app.models.box_change import Thing, Values
from routing_app.planning.inputs import BOX_FIELDS

# Each of a box's other columns is merged as a field of its own, whose name begins so.
COLUMN = "column "

_DEFAULTS = {name: stored_default(field) for name, field in BOX_FIELDS.items()}
_WHOLE_NUMBER = re.compile(r"0*(\d+)([.,]0+)?")


def flat(values: Values) -> Values:
    columns = {COLUMN + heading: text for heading, text in values.get("extra", ())}
    return {name: value for name, value in values.items() if name != "extra"} | columns


class Earlier:
    """Boxes go by their keys, as text. The list in hand counts most, and then those most like it.

    History speaks for whatever no stored list has said.
    """

    def __init__(self, area: Area, origin: str, headings: list[str]) -> None:
        self.boxes: dict[str, PostBox] = {
            str(box.key): box for box in area.boxes.prefetch_related("vans", "depot")
        }
        self.own: dict[str, Values] = {}  # What this very list said.
        self._base: dict[str, Values] = defaultdict(dict)
        self._keys: dict[str, str] = {}  # By the id that a list gave.
        self._listed: set[str] = set()
        self._read_history(area, origin)

        def likeness(other: BoxList) -> float:
            return len({*headings} & {*other.headings}) / len({*headings, *other.headings, ""})

        for other in sorted(BoxList.latest_of_each(area), key=likeness):
            for key, values in other.said.items():
                self._base[key] |= values
                self._keys[values["ref"]] = key
            if (other.origin, other.headings) == (origin, headings):
                self.own = other.said
            elif other.origin == origin:
                self._listed.update(other.said)

    def _read_history(self, area: Area, origin: str) -> None:
        """A field's base is what it held before it was first changed by hand after an import."""
        known = Q(area=area)
        if area.live:  # A scenario began with the corrections that the live area had.
            made = Scenario.objects.filter(area=area).values("created_at")
            known |= Q(area=area.live, created_at__lt=made[:1])
        changes = BoxChange.objects.filter(known, thing=Thing.BOX).order_by("pk")
        for uuid, ref, action, made_by, *sides in changes.values_list(
            "box_key", "ref", "action", "origin", "before", "after"
        ):
            key, (before, after) = str(uuid), map(flat, sides)
            if made_by:
                self._keys[ref] = key
                self._listed.update([key] if made_by == origin else [])
            if action == BoxChange.Action.ADDED and not made_by:
                before = flat(_DEFAULTS)
            elif action != BoxChange.Action.CHANGED:
                continue
            for name in before.keys() | after.keys():
                if before.get(name, "") == after.get(name, ""):
                    continue
                if made_by:
                    self._base[key].pop(name, None)
                else:
                    self._base[key].setdefault(name, before.get(name, ""))

    def base(self, key: str) -> Values:
        """Flat. A field that it lacks has not been changed by hand."""
        return self._base[key]

    def gone(self, present: Collection[str]) -> list[PostBox]:
        """The active boxes that were in the list, and are not among the `present` keys."""
        missing = set(self.own or self._listed).difference(present)
        return [box for key, box in self.boxes.items() if key in missing and box.active]

    def match(self, rows: Mapping[str, planning.Box | None]) -> tuple[dict[str, str], list[str]]:
        """The key for each id that is known, and those of the ids that differ in leading zeros.

        A key may be that of a deleted box. A row that could not be read is None.
        """
        refs = {box.ref: key for key, box in self.boxes.items()}
        unmoved = {
            ref: key
            for ref, key in refs.items()
            if (row := rows.get(ref))
            and (row.lat, row.lon) == (self.boxes[key].lat, self.boxes[key].lon)
        }
        living = {ref: key for ref, key in self._keys.items() if key in self.boxes}
        found: dict[str, str] = {}
        taken: set[str] = set()
        for keys in (unmoved, living, refs, self._keys):  # The surest come first.
            for ref in rows:
                if ref in keys and ref not in found and keys[ref] not in taken:
                    found[ref] = keys[ref]
                    taken.add(keys[ref])
        by_number = defaultdict(set)
        for ref, key in (self._keys | refs | living).items():
            if key not in taken and (number := _WHOLE_NUMBER.fullmatch(ref)):
                by_number[number[1]].add(key)
        altered = []
        for ref in rows:
            number = None if ref in found else _WHOLE_NUMBER.fullmatch(ref)
            if number and len(alike := by_number[number[1]] - taken) == 1:
                found[ref] = alike.pop()
                taken.add(found[ref])
                altered.append(ref)
        return found, altered
