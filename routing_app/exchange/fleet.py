"""The fleet reader: a table with a van a row."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from routing_app.exchange.coordinates import check_position, far_off, read_angle, read_pair
from routing_app.exchange.errors import quote
from routing_app.exchange.limits import MAX_ID_LENGTH
from routing_app.exchange.preview import Preview, Remark, convert_rows, require, start_preview
from routing_app.exchange.tables import Field, simplify
from routing_app.exchange.values import parse_factor, parse_number, parse_text, parse_yes_no
from routing_app.planning import Depot, InputError, Van
from routing_app.roads import Bounds

_name = partial(parse_text, longest=MAX_ID_LENGTH)
_latitude = partial(read_angle, hemispheres="NS")
_longitude = partial(read_angle, hemispheres="EW")

_NAME = "name van vanname vehicle vehiclename fahrzeug vanid vehicleid id ref registration plate"
_PER_KM = "costperkm costkm perkm kmcost costperkilometre costperkilometer kostenprokm"
_PER_HOUR = "costperhour costhour costh perhour hourlycost hourlyrate kostenprostunde"
_FIXED = "fixedcost fixedcharge fixed fixkosten"
_TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt")

# A field that is named after an argument of Van needs only its line here.
FLEET_FIELDS = (
    Field("name", "name", _name, _NAME),
    Field("speed_factor", "speed factor", parse_factor, "speedfactor relativespeed speed"),
    Field("cost_per_km", "cost per km", parse_number, _PER_KM, amount=True),
    Field("cost_per_hour", "cost per hour", parse_number, _PER_HOUR, amount=True),
    Field("fixed_cost", "fixed cost", parse_number, _FIXED, amount=True),
    Field("required", "required", parse_yes_no, "required mustbeused mustuse mandatory"),
    Field("depot", "depot's name", _name, "depot depotname base"),
    Field("lat", "depot's latitude", _latitude, "depotlat depotlatitude lat latitude"),
    Field("lon", "depot's longitude", _longitude, "depotlon depotlongitude lon lng longitude"),
    Field("position", "depot's position", read_pair, "depotposition depotlatlon latlon"),
)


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
) -> Preview[Van]:
    """Like `preview_boxes`. A van whose row places no depot starts from `depot`."""
    preview: Preview[Van] = start_preview(data, filename, FLEET_FIELDS, columns, encoding)
    require(preview, "vans", '"name" or "van"', {"name"})
    first_rows: dict[str, int] = {}
    placed: dict[str, Depot] = {}
    named_only: dict[int, str] = {}  # Depots that some other row may place.

    def convert(row: int, values: dict[str, Any]) -> Van:
        if "name" not in values:
            raise InputError("the van has no name")
        if simplify(values["name"]) in _TOTALS:
            raise InputError("this looks like a row of totals, not a van. Delete it")
        if (first := first_rows.setdefault(values["name"], row)) != row:
            place = f"{preview.table.row_word} {first}"
            raise InputError(f"the name {quote(values['name'])} is repeated: {place} has it too")
        name = values.pop("depot", "")
        if position := _take_position(values, bounds):
            return Van(depot=_place_depot(name, position, placed), **values)
        van = Van(depot=depot, **values)
        if name:
            named_only[row] = name
        return van

    convert_rows(preview, convert)
    for row, name in named_only.items():
        if name in placed:
            preview.good[row] = replace(preview.good[row], depot=placed[name])
        elif name != depot.name:
            cause = f"the depot {quote(name)} has no position, so {quote(depot.name)} is used"
            preview.warnings.append(Remark(row, cause))
    return preview


def _take_position(values: dict[str, Any], bounds: Bounds | None) -> tuple[float, float] | None:
    lat, lon = values.pop("lat", None), values.pop("lon", None)
    lat, lon = values.pop("position", (lat, lon))
    if lat is None and lon is None:
        return None
    if lat is None or lon is None:
        raise InputError("the depot needs both a latitude and a longitude")
    check_position(lat, lon, bounds)
    if bounds and (cause := far_off(lat, lon, bounds)):
        raise InputError(f"the depot at {cause}")
    return lat, lon


def _place_depot(name: str, position: tuple[float, float], placed: dict[str, Depot]) -> Depot:
    lat, lon = position
    depot = Depot(name or f"Depot at {lat}, {lon}", lat, lon)
    if placed.setdefault(depot.name, depot) != depot:
        raise InputError(f"the depot {quote(name)} has another position in an earlier row")
    return depot
