"""The command's options, and how their values are read."""

import argparse
import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from routing_app.exchange import (
    UNITS,
    parse_breaks,
    parse_days,
    parse_duration,
    parse_km,
    parse_latitude,
    parse_longitude,
    parse_metres,
    parse_number,
    parse_position,
    parse_shift_length,
    parse_time,
    parse_times,
    parse_tonnes,
)
from routing_app.exchange.exports.problem import PROBLEM_FILES
from routing_app.exchange.readers.fleet_columns import NO_DEPOT
from routing_app.exchange.readers.preview import UNUSED, parse_heading
from routing_app.planning import (
    DAYS,
    AreaRules,
    InputError,
    Options,
    Van,
)
from routing_app.planning.inputs.options import NO_WEEKDAY, OPTIONS, Option
from routing_app.roads import Bounds

_MOST_VANS = 1000
_POSITION_OPTIONS = ("--depot", "--end-depot", "--close", "--clip")


def parse_arguments(
    argv: Sequence[str],
    command: str = "plan",
    add_options: Callable[[argparse.ArgumentParser], None] | None = None,
) -> argparse.Namespace:
    """Raises SystemExit after printing the help or an error."""
    parser = _parser(command)
    if add_options:
        add_options(parser)
    return parser.parse_args(_join_positions(argv))


def _parser(command: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=f"postround {command}",
        description="Plan rounds from files. Ctrl-C stops early with the best plan so far.",
        allow_abbrev=False,
    )
    add, value = parser.add_argument, partial(add_value, parser)
    maps = ".osm.pbf, .osm, .osm.gz, .osm.bz2 or .graphml"
    lists = "CSV, TSV, xlsx, ods, GeoJSON, KML or GPX (default: the map's own post boxes)"
    value("--map FILE", Path, maps, required=True)
    value("--clip S,W,N,E", _bounds, "use only this part of the map")
    value("--boxes FILE", Path, lists)
    value("--depot LAT,LON", parse_position, "where the vans start and end", required=True)
    vans = partial(add_value, parser.add_mutually_exclusive_group())
    equal = "use N equal vans and, with no --objective, even out their rounds (default: 1)"
    vans("--vans N", _whole_number(1, _MOST_VANS), equal)
    vans("--fleet FILE", Path, "a table with a van a row")
    value("--rounds FILE", Path, "today's rounds, to score and compare with")
    value("--keep FILE", Path, "a plan.json or table of rounds, to change only where that pays")
    add("--driving-side", choices=("left", "right"), help="(default: by the map's location)")
    problem = "also write the problem, for `gtsp solve`"
    value("--problem", str, problem, action="append", choices=PROBLEM_FILES)
    add("--no-bound", action="store_true", help="spend no time on how near the best the plan is")
    value("--seed N", _whole_number(0, 2**31 - 1), "for the search's random choices", Options.seed)
    value("--encoding NAME", str, "of the box and fleet files, if not UTF-8: cp1250, say")
    system = "of eastings and northings in the box and fleet files: EPSG:27700, say"
    value("--coordinates SYSTEM", str, system)
    heading = f'read a column as if it had another heading: "Plate=Mon-Fri" or "Plate={UNUSED}"'
    value("--column OLD=NEW", parse_heading, heading, action="append")
    add("--skip-bad-rows", action="store_true", help="plan with the boxes and vans that are left")
    value("--units", str, "of the distances written", Options.units, choices=UNITS)
    value("--tiles URL", _tile_url, "a background for map.html")
    value("--out DIR", Path, "for the plan, its map and exports", required=True)
    _add_plan_options(parser)
    _add_van_limits(parser)
    _add_area_rules(parser)
    return parser


def add_value(
    group: Any, usage: str, parse: Callable[[str], Any], help: str, default: Any = None, **more: Any
) -> None:
    """Add a flag that takes a value. `usage` is as the help shows it: "--walk M"."""
    flag, _, metavar = usage.partition(" ")
    if default is not None:
        help += " (default: %(default)s)"
    if "action" in more:
        help, default = f"{help}; may be repeated", []
    group.add_argument(
        flag, type=_typed(parse), metavar=metavar or None, help=help, default=default, **more
    )


def _add_plan_options(parser: argparse.ArgumentParser) -> None:
    """Each value is read as `Options` takes it. Most are None unless they are given."""
    group = parser.add_argument_group("the plan's options")
    how_long = group.add_mutually_exclusive_group()
    for key, option in OPTIONS.items():
        if option.flag:
            add = (how_long if key in ("effort", "time_limit") else group).add_argument
            add(option.flag, dest=key, help=flag_help(option), **_reading(option))
    parser.set_defaults(method=Options.method)  # It is checked before the map is read.
    traffic = "how slow the roads are; a file comes from `postround learn`"
    add_value(group, "--traffic typical|none|FILE", str, traffic, "typical")


def flag_help(option: Option) -> str:
    repeats = " It may be repeated." if option.kind == "names" else ""
    default = option.left_out or option.default or option.blank.lower()
    return f"{option.help}{repeats} (default: {default})"


def _reading(option: Option) -> dict[str, Any]:
    if option.key == "day":  # Any spelling of a weekday will do.
        return {"type": _typed(_day), "metavar": f"mon..sun|{NO_WEEKDAY}"}
    readings: dict[str, dict[str, Any]] = {
        "choice": {"choices": option.choices},
        "minutes": {"type": _typed(parse_minutes), "metavar": "MIN"},
        "seconds": {"type": _typed(_seconds), "metavar": "S"},
        "percent": {"type": _typed(_percent), "metavar": "PERCENT"},
        "time": {"type": _typed(parse_time), "metavar": "TIME"},
        "names": {"action": "append", "metavar": "NAME"},
    }
    return readings[option.kind]


def _add_van_limits(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("vans and depots", "A fleet table's own figures come first.")
    value = partial(add_value, group)
    value("--end TIME", parse_time, "when the shifts end")
    value("--cutoff TIME", parse_time, "when all vans must be back")
    value("--max-shift HOURS", parse_shift_length, "the longest round")
    value("--capacity LOAD", parse_number, "what a van holds")
    value("--end-depot LAT,LON", _end_depot, f"if not --depot; '{NO_DEPOT}' is the last box")
    value("--height M", parse_metres, "of a van", Van.height_metres)
    value("--width M", parse_metres, "of a van", Van.width_metres)
    value("--weight T", parse_tonnes, "of a van", Van.weight_tonnes)
    breaks = "such as 12:00-12:30 or '30 min after 4 h'"
    value("--break WHEN", parse_breaks, breaks, action="extend", dest="breaks")
    value("--unload MIN", parse_minutes, "let vans unload at the depot, in this time")
    value("--dispatch TIME", parse_times, "when mail leaves the depot", action="extend")
    value("--range KM", parse_km, "the furthest that a van can drive")


def _add_area_rules(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("roads")
    value, switch = partial(add_value, group), partial(group.add_argument, action="store_true")
    turns = ("junctions", "dead-ends")
    value("--u-turns", str, "where a van may turn round", AreaRules.u_turns, choices=turns)
    switch("--turn-mid-block", help="also at a barrier in the middle of a way")
    value("--walk M", parse_metres, "the longest walk from van to box", AreaRules.walk_metres)
    corner = "a box this near to a side street is emptied from there too"
    value("--corner M", parse_metres, corner, AreaRules.corner_metres)
    switch("--no-far-kerb", help="on one-way streets, stop on the usual side only")
    switch("--ferries", help="let vans take ferries")
    close = "close the road there, from junction to junction"
    value("--close LAT,LON", parse_position, close, action="append")


def _join_positions(argv: Sequence[str]) -> list[str]:
    """argparse takes "-33.9,151.2" for an option, and a shell splits "45.5, -122.6" in two."""
    joined: list[str] = []
    for argument in argv:
        in_position = joined and joined[-1].startswith(_POSITION_OPTIONS)
        if in_position and not argument.startswith(("--", "-h")):
            joined[-1] += (" " if "=" in joined[-1] else "=") + argument
        else:
            joined.append(argument)
    return joined


def _typed(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """argparse hides the message of any other kind of error."""

    def convert(text: str) -> Any:
        try:
            return parse(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def _whole_number(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        number = parse_number(text)
        if not (number.is_integer() and low <= number <= high):
            raise InputError(f"{text} is not a whole number from {low} to {high}")
        return int(number)

    return parse


def parse_minutes(text: str) -> int:
    return parse_duration(text, 60)


def _seconds(text: str) -> float:
    return parse_duration(text) if text[-1:].isalpha() else parse_number(text)


def _percent(text: str) -> float:
    return parse_number(text.strip().removesuffix("%"))


def _day(text: str) -> str:
    if text.strip().casefold() == NO_WEEKDAY:
        return NO_WEEKDAY
    days = parse_days(text)
    if len(days) != 1:
        raise InputError(f"give one of {', '.join(DAYS)}, or {NO_WEEKDAY}")
    return days[0]


def _end_depot(text: str) -> tuple[float, float] | str:
    return NO_DEPOT if text.strip().casefold() == NO_DEPOT else parse_position(text)


def _bounds(text: str) -> Bounds:
    edges = text.split(";" if ";" in text else ",")
    if len(edges) != len(Bounds._fields):
        raise InputError(
            "give the south, west, north and east edges, as in 45.5,-122.7,45.6,-122.6"
        )
    parsers = (parse_latitude, parse_longitude) * 2
    return Bounds(*(parse(edge) for parse, edge in zip(parsers, edges, strict=True)))


def _tile_url(text: str) -> str:
    if not re.fullmatch(r"https?://([^{}]|\{-?[sxyzr]\})+", text) or "{z}" not in text:
        raise InputError("give an http or https address with {z}, {x} and {y} in it")
    return text
