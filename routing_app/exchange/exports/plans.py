"""A plan as GPX, GeoJSON, CSV or xlsx. Each credits OpenStreetMap."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import count
from typing import Any

import numpy as np

from routing_app.exchange.exports.gpx import write_gpx
from routing_app.exchange.exports.summary import (
    describe_bound,
    describe_halts,
    describe_reliability,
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
from routing_app.maps.rounds import van_colour
from routing_app.planning import CREDIT, DAYS, InputError, Plan, Route, Stop, Unserved, clock
from routing_app.planning.plan import Summary
from routing_app.wording import METRIC, Units, day_of, format_time

PLAN_FORMATS = ("gpx", "geojson", "csv", "xlsx")

_STOP_HEADINGS = (
    "van sequence box name collection_number posted arrival wait_seconds time load street kerb "
    "crosses_street lat lon pickup_lat pickup_lon address notes day tight dispatch drive_seconds "
    "free_seconds before_it box_kind latest takes"
)
_VAN_HEADINGS = (
    "van depot end_depot leaves returns stops {0.long} drive_seconds wait_seconds service_seconds "
    "duration_seconds load cost trips on_time_chance round paid_seconds overtime_seconds"
)
_LEFT_OUT_HEADINGS = "box name collection_number lat lon reason remedy"
_STEP_HEADINGS = "van to_stop to_box instruction then_{0.short} lat lon"
_SITE_HEADINGS = "box name lat lon chosen van added_seconds added_{0.short} added_cost reason"


def export_plan(plan: Plan, kind: str, van: str | None = None, units: Units = METRIC) -> bytes:
    """The file's content, for all vans or for one. `kind` is one of PLAN_FORMATS."""
    check_format(kind, PLAN_FORMATS)
    if van is not None:
        plan = _only(plan, van)
    if kind == "gpx":
        return write_gpx(plan)
    if kind == "geojson":
        return write_geojson(_features(plan, units), attribution=CREDIT)
    stops = [row for route in plan.routes for row in _stop_rows(route, plan.day)]
    left_out = [_left_out_row(entry) for entry in plan.unserved + plan.no_collection]
    if kind == "csv":
        headings = [*_STOP_HEADINGS.split(), "reason", "remedy", "credit", "round"]
        return write_csv(Sheet(headings, [row | {"credit": CREDIT} for row in stops + left_out]))
    sites = list(_site_rows(plan, units))
    depots = [
        {"depot": name, **dict(_totals(total, units))}
        for name, total in plan.depot_summaries.items()
    ]
    return write_xlsx(
        {
            "Stops": Sheet([*_STOP_HEADINGS.split(), "round"], stops),
            "Directions": Sheet(
                [*_STEP_HEADINGS.format(units).split(), "round"], list(_step_rows(plan, units))
            ),
            "Vans": Sheet(
                _VAN_HEADINGS.format(units).split(),
                [_van_row(route, units) for route in plan.routes],
            ),
            **({"Depots": Sheet(list(depots[0]), depots)} if depots[1:] else {}),
            "Not served": Sheet(_LEFT_OUT_HEADINGS.split(), left_out),
            **({"Sites": Sheet(_SITE_HEADINGS.format(units).split(), sites)} if sites else {}),
            "Summary": Sheet(
                ["item", "value"], [{"item": k, "value": v} for k, v in _facts(plan, units)]
            ),
        }
    )


def export_directions(plan: Plan, van: str | None = None, units: Units = METRIC) -> bytes:
    """A CSV file with a row for each instruction, for all vans or for one."""
    rows = _step_rows(plan if van is None else _only(plan, van), units)
    headings = [*_STEP_HEADINGS.format(units).split(), "credit", "round"]
    return write_csv(Sheet(headings, [row | {"credit": CREDIT} for row in rows]))


def _only(plan: Plan, van: str) -> Plan:
    routes = tuple(route for route in plan.routes if route.van == van)
    if not routes:
        raise InputError(f"Van '{van}' has no round in this plan")
    ends = routes[0].depot, routes[0].end_depot or routes[0].depot
    depots = dict.fromkeys((*ends, ends[1].mail_depot))
    breaches = tuple(breach for breach in plan.breaches if breach.van == van)
    alone = Plan(plan.driving_side, tuple(depots), routes, (), day=plan.day, traffic=plan.traffic)
    return replace(alone, breaches=breaches, warning_details=plan.warnings_for(van))


def _features(plan: Plan, units: Units) -> Iterator[dict[str, Any]]:
    for index, route in enumerate(plan.routes):
        line = np.reshape(route.geometry, (-1, 2))[:, ::-1].round(7).tolist()
        properties = {"kind": "route", **_van_row(route, units), "stroke": van_colour(index)}
        # A round that never leaves the depot's kerb has one point, and a line needs two.
        yield feature("LineString", line if line[1:] else line * 2, properties)
        yield from (_point("stop", row) for row in _stop_rows(route, plan.day))
    for depot in plan.depots:
        yield _point("depot", {"name": depot.name, "lat": depot.lat, "lon": depot.lon})
    yield from (_point("unserved", _left_out_row(entry)) for entry in plan.unserved)
    yield from (_point("no_collection", _left_out_row(entry)) for entry in plan.no_collection)
    yield from (_point("site", row) for row in _site_rows(plan, units))


def _point(kind: str, row: dict[str, Cell]) -> dict[str, Any]:
    return feature("Point", [row.pop("lon"), row.pop("lat")], {"kind": kind, **row})


def _stop_rows(route: Route, day: str | None) -> Iterator[dict[str, Cell]]:
    for number, stop in enumerate(route.stops, start=1):
        yield {
            "van": route.van,
            "round": route.round,
            "sequence": number,
            "box": stop.box,
            "name": stop.name,
            "collection_number": stop.collection,
            "posted": format_time(stop.posted_seconds),
            "arrival": clock(stop.arrival_seconds),
            "wait_seconds": stop.wait_seconds,
            "time": stop.time,
            "load": stop.load,
            "street": stop.pickup.street,
            "kerb": "unknown" if stop.pickup.side_unknown else stop.pickup.kerb,
            "crosses_street": "yes" if stop.crosses_street else "no",
            "lat": stop.lat,
            "lon": stop.lon,
            "pickup_lat": round(stop.pickup.lat, 7),
            "pickup_lon": round(stop.pickup.lon, 7),
            "address": stop.address,
            "notes": stop.notes,
            "day": day_of(stop.seconds, day) or DAYS.get(day or ""),
            "box_kind": stop.kind,
            "latest": format_time(stop.latest_seconds),
            "takes": stop.takes,
            "tight": "yes" if stop.tight else "no",
            "dispatch": format_time(stop.dispatch_seconds),
            "drive_seconds": stop.drive_seconds,
            "free_seconds": stop.free_seconds,
            "before_it": "; ".join(describe_halts(route, day, number - 1)),
        }


def _step_rows(plan: Plan, units: Units) -> Iterator[dict[str, Cell]]:
    """The way to a depot leads to no stop."""
    for route in plan.routes:
        numbers = count(1)
        for halt, steps in route.legs():
            number, box = (next(numbers), halt.box) if isinstance(halt, Stop) else (None, None)
            for step in steps:
                yield {
                    "van": route.van,
                    "round": route.round,
                    "to_stop": number,
                    "to_box": box,
                    "instruction": step.text,
                    f"then_{units.short}": units.in_short(step.metres),
                    "lat": round(step.lat, 7),
                    "lon": round(step.lon, 7),
                }


def _site_rows(plan: Plan, units: Units) -> Iterator[dict[str, Cell]]:
    for siting in plan.sitings:
        for site in siting.candidates:
            row = {"box": siting.box, "name": siting.name, **asdict(site)}
            metres = row.pop("added_metres")
            row[f"added_{units.short}"] = metres and units.in_short(metres)
            yield row | {"chosen": "yes" if site.chosen else "no"}


def _van_row(route: Route, units: Units) -> dict[str, Cell]:
    return {
        "van": route.van,
        "round": route.round,
        "depot": route.depot.name,
        "end_depot": "none" if route.ends_at_last_box else (route.end_depot or route.depot).name,
        "leaves": clock(route.start_seconds),
        "returns": clock(route.end_seconds),
        "stops": len(route.stops),
        units.long: units.in_long(route.metres),
        "drive_seconds": route.drive_seconds,
        "wait_seconds": route.wait_seconds,
        "service_seconds": route.service_seconds,
        "duration_seconds": route.duration_seconds,
        "load": route.load,
        "cost": route.cost,
        "paid_seconds": route.paid_seconds,
        "overtime_seconds": route.overtime_seconds,
        "trips": len({0, *(call.position for call in route.depot_calls)} - {len(route.stops)}),
        "on_time_chance": route.on_time_chance,
    }


def _left_out_row(entry: Unserved) -> dict[str, Cell]:
    return {
        "box": entry.box,
        "name": entry.name,
        "collection_number": entry.collection,
        "lat": entry.lat,
        "lon": entry.lon,
        "reason": entry.reason,
        "remedy": entry.remedy,
    }


def _totals(total: Summary, units: Units) -> Iterator[tuple[str, Cell]]:
    for name, value in asdict(total).items():
        yield (units.long, units.in_long(value)) if name == "metres" else (name, value)


def _facts(plan: Plan, units: Units) -> Iterator[tuple[str, Cell]]:
    if plan.day:
        yield "day", DAYS[plan.day]
    yield from _totals(plan.summary, units)
    if plan.bound:
        yield "quality", describe_bound(plan.bound)
    yield from (("times", line) for line in describe_reliability(plan))
    yield from ((f"changes for {change.van}", change.text) for change in plan.changes)
    if plan.free_hand_saving is not None:
        yield "a free hand would save", plan.free_hand_saving
    yield from (("breaks a rule", breach.message) for breach in plan.breaches)
    yield from (("warning", warning) for warning in plan.warnings)
    yield "credit", CREDIT
