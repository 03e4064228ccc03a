"""The fleet reader: a table with a van a row, or a row for each part of a split shift."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any

from routing_app.exchange.cells.values import is_placeholder
from routing_app.exchange.errors import quote
from routing_app.exchange.formats.headings import simplify
from routing_app.exchange.readers.depots import Depots
from routing_app.exchange.readers.fleet_columns import DEPOT_ROLES, FLEET_COLUMNS, NO_DEPOT
from routing_app.exchange.readers.preview import (
    Preview,
    Remark,
    convert_rows,
    refuse_totals,
    require,
    start_preview,
)
from routing_app.exchange.readers.projected import in_degrees_from
from routing_app.exchange.readers.unread import note_unread
from routing_app.planning import Break, Depot, InputError, Van
from routing_app.planning.inputs import OF_A_TYPE
from routing_app.roads import Bounds
from routing_app.wording import DAY_SECONDS

_OPEN_ENDS = (NO_DEPOT, "lastbox", "laststop", "open")
_USUALLY_AFTER = 6 * 3600  # Working time laws commonly ask for a break by then.
_SHIFT = ("shift_start_seconds", "shift_end_seconds")

# Arguments of Van, but with the depots by name.
_Values = dict[str, Any]


def read_fleet(data: bytes, filename: str, depot: Depot) -> list[Van]:
    """Every van in a file. Raises InputError naming the file, and each bad row with its cause."""
    return preview_fleet(data, filename, depot).accept()


def preview_fleet(
    data: bytes,
    filename: str,
    depot: Depot,
    *,
    columns: Mapping[str, int] | None = None,
    bounds: Bounds | None = None,
    encoding: str | None = None,
    usual: Mapping[str, Any] | None = None,
    headings: Mapping[str, str] | None = None,
    system: str = "",
    known_vans: Iterable[Van] = (),
    known_depots: Iterable[Depot] = (),
) -> Preview[Van]:
    """Like `preview_boxes`. A van whose row places no depot starts from `depot`.

    `usual` holds arguments of Van, for what neither a row nor its type gives. The rows of a split
    shift have the same van in `good`. The known vans and depots are those that the table updates.
    """
    preview: Preview[Van] = start_preview(
        data, filename, FLEET_COLUMNS, columns, encoding, headings
    )
    places = (own + place for own in DEPOT_ROLES.values() for place in ("", "mail_centre_"))
    in_degrees_from(system, preview, places)
    require(preview, "vans", '"name" or "van"', {"name"})
    depots = Depots(depot, bounds, preview.columns, known_depots)
    known = {van.name: van for van in known_vans}
    # What a row leaves to other rows is filled in once all are read, so their order is free.
    types: dict[str, _Values] = defaultdict(dict)
    stated: dict[str, _Values] = {}
    rows: dict[str, list[int]] = defaultdict(list)
    taken: set[str] = set()

    def convert(row: int, cells: dict[str, Any]) -> Van | None:
        if (content := repr(cells)) in taken:
            return None
        values = _van_values(cells, depots, known.get(cells.get("name", "")))
        if any(isinstance(one, int) for one in values.get("breaks", ())):
            values["breaks"] = tuple(
                Break(one, after_seconds=_USUALLY_AFTER) if isinstance(one, int) else one
                for one in values["breaks"]
            )
            cause = "the break has no time, so it is taken to be due after 6 h of work"
            preview.warnings.append(Remark(row, cause))
        if (name := values["name"]) in stated:
            place = f"{preview.table.row_word} {rows[name][0]}"
            values = _with_second_row(stated[name], values, place)
        at_default: _Values = values | dict.fromkeys(DEPOT_ROLES, depot)
        van = Van(**at_default)
        if van.type:
            figures = {key: values[key] for key in OF_A_TYPE if key in values}
            types[van.type] = figures | types[van.type]
        stated[name] = values
        rows[name].append(row)
        taken.add(content)
        return van

    convert_rows(preview, convert)
    for name, values in stated.items():
        names = {"depot": ""} | {role: values[role] for role in DEPOT_ROLES if role in values}
        try:
            ends = dict.fromkeys(DEPOT_ROLES) | {role: depots.named(names[role]) for role in names}
        except InputError as error:
            for row in rows[name]:
                del preview.good[row]
                preview.problems.append(Remark(row, str(error)))
            continue
        van = Van(**{**(usual or {}), **types[values.get("type", "")], **values, **ends})
        preview.good |= dict.fromkeys(rows[name], van)
        for unknown in filter(depots.is_unknown, dict.fromkeys(names.values())):
            cause = f"the depot {quote(unknown)} has no position, so {quote(depot.name)} is used"
            remark = Remark(rows[name][0], cause, Remark.Kind.UNPLACED_DEPOT, (unknown,))
            preview.warnings.append(remark)
    note_unread(preview, "capacity", chosen=columns is not None)
    return preview


def _van_values(values: _Values, depots: Depots, known: Van | None) -> _Values:
    if "name" not in values:
        raise InputError("the van has no name")
    refuse_totals(values["name"], "van")
    end = values.get("end_depot", "")
    is_placed = not values.keys().isdisjoint(("end_lat", "end_position"))
    # A position beside the name of no depot may be left over from the one that the van had.
    if end not in depots.known and (not is_placed or (known and known.end_depot)):
        if is_placeholder(end):
            del values["end_depot"]
        elif simplify(end) in _OPEN_ENDS:
            del values["end_depot"]
            values["ends_at_last_box"] = True
    for role in DEPOT_ROLES:
        if name := depots.take(values, role, getattr(known, role, None)):
            values[role] = name
    if "cost_per_mile" in values:
        values.setdefault("cost_per_km", values.pop("cost_per_mile"))
    if shifts := values.pop("shift", None):
        values = dict(zip(_SHIFT, shifts[0], strict=True)) | values
        values["later_shifts"] = (*shifts[1:], *values.get("later_shifts", ()))
    _join_break(values)
    return values


def _join_break(values: _Values) -> None:
    """A break whose start has a column of its own, as has its end or its length."""
    start, end = values.pop("break_start", None), values.pop("break_end", None)
    if start is None and end is None:
        return
    breaks = values.get("breaks", ())
    lengths = [one for one in breaks if isinstance(one, int)]
    if start is None or (end is None and not lengths):
        raise InputError("the break needs a start, and an end or a length")
    room = lengths[0] if end is None else (end - start) % DAY_SECONDS
    seconds = lengths[0] if lengths else room
    if seconds > room:
        raise InputError("the break is longer than the time from its start to its end")
    timed = Break(seconds, start, (start + room - seconds) % DAY_SECONDS)
    values["breaks"] = (timed, *(one for one in breaks if one != seconds))


def _with_second_row(first: _Values, second: _Values, place: str) -> _Values:
    """One van with the shifts and the breaks of both rows."""
    repeated = f"the name {quote(first['name'])} is repeated: {place} has it too"
    if not all(key in row for row in (first, second) for key in _SHIFT):
        raise InputError(f"{repeated}. For a split shift, give each row a start and an end")
    for key in sorted(first.keys() & second.keys() - {*_SHIFT, "later_shifts", "breaks"}):
        if first[key] != second[key]:
            label = next((field.label for field in FLEET_COLUMNS if field.name == key), key)
            raise InputError(f"{repeated}, and the rows differ in the {label}. Rename one")
    shifts = sorted(
        shift
        for row in (first, second)
        for shift in (tuple(map(row.__getitem__, _SHIFT)), *row.get("later_shifts", ()))
    )
    if any(not start < end <= later for (start, end), (later, _) in pairwise(shifts)):
        raise InputError(f"{repeated}, and their shifts overlap")
    breaks = tuple(dict.fromkeys((*first.get("breaks", ()), *second.get("breaks", ()))))
    joined = dict(zip(_SHIFT, shifts[0], strict=True))
    return first | second | joined | {"later_shifts": tuple(shifts[1:]), "breaks": breaks}
