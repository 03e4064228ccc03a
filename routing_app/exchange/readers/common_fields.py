"""The columns that follow from the declared fields of a box, van or depot."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from routing_app.exchange.cells.kinds import KINDS
from routing_app.exchange.cells.values import parse_text
from routing_app.exchange.formats.tables import Field
from routing_app.planning.inputs.declaring import Declaration

# A van's blank cell takes the figure of its type, so this is written for none.
NO_LIMIT = "no limit"


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def column(
    name: str, kind: str, label: str, headings: str, asides: str = "", longest: int | None = None
) -> Field:
    """A column of one of the KINDS. With `longest`, its cells are taken as text."""
    of_kind = KINDS[kind]
    spellings = of_kind.units.items()
    return Field(
        name,
        label,
        partial(parse_text, longest=longest) if longest else of_kind.read_cell or of_kind.read,
        headings.replace("_", ""),
        amount=of_kind.amount,
        units={word: unit for unit, others in spellings for word in (unit, *others.split())},
        unit=of_kind.unit,
        asides=words(f"{of_kind.asides} {asides}"),
        placeholders=bool(longest),
    )


def column_of(field: Declaration) -> Field:
    """It is named after its attribute, so a row's values are arguments of Box or Van."""
    name = field.attribute.rpartition(".")[2]
    read = column(name, field.kind, field.label, field.headings, field.asides, field.longest)
    if field.of_a_type and field.default is None:
        return replace(read, parse=partial(_or_no_limit, read.parse))
    return read


def _or_no_limit(parse: Callable[[str], Any], text: str) -> Any:
    return None if text.lower() in (NO_LIMIT, "unlimited") else parse(text)


def about(subject: str, fields: Iterable[Field]) -> tuple[Field, ...]:
    """Let headings name what the whole list is about, as in "Van height"."""
    return tuple(replace(field, asides=field.asides | words(subject)) for field in fields)
