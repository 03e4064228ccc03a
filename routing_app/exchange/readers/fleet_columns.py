"""The columns of a fleet table."""

from collections.abc import Callable
from functools import partial

from routing_app.exchange.cells.days import parse_days
from routing_app.exchange.cells.times import DAY_SECONDS, parse_time, parse_times
from routing_app.exchange.cells.values import (
    KM_PER_MILE,
    is_bare_number,
    parse_duration,
    parse_factor,
    parse_km,
    parse_metres,
    parse_number,
    parse_shift_length,
    parse_text,
    parse_tonnes,
    parse_yes_no,
)
from routing_app.exchange.cells.working_day import parse_shifts, read_breaks
from routing_app.exchange.errors import quote
from routing_app.exchange.formats.tables import Field
from routing_app.exchange.limits import MAX_ID_LENGTH
from routing_app.exchange.readers.common_fields import (
    AMOUNTS,
    DURATIONS,
    ON_A_CLOCK,
    about,
    position_fields,
    units,
    words,
)
from routing_app.planning import InputError

NO_LIMIT = "no limit"
NO_DEPOT = "none"

_LENGTHS = units(m="metres meters", cm="", mm="", ft="feet", **{"in": "inch inches"})
_WEIGHTS = units(t="tonnes tonne", kg="kgs kilos kilograms", lb="lbs pounds")
_DISTANCES = units(km="kms kilometres kilometers", mi="mile miles")
_MONEY = words("eur euro euros gbp usd cad aud nzd chf sek nok dkk pln dollars pounds")
_AT_MOST = words("max maximum overall total")
# A bare number above these is far more likely in a smaller unit than a van's real size.
_MOST_METRES, _MOST_TONNES = 20, 100


def _text(name: str, label: str, headings: str) -> Field:
    parse = partial(parse_text, longest=MAX_ID_LENGTH)
    return Field(name, label, parse, headings, placeholders=True)


def _time(name: str, label: str, parse: Callable[[str], object], headings: str) -> Field:
    return Field(name, label, parse, headings, asides=ON_A_CLOCK)


def _cost(
    name: str, label: str, headings: str, parse: Callable[[str], float] = parse_number
) -> Field:
    return Field(name, label, parse, headings, amount=True, asides=_MONEY)


def _size(name: str, label: str, headings: str) -> Field:
    return Field(name, label, _metres, headings, units=_LENGTHS, asides=_AT_MOST)


def _or_no_limit(parse: Callable[[str], float]) -> Callable[[str], float | None]:
    return lambda text: None if text.lower() in (NO_LIMIT, "unlimited") else parse(text)


def _metres(text: str) -> float:
    metres = parse_metres(text)
    if metres > _MOST_METRES and is_bare_number(text):
        unit = "cm" if metres < 1000 else "mm"
        raise InputError(f'{quote(text)} was read as metres. If it is not, write "{text} {unit}"')
    return metres


def _tonnes(text: str) -> float:
    tonnes = parse_tonnes(text)
    if tonnes > _MOST_TONNES and is_bare_number(text):
        raise InputError(f'{quote(text)} was read as tonnes. If it is not, write "{text} kg"')
    return tonnes


def _per_mile(text: str) -> float:
    return parse_number(text) / KM_PER_MILE


def _start(text: str) -> int:
    return 0 if text.lower() == "midnight" else parse_time(text)


def _end(text: str) -> int:
    return parse_time(text) or DAY_SECONDS


_NAME = "name van vanname vehicle vehiclename fahrzeug vanid vehicleid id ref registration plate"
_SPEED = "speedfactor relativespeed speed"
_PER_KM = "costperkm costkm perkm kmcost costperkilometre costperkilometer kostenprokm"
_PER_MILE = "costpermile costmile costpermi costmi permile"
_PER_HOUR = "costperhour costhour costh costhr perhour hourlycost hourlyrate kostenprostunde"
_FIXED = "fixedcost fixedcharge fixed fixkosten fixedcostperday costperday"
_CAPACITY = "capacity maxload payload loadcapacity kapazitat kapazitaet capacite nutzlast"
_START = "shiftstart starttime start earliest from schichtbeginn"
_END = "shiftend endtime end finish latest until schichtende"
_LENGTH = "maxshift shiftlength maxshiftlength maxshifthours shifthours maxhours maxduration"
_WEIGHT = "weighttonnes weightt grossweight grossvehicleweight gvw weight gesamtgewicht gewicht"
_BREAKS = "breaks break lunch lunchbreak mealbreak restbreak breaktime breaklength pause pausen"
_RANGE = "rangekm range maxdistance batteryrange reichweite autonomie"
_DAYS = "days workingdays workdays daysavailable availabledays operatingdays"
_CUTOFF = "cutoff depotcutoff dispatchcutoff cutofftime dispatchtime dispatch"
_DISPATCHES = "dispatches depotdispatches dispatchtimes depotdispatchtimes dispatchtime dispatch"
_UNLOAD = "unload unloading unloadtime unloadingtime"


def _depot_fields(prefix: str, owner: str, dispatches: str, unload: str) -> list[Field]:
    in_minutes = partial(parse_duration, unit_seconds=60)
    return [
        _time(f"{prefix}dispatches", f"{owner} dispatch times", parse_times, dispatches),
        Field(
            f"{prefix}unload",
            f"{owner} unloading time",
            in_minutes,
            unload,
            units=DURATIONS,
            asides=words("depot"),
        ),
    ]


# A field that is named after an argument of Van needs only its line here.
FLEET_FIELDS = about(
    "van vehicle",
    [
        _text("name", "name", _NAME),
        _text("type", "type", "type vantype vehicletype typ"),
        Field(
            "speed_factor", "speed factor", parse_factor, _SPEED, units=units(**{"%": "percent"})
        ),
        _cost("cost_per_km", "cost per km", _PER_KM),
        _cost("cost_per_mile", "cost per mile", _PER_MILE, _per_mile),
        _cost("cost_per_hour", "cost per hour", _PER_HOUR),
        _cost("fixed_cost", "fixed cost", _FIXED),
        Field(
            "capacity",
            "capacity",
            _or_no_limit(parse_number),
            _CAPACITY,
            amount=True,
            asides=AMOUNTS | _AT_MOST,
        ),
        _size("height_metres", "height", "heightmetres heightm height hohe hoehe hauteur"),
        _size("width_metres", "width", "widthmetres widthm width breite largeur"),
        Field(
            "weight_tonnes",
            "weight",
            _tonnes,
            _WEIGHT,
            amount=True,
            units=_WEIGHTS,
            asides=_AT_MOST,
        ),
        Field(
            "range_km",
            "range",
            _or_no_limit(parse_km),
            _RANGE,
            amount=True,
            units=_DISTANCES,
            asides=_AT_MOST,
        ),
        Field(
            "required",
            "required",
            parse_yes_no,
            "required mustbeused mustuse mandatory",
            asides=words("y n yes no"),
        ),
        Field("days", "working days", parse_days, _DAYS),
        _time("shift_start_seconds", "shift start", _start, _START),
        _time("shift_end_seconds", "shift end", _end, _END),
        _time(
            "shift", "shift start and end", parse_shifts, "shift shifts workinghours schicht shift1"
        ),
        _time("later_shifts", "later shifts", parse_shifts, "latershifts secondshift shift2"),
        Field(
            "max_shift_seconds",
            "longest shift",
            parse_shift_length,
            _LENGTH,
            units=DURATIONS,
            asides=words("hh mm"),
        ),
        Field("breaks", "breaks", read_breaks, _BREAKS, units=DURATIONS, asides=words("duration")),
        _time("break_start", "break's start", parse_time, "breakstart breakfrom lunchstart"),
        _time("break_end", "break's end", _end, "breakend breakto breakuntil lunchend"),
        _text("depot", "depot's name", "depot depotname startdepot base"),
        *position_fields(
            "",
            "depot's ",
            "depotlat depotlatitude startlat lat latitude",
            "depotlon depotlng depotlongitude startlon lon lng longitude",
            "depotposition depotlatlon latlon",
        ),
        _time("cutoff", "depot's cut-off", parse_times, _CUTOFF),
        *_depot_fields("", "depot's", _DISPATCHES, _UNLOAD),
        _text("end_depot", "end depot's name", "enddepot enddepotname"),
        *position_fields(
            "end_",
            "end depot's ",
            "enddepotlat enddepotlatitude endlat",
            "enddepotlon enddepotlongitude endlon",
            "enddepotposition endlatlon",
        ),
        _time("end_cutoff", "end depot's cut-off", parse_times, "enddepotcutoff endcutoff"),
        *_depot_fields("end_", "end depot's", "enddepotdispatches", "enddepotunload"),
    ],
)
