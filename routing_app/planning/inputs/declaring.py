"""How a field of a box, van or depot is declared.

Its checks, forms, API keys, file columns and history all follow from that one declaration.
"""

import dataclasses
from collections.abc import Mapping
from dataclasses import MISSING, dataclass
from typing import Any

from routing_app.planning.inputs.checks import check_choice, check_position, check_range, in_order
from routing_app.planning.inputs.windows import checked_week
from routing_app.wording import DAY_SECONDS

A_DAY = (0, DAY_SECONDS)
MAX_ID_LENGTH, MAX_NAME_LENGTH, MAX_NOTES_LENGTH = 100, 200, 2000


@dataclass(frozen=True)
class Declaration:
    """One field. A default of None means that it may have no value."""

    default: Any  # MISSING if a value is required.
    kind: str  # How it is typed, shown and stored: a key of KINDS in exchange/cells/kinds.py.
    label: str
    unit: str = ""  # It follows the label, as in "height in metres".
    within: tuple[float, float] | None = None  # The range of a number, or of each in a list.
    most: int | None = None  # The most items in a list.
    longest: int | None = None  # The most characters in its text.
    choices: tuple[str, ...] = ()  # All the values that it may have, if they are few.

    # A file's names for it, best first and separated by spaces. Exports use the first.
    headings: str = ""
    asides: str = ""  # Further words that a heading may have, as "driver" in "Driver notes".

    section: str | None = ""  # The part of its form that shows it. With None, no page does.
    blank: str = ""  # What an empty field means, if the default does not speak for itself.
    help: str = ""
    example: str = ""  # As it would be typed.
    in_bulk: bool = False  # Whether it can be set for many boxes at once.
    listed: bool = False  # Whether the script of the boxes screen gets it for every box.
    of_a_type: bool = False  # Whether the vans of one type usually share it.

    name: str = ""  # In the model, the forms and the API. By default it is the attribute.
    attribute: str = ""  # Of planning's Box, Van or Depot. It is empty if plans do not get it.

    @property
    def title(self) -> str:
        return f"{self.label} in {self.unit}" if self.unit else self.label

    @property
    def heading(self) -> str:
        return self.headings.partition(" ")[0]

    def checked(self, value: Any, owner: str = "") -> Any:
        """The value in its usual form. Raises InputError, naming any `owner`, if it is wrong."""
        numbers: list[Any] = []
        value = _frozen(value, numbers)
        if self.most is not None:
            check_range(owner, f"number of {self.label}", len(value), 0, self.most)
        if self.within:
            for number in numbers:
                check_range(owner, self.title, number, *self.within)
        if self.choices:
            check_choice(owner, self.label, value, self.choices)
        if self.kind == "posted times" and value is not None:
            return checked_week(value, owner)
        if self.kind == "positions":
            for position in value:
                check_position(owner and f"{owner}, in its {self.label}", *position)
        if self.kind in ("days", "working days"):
            return in_order(owner, self.label, value)
        return tuple(sorted(set(value))) if self.kind in ("times", "types") else value


Fields = Mapping[str, Declaration]  # By name.


def declare(default: Any, kind: str, label: str, **details: Any) -> Any:
    """A field of a dataclass. The arguments are those of Declaration."""
    declaration = Declaration(default, kind, label, **details)
    return dataclasses.field(default=default, metadata={"declaration": declaration})


def fields_of(cls: type, *others: Declaration, first: str = "") -> Fields:
    """What a dataclass declares, and `others`. Forms and exports begin with those named `first`."""
    fields = {}
    for field in dataclasses.fields(cls):
        if declared := field.metadata.get("declaration"):
            name = declared.name or field.name
            fields[name] = dataclasses.replace(declared, name=name, attribute=field.name)
    fields |= {other.name: other for other in others}
    return {name: fields[name] for name in first.split()} | fields


def check_fields(thing: object, fields: Fields, owner: str) -> None:
    """Check a frozen dataclass that is being made, and put its values in their usual form."""
    values = vars(thing)
    for field in fields.values():
        value = values.get(field.attribute, MISSING)
        if value is not MISSING and value is not field.default:
            values[field.attribute] = field.checked(value, owner)


def _frozen(value: Any, leaves: list[Any]) -> Any:
    """The value with each list in it as a tuple. What those hold is added to `leaves`."""
    if isinstance(value, str) or not hasattr(value, "__iter__"):
        leaves.append(value)
    elif isinstance(value, dict | frozenset):
        leaves += value.values() if isinstance(value, dict) else value
    else:
        return tuple([_frozen(item, leaves) for item in value])
    return value
