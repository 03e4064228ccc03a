"""The columns of a fleet table: a van's fields, its depots' fields, and other ways to give them."""

from dataclasses import replace

from routing_app.exchange.cells.values import parse_number
from routing_app.exchange.formats.tables import Field
from routing_app.exchange.readers.common_fields import about, column, column_of
from routing_app.planning.inputs import DEPOT_FIELDS, MAX_ID_LENGTH, VAN_FIELDS
from routing_app.wording import KM_PER_MILE

NO_DEPOT = "none"
# A van's fields that hold a depot, each with what the names of that depot's columns begin with.
DEPOT_ROLES = {"depot": "", "end_depot": "end_"}
# All that a table can say of a depot, besides its name and position, by the column's name.
DEPOT_FIGURES = {
    field.heading: field
    for name, field in DEPOT_FIELDS.items()
    if field.headings and name not in ("lat", "lon")
}


def _depot_columns(role: str, prefix: str) -> list[Field]:
    """A heading may begin with the role or the prefix, as in "End depot lat" and "End lat"."""
    owner = f"{role.replace('_', ' ')}'s"
    starts = (role, prefix) if prefix else (role, "start", "")
    names = VAN_FIELDS[role].headings
    columns = [column(role, "text", f"{owner} name", names, longest=MAX_ID_LENGTH)]
    for field in DEPOT_FIELDS.values():
        if field.headings:
            headings = " ".join(start + one for start in starts for one in field.headings.split())
            name, label = prefix + field.heading, f"{owner} {field.label}"
            columns.append(column(name, field.kind, label, headings, field.asides, field.longest))
    both = f"{role}position {role}latlon {prefix}latlon"
    return [*columns, column(f"{prefix}position", "position", f"{owner} position", both)]


_PER_MILE = "costpermile costmile costpermi costmi permile"
_SHIFT = "shift shifts workinghours schicht shift1"

FLEET_COLUMNS = about(
    "van vehicle",
    [
        *(column_of(one) for one in VAN_FIELDS.values() if one.headings and one.kind != "depot"),
        replace(
            column("cost_per_mile", "money", "cost per mile", _PER_MILE),
            parse=lambda text: parse_number(text) / KM_PER_MILE,
        ),
        column("shift", "shifts", "shift start and end", _SHIFT),
        column("break_start", "time", "break's start", "breakstart breakfrom lunchstart"),
        column("break_end", "end time", "break's end", "breakend breakto breakuntil lunchend"),
        *(one for role in DEPOT_ROLES.items() for one in _depot_columns(*role)),
    ],
)
