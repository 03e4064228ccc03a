"""What goes into a plan, in a form that can be stored as JSON and read back."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Self
from uuid import UUID

from django.db.models import TextField
from django.db.models.functions import Cast
from pydantic import TypeAdapter

from routing_app import planning
from routing_app.models.area import Area
from routing_app.roads import AreaRules


@dataclass(frozen=True)
class Renames:
    """What the boxes and vans of one moment are called at another. None is for one that is gone."""

    boxes: dict[str, str]
    vans: dict[str, str]

    def box(self, ref: str) -> str | None:
        return self.boxes.get(ref)

    def van(self, name: str) -> str | None:
        return self.vans.get(name)


@dataclass(frozen=True)
class Keys:
    """The key of each box, van and depot, by the id or name that it had at one moment."""

    boxes: dict[str, UUID]
    vans: dict[str, UUID]
    depots: dict[str, UUID]

    @staticmethod
    def of(area: Area) -> "Keys":
        key = Cast("key", TextField())  # Django takes far longer than pydantic to read a key.
        return Keys.from_json(
            {
                "boxes": dict(area.boxes.values_list("ref", key)),
                "vans": dict(area.vans.values_list("name", key)),
                "depots": dict(area.depots.values_list("name", key)),
            }
        )

    @staticmethod
    def from_json(data: dict[str, Any]) -> "Keys":
        return _KEYS.validate_python(data)

    def renamed(self, other: "Keys") -> Renames:
        return Renames(_matched(self.boxes, other.boxes), _matched(self.vans, other.vans))

    def carried_to(self, other: "Keys") -> Renames:
        """As `renamed`, but what is gone keeps its name, so one added anew takes its place."""
        return Renames(_carried(self.boxes, other.boxes), _carried(self.vans, other.vans))


def _matched(old: dict[str, UUID], new: dict[str, UUID]) -> dict[str, str]:
    names = {key.int: name for name, key in new.items()}  # Numbers are quicker to look up.
    return {name: names[key.int] for name, key in old.items() if key.int in names}


def _carried(old: dict[str, UUID], new: dict[str, UUID]) -> dict[str, str]:
    matched = _matched(old, new)
    taken = set(matched.values())
    return {name: f"{name} (deleted)" if name in taken else name for name in old} | matched


@dataclass(frozen=True)
class PlanInputs:
    """The JSON follows the types, so a field added to any of them is frozen with the rest."""

    boxes: list[planning.Box]
    vans: list[planning.Van]
    rules: AreaRules
    keys: Keys

    @classmethod
    def of(cls, area: Area, day: str | None = None, on: date | None = None) -> Self:
        return cls(area.box_inputs(day), area.van_inputs(), area.rules(on), Keys.of(area))

    @staticmethod
    def from_json(data: dict[str, Any]) -> "PlanInputs":
        return _ADAPTER.validate_python(data)

    def to_json(self) -> dict[str, Any]:
        return _ADAPTER.dump_python(self, mode="json")


_ADAPTER, _KEYS = TypeAdapter(PlanInputs), TypeAdapter(Keys)
