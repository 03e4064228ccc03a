"""What goes into a plan, in a form that can be stored as JSON and read back."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Self

from pydantic import TypeAdapter

from routing_app import planning
from routing_app.models.area import Area
from routing_app.roads import AreaRules


@dataclass(frozen=True)
class PlanInputs:
    """The JSON follows the types, so a field added to any of them is frozen with the rest."""

    boxes: list[planning.Box]
    vans: list[planning.Van]
    rules: AreaRules

    @classmethod
    def of(cls, area: Area, day: str | None = None, on: date | None = None) -> Self:
        return cls(area.box_inputs(day), area.van_inputs(), area.rules(on))

    @staticmethod
    def from_json(data: dict[str, Any]) -> "PlanInputs":
        return _ADAPTER.validate_python(data)

    def to_json(self) -> dict[str, Any]:
        return _ADAPTER.dump_python(self, mode="json")


_ADAPTER = TypeAdapter(PlanInputs)
