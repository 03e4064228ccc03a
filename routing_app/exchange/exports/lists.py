"""Boxes and fleets as files that the readers take back unchanged.

Pickups that are switched off or placed by hand are in no file.
"""

import json
import re
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

from routing_app.exchange.cells.posted_times import format_posted_times
from routing_app.exchange.cells.times import format_time, format_times
from routing_app.exchange.cells.working_day import (
    format_breaks,
    format_duration,
    format_priority,
    format_shifts,
)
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
from routing_app.exchange.readers.fleet_columns import NO_DEPOT, NO_LIMIT
from routing_app.exchange.readers.unread import KEPT_PREFIX
from routing_app.planning import Box, Depot, Van, clock

LIST_FORMATS = ("csv", "xlsx", "geojson")

_BOX_HEADINGS = (
    "id name lat lon service_seconds load collection_times closed_days allowed_vans may_cross "
    "candidate_sites address notes priority dispatch"
)
_VAN_HEADINGS = (
    "name type speed_factor cost_per_km cost_per_hour fixed_cost capacity required shift_start "
    "shift_end max_shift depot depot_lat depot_lon depot_cutoff "
    "end_depot end_depot_lat end_depot_lon end_depot_cutoff "
    "height_metres width_metres weight_tonnes later_shifts breaks days range_km "
    "depot_dispatches depot_unload end_depot_dispatches end_depot_unload"
)


def export_boxes(boxes: Iterable[Box], kind: str) -> bytes:
    """The file's content. `kind` is one of LIST_FORMATS."""
    boxes = list(boxes)
    kept = {
        heading: KEPT_PREFIX * could_be_read(heading) + heading for heading in _kept_headings(boxes)
    }
    rows = [_box_row(box) | {kept[name]: text for name, text in box.extra} for box in boxes]
    return _export(
        Sheet([*_BOX_HEADINGS.split(), *kept.values()], rows), kind, "Boxes", ("lon", "lat")
    )


def export_fleet(vans: Iterable[Van], kind: str) -> bytes:
    """The file's content. In GeoJSON, each van is a point at its depot."""
    sheet = Sheet(_VAN_HEADINGS.split(), [_van_row(van) for van in vans])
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


def _box_row(box: Box) -> dict[str, Cell]:
    return {
        "id": box.id,
        "name": box.name,
        "lat": box.lat,
        "lon": box.lon,
        "service_seconds": box.service_seconds,
        "load": box.load,
        "collection_times": format_posted_times(box.posted_times) if box.posted_times else None,
        "closed_days": _days(box.closed_days),
        "allowed_vans": _names(sorted(box.vans or ())),
        "may_cross": "yes" if box.rules.may_cross else "no",
        "candidate_sites": " | ".join(f"{lat!r}, {lon!r}" for lat, lon in box.sites),
        "address": box.address,
        "notes": box.notes,
        "priority": format_priority(box.priority),
        "dispatch": format_time(box.dispatch_seconds),
    }


def _days(days: Iterable[str]) -> str:
    return ", ".join(day.title() for day in days)


def _names(names: list[str]) -> str:
    if any(re.search(r"[;,|\[]", name) for name in names):
        return json.dumps(names, ensure_ascii=False)
    return "; ".join(names)


def _van_row(van: Van) -> dict[str, Cell]:
    return {
        "name": van.name,
        "type": van.type,
        "speed_factor": van.speed_factor,
        "cost_per_km": van.cost_per_km,
        "cost_per_hour": van.cost_per_hour,
        "fixed_cost": van.fixed_cost,
        # A blank would take the capacity of another van of the type.
        "capacity": NO_LIMIT if van.capacity is None else van.capacity,
        "height_metres": van.height_metres,
        "width_metres": van.width_metres,
        "weight_tonnes": van.weight_tonnes,
        "required": "yes" if van.required else "no",
        "shift_start": format_time(van.shift_start_seconds),
        "shift_end": format_time(van.shift_end_seconds),
        "max_shift": clock(van.max_shift_seconds) if van.max_shift_seconds else None,
        "later_shifts": format_shifts(van.later_shifts),
        "breaks": format_breaks(van.breaks),
        "days": _days(van.days),
        "range_km": NO_LIMIT if van.range_km is None else van.range_km,
        "end_depot": NO_DEPOT if van.ends_at_last_box else None,
        **_depot_cells("depot", van.depot),
        **(_depot_cells("end_depot", van.end_depot) if van.end_depot else {}),
    }


def _depot_cells(heading: str, depot: Depot) -> dict[str, Any]:
    unload = depot.unload_seconds
    return {
        heading: depot.name,
        f"{heading}_lat": depot.lat,
        f"{heading}_lon": depot.lon,
        f"{heading}_cutoff": format_time(depot.cutoff_seconds),
        f"{heading}_dispatches": format_times(depot.dispatch_seconds),
        f"{heading}_unload": None if unload is None else format_duration(unload),
    }
