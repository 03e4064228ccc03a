"""Boxes and fleets as files that the readers take back unchanged.

Pickups that are switched off or placed by hand are in no file.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from operator import attrgetter

from routing_app.exchange.cells.kinds import KINDS
from routing_app.exchange.exports.tables import (
    Cell,
    Sheet,
    check_format,
    feature,
    write_csv,
    write_geojson,
    write_xlsx,
)
from routing_app.exchange.readers.box_columns import could_be_read
from routing_app.exchange.readers.common_fields import NO_LIMIT
from routing_app.exchange.readers.preview import KEPT_PREFIX
from routing_app.exchange.readers.unread import looks_like_times
from routing_app.planning import Box, Van
from routing_app.planning.inputs import BOX_FIELDS, DEPOT_FIELDS, VAN_FIELDS
from routing_app.planning.inputs.declaring import Declaration, Fields

LIST_FORMATS = ("csv", "xlsx", "geojson")


def export_boxes(boxes: Iterable[Box], kind: str) -> bytes:
    """The file's content. `kind` is one of LIST_FORMATS."""
    boxes = list(boxes)
    cells: dict[str, list[str]] = defaultdict(list)
    for heading, text in (cell for box in boxes for cell in box.extra if cell[1]):
        cells[heading].append(text)
    timed = {heading for heading, texts in cells.items() if looks_like_times(heading, texts)}
    kept = {
        heading: KEPT_PREFIX * (heading in timed or could_be_read(heading)) + heading
        for heading in _kept_headings(boxes)
    }
    rows = [_row(BOX_FIELDS, box) | {kept[name]: text for name, text in box.extra} for box in boxes]
    sheet = Sheet([*_row(BOX_FIELDS, None), *kept.values()], rows)
    return _export(sheet, kind, "Boxes", ("lon", "lat"))


def export_fleet(vans: Iterable[Van], kind: str) -> bytes:
    """The file's content. In GeoJSON, each van is a point at its depot."""
    sheet = Sheet(list(_row(VAN_FIELDS, None)), [_row(VAN_FIELDS, van) for van in vans])
    return _export(sheet, kind, "Vans", ("depot_lon", "depot_lat"))


def _export(sheet: Sheet, kind: str, title: str, position: tuple[str, str]) -> bytes:
    check_format(kind, LIST_FORMATS)
    if kind == "csv":
        return write_csv(sheet)
    if kind == "xlsx":
        return write_xlsx({title: sheet})
    others = [name for name in sheet.headings if name not in position]
    return write_geojson(
        feature("Point", [row[name] for name in position], {name: row.get(name) for name in others})
        for row in sheet.rows
    )


def _kept_headings(boxes: Sequence[Box]) -> list[str]:
    """In an order that agrees with each box's own, if there is one."""
    orders = dict.fromkeys(tuple(heading for heading, _ in box.extra) for box in boxes)
    headings = list(dict.fromkeys(heading for order in orders for heading in order))
    sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(headings, ()))
    for earlier, later in (pair for order in orders for pair in pairwise(order)):
        sorter.add(later, earlier)
    try:
        return list(sorter.static_order())
    except CycleError:
        return headings


def _row(fields: Fields, thing: object, prefix: str = "") -> dict[str, Cell]:
    """A cell for each field that has a heading. With no `thing`, they are all blank."""
    row: dict[str, Cell] = {}
    for field in fields.values():
        if not field.headings:
            continue
        value = thing and attrgetter(field.attribute)(thing)
        if field.kind == "depot":
            row[field.heading] = getattr(value, "name", None)
            row |= _row(DEPOT_FIELDS, value, f"{field.heading}_")
        else:
            row[prefix + field.heading] = _cell(field, value)
    return row


def _cell(field: Declaration, value: object) -> Cell:
    if value is None:
        return NO_LIMIT if field.of_a_type else None
    kind = KINDS[field.kind]
    return (kind.write_cell or kind.show)(value)
