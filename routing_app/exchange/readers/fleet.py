"""The fleet reader: a table with a van a row."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from routing_app.exchange.cells.coordinates import check_position, far_off, read_angle, read_pair
from routing_app.exchange.cells.times import parse_hours, parse_time
from routing_app.exchange.cells.values import (
    parse_factor,
    parse_metres,
    parse_number,
    parse_shift_length,
    parse_text,
    parse_tonnes,
    parse_yes_no,
)
from routing_app.exchange.errors import quote
from routing_app.exchange.formats.tables import Field, simplify
from routing_app.exchange.limits import MAX_ID_LENGTH
from routing_app.exchange.readers.preview import (
    Preview,
    Remark,
    convert_rows,
    require,
    start_preview,
)
from routing_app.planning import Depot, InputError, Van
from routing_app.roads import Bounds

NO_LIMIT = "no limit"

_name = partial(parse_text, longest=MAX_ID_LENGTH)
_latitude = partial(read_angle, hemispheres="NS")
_longitude = partial(read_angle, hemispheres="EW")


def _capacity(text: str) -> float | None:
    return None if text.lower() in (NO_LIMIT, "unlimited") else parse_number(text)


_NAME = "name van vanname vehicle vehiclename fahrzeug vanid vehicleid id ref registration plate"
_PER_KM = "costperkm costkm perkm kmcost costperkilometre costperkilometer kostenprokm"
_PER_HOUR = "costperhour costhour costh perhour hourlycost hourlyrate kostenprostunde"
_FIXED = "fixedcost fixedcharge fixed fixkosten"
_CAPACITY = "capacity maxload payload kapazitat kapazitaet"
_START = "shiftstart starttime start earliest from schichtbeginn"
_END = "shiftend endtime end finish latest until schichtende"
_LENGTH = "maxshift shiftlength maxshiftlength maxshifthours shifthours maxhours maxduration"
_CUTOFF = "cutoff depotcutoff dispatchcutoff cutofftime dispatchtime dispatch"
_WEIGHT = "weighttonnes weightt grossweight grossvehicleweight gvw weight gesamtgewicht gewicht"
_TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt")
_OF_A_TYPE = (
    "speed_factor",
    "cost_per_km",
    "cost_per_hour",
    "fixed_cost",
    "capacity",
    "height_metres",
    "width_metres",
    "weight_tonnes",
)

# A field that is named after an argument of Van needs only its line here.
FLEET_FIELDS = (
    Field("name", "name", _name, _NAME),
    Field("type", "type", _name, "type vantype vehicletype typ"),
    Field("speed_factor", "speed factor", parse_factor, "speedfactor relativespeed speed"),
    Field("cost_per_km", "cost per km", parse_number, _PER_KM, amount=True),
    Field("cost_per_hour", "cost per hour", parse_number, _PER_HOUR, amount=True),
    Field("fixed_cost", "fixed cost", parse_number, _FIXED, amount=True),
    Field("capacity", "capacity", _capacity, _CAPACITY, amount=True),
    Field("height_metres", "height", parse_metres, "heightmetres heightm height hohe hoehe"),
    Field("width_metres", "width", parse_metres, "widthmetres widthm width breite"),
    Field("weight_tonnes", "weight", parse_tonnes, _WEIGHT, amount=True),
    Field("required", "required", parse_yes_no, "required mustbeused mustuse mandatory"),
    Field("shift_start_seconds", "shift start", parse_time, _START),
    Field("shift_end_seconds", "shift end", parse_time, _END),
    Field("shift", "shift start and end", parse_hours, "shift workinghours schicht"),
    Field("max_shift_seconds", "longest shift", parse_shift_length, _LENGTH),
    Field("depot", "depot's name", _name, "depot depotname startdepot base"),
    Field("lat", "depot's latitude", _latitude, "depotlat depotlatitude startlat lat latitude"),
    Field(
        "lon", "depot's longitude", _longitude, "depotlon depotlongitude startlon lon lng longitude"
    ),
    Field("position", "depot's position", read_pair, "depotposition depotlatlon latlon"),
    Field("cutoff", "depot's cut-off", parse_time, _CUTOFF),
    Field("end_depot", "end depot's name", _name, "enddepot enddepotname"),
    Field("end_lat", "end depot's latitude", _latitude, "enddepotlat enddepotlatitude endlat"),
    Field("end_lon", "end depot's longitude", _longitude, "enddepotlon enddepotlongitude endlon"),
    Field("end_position", "end depot's position", read_pair, "enddepotposition endlatlon"),
    Field("end_cutoff", "end depot's cut-off", parse_time, "enddepotcutoff endcutoff"),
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
    usual: Mapping[str, Any] | None = None,
) -> Preview[Van]:
    """Like `preview_boxes`. A van whose row places no depot starts from `depot`.

    `usual` holds arguments of Van, for what neither a row nor its type gives.
    """
    preview: Preview[Van] = start_preview(data, filename, FLEET_FIELDS, columns, encoding)
    require(preview, "vans", '"name" or "van"', {"name"})
    first_rows: dict[str, int] = {}
    depots = _Depots(depot, bounds)
    # What a row leaves to other rows is filled in once all are read, so their order is free.
    types: dict[str, dict[str, Any]] = defaultdict(dict)
    stated: dict[int, tuple[dict[str, Any], str, str]] = {}

    def convert(row: int, values: dict[str, Any]) -> Van:
        if "name" not in values:
            raise InputError("the van has no name")
        if simplify(values["name"]) in _TOTALS:
            raise InputError("this looks like a row of totals, not a van. Delete it")
        if (first := first_rows.setdefault(values["name"], row)) != row:
            place = f"{preview.table.row_word} {first}"
            raise InputError(f"the name {quote(values['name'])} is repeated: {place} has it too")
        start, end = depots.take(values, ""), depots.take(values, "end_")
        if shift := values.pop("shift", None):
            values.setdefault("shift_start_seconds", shift[0])
            values.setdefault("shift_end_seconds", shift[1])
        van = Van(depot=depot, **values)
        if van.type:
            figures = {name: values[name] for name in _OF_A_TYPE if name in values}
            types[van.type] = figures | types[van.type]
        stated[row] = values, start, end
        return van

    convert_rows(preview, convert)
    for row, (values, start, end) in stated.items():
        preview.good[row] = Van(
            depot=depots.named(start),
            end_depot=depots.named(end) if end else None,
            **{**(usual or {}), **types[values.get("type", "")], **values},
        )
        for name in filter(depots.is_unknown, dict.fromkeys((start, end))):
            cause = f"the depot {quote(name)} has no position, so {quote(depot.name)} is used"
            preview.warnings.append(Remark(row, cause))
    return preview


class _Depots:
    """What the rows say of each depot, by its name. The empty name is the default depot's."""

    def __init__(self, default: Depot, bounds: Bounds | None) -> None:
        self.default, self.bounds = default, bounds
        self.placed: dict[str, Depot] = {}
        self.cutoffs: dict[str, int] = {}

    def take(self, values: dict[str, Any], prefix: str) -> str:
        """Remove a depot's fields from a row's values, note them, and return its name."""
        name = values.pop(f"{prefix}depot", "")
        if position := self._take_position(values, prefix):
            name = name or f"Depot at {position[0]}, {position[1]}"
            depot = Depot(name, *position)
            if self.placed.setdefault(name, depot) != depot:
                raise InputError(f"the depot {quote(name)} has another position in an earlier row")
        if (cutoff := values.pop(f"{prefix}cutoff", None)) is not None:
            if prefix and not name:
                raise InputError("the end depot has a cut-off, but no name or position")
            owner = name or self.default.name
            if self.cutoffs.setdefault(owner, cutoff) != cutoff:
                raise InputError(f"the depot {quote(owner)} has another cut-off in an earlier row")
        return name

    def named(self, name: str) -> Depot:
        depot = self.placed.get(name, self.default)
        cutoff = self.cutoffs.get(name, self.cutoffs.get(depot.name, depot.cutoff_seconds))
        return replace(depot, cutoff_seconds=cutoff)

    def is_unknown(self, name: str) -> bool:
        return name not in ("", self.default.name, *self.placed)

    def _take_position(self, values: dict[str, Any], prefix: str) -> tuple[float, float] | None:
        lat, lon = values.pop(f"{prefix}lat", None), values.pop(f"{prefix}lon", None)
        lat, lon = values.pop(f"{prefix}position", (lat, lon))
        if lat is None and lon is None:
            return None
        if lat is None or lon is None:
            raise InputError("the depot needs both a latitude and a longitude")
        check_position(lat, lon, self.bounds)
        if self.bounds and (cause := far_off(lat, lon, self.bounds)):
            raise InputError(f"the depot at {cause}")
        return lat, lon
