"""The command's options, and how their values are read."""

import argparse
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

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
from routing_app.planning import (
    DAYS,
    AreaRules,
    InputError,
    Options,
    Van,
)
from routing_app.planning.inputs.options import OPTIONS, Option
from routing_app.roads import Bounds

Value = TypeVar("Value")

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
    add = parser.add_argument
    add(
        "--map",
        type=Path,
        required=True,
        metavar="FILE",
        help=".osm.pbf, .osm, .osm.gz, .osm.bz2 or .graphml",
    )
    add("--clip", type=typed(_bounds), metavar="S,W,N,E", help="use only this part of the map")
    add(
        "--boxes",
        type=Path,
        metavar="FILE",
        help="CSV, TSV, xlsx, ods, GeoJSON, KML or GPX (default: the map's own post boxes)",
    )
    add(
        "--depot",
        type=typed(parse_position),
        required=True,
        metavar="LAT,LON",
        help="where the vans start and end",
    )
    vans = parser.add_mutually_exclusive_group()
    vans.add_argument(
        "--vans",
        type=_whole_number(1, _MOST_VANS),
        metavar="N",
        help="use N equal vans and, with no --objective, even out their rounds (default: 1)",
    )
    vans.add_argument("--fleet", type=Path, metavar="FILE", help="a table with a van a row")
    add("--rounds", type=Path, metavar="FILE", help="today's rounds, to score and compare with")
    add(
        "--keep",
        type=Path,
        metavar="FILE",
        help="an earlier plan.json or table of rounds, to change only where that clearly pays",
    )
    add("--driving-side", choices=("left", "right"), help="(default: by the map's location)")
    add(
        "--problem",
        choices=PROBLEM_FILES,
        action="append",
        default=[],
        help="also write the problem, for `gtsp solve`; may be repeated",
    )
    add("--no-bound", action="store_true", help="spend no time on how near the best the plan is")
    add(
        "--seed",
        type=_whole_number(0, 2**31 - 1),
        default=Options.seed,
        metavar="N",
        help="for the search's random choices (default: %(default)s)",
    )
    add("--encoding", metavar="NAME", help="of the box and fleet files, if not UTF-8: cp1250, say")
    add("--units", choices=UNITS, default="km", help="of the distances written (default: km)")
    add("--tiles", type=typed(_tile_url), metavar="URL", help="a background for map.html")
    add("--out", type=Path, required=True, metavar="DIR", help="for the plan, its map and exports")
    _add_plan_options(parser)
    _add_rules(parser)
    _add_working_day(parser)
    _add_area_rules(parser)
    return parser


def _add_plan_options(parser: argparse.ArgumentParser) -> None:
    """Each value is read as `Options` takes it. Most are None unless they are given."""
    group = parser.add_argument_group("the plan's options")
    how_long = group.add_mutually_exclusive_group()
    for key, option in OPTIONS.items():
        if option.flag:
            add = (how_long if key in ("effort", "time_limit") else group).add_argument
            add(option.flag, dest=key, help=flag_help(option), **_reading(option))
    parser.set_defaults(method=Options.method)  # It is checked before the map is read.


def flag_help(option: Option) -> str:
    usual = option.default or option.blank.lower()
    repeats = " It may be repeated." if option.kind == "names" else ""
    return f"{option.help}{repeats} (default: {usual})".replace("%", "%%")


def _reading(option: Option) -> dict[str, Any]:
    if option.key == "day":  # Any spelling of a weekday will do.
        return {"type": typed(_day), "metavar": "mon..sun"}
    readings: dict[str, dict[str, Any]] = {
        "choice": {"choices": option.choices},
        "minutes": {"type": typed(lambda text: parse_duration(text, 60)), "metavar": "MIN"},
        "seconds": {"type": typed(_seconds), "metavar": "S"},
        "time": {"type": typed(parse_time), "metavar": "TIME"},
        "names": {"action": "append", "metavar": "NAME"},
    }
    return readings[option.kind]


def _add_rules(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("rules", "A fleet table's own figures come first.").add_argument
    time = typed(parse_time)
    add("--end", type=time, metavar="TIME", help="when the shifts end")
    add("--cutoff", type=time, metavar="TIME", help="when all vans must be back")
    add("--max-shift", type=typed(parse_shift_length), metavar="HOURS", help="the longest round")
    add("--capacity", type=typed(parse_number), metavar="LOAD", help="what a van holds")
    add(
        "--end-depot",
        type=typed(_end_depot),
        metavar="LAT,LON",
        help=f"if not --depot; '{NO_DEPOT}' ends each round at its last box",
    )
    metres, tonnes, usual = typed(parse_metres), typed(parse_tonnes), "(default: %(default)s)"
    add("--height", type=metres, default=Van.height_metres, metavar="M", help=f"of a van {usual}")
    add("--width", type=metres, default=Van.width_metres, metavar="M", help=f"of a van {usual}")
    add("--weight", type=tonnes, default=Van.weight_tonnes, metavar="T", help=f"of a van {usual}")


def _add_working_day(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("traffic and the working day").add_argument
    minutes = typed(lambda text: parse_duration(text, 60))
    add(
        "--traffic",
        default="typical",
        metavar="typical|none|FILE",
        help="how slow the roads are; a file comes from `postround learn` (default: typical)",
    )
    add(
        "--break",
        dest="breaks",
        type=typed(parse_breaks),
        action="extend",
        default=[],
        metavar="WHEN",
        help="such as 12:00-12:30 or '30 min after 4 h'; may be repeated",
    )
    add("--unload", type=minutes, metavar="MIN", help="let vans unload at the depot, in this time")
    add(
        "--dispatch",
        type=typed(parse_times),
        action="extend",
        default=[],
        metavar="TIME",
        help="when mail leaves the depot; may be repeated",
    )
    add("--range", type=typed(parse_km), metavar="KM", help="the furthest that a van can drive")


def _add_area_rules(parser: argparse.ArgumentParser) -> None:
    add, metres = parser.add_argument_group("roads").add_argument, typed(parse_metres)
    add(
        "--u-turns",
        choices=("junctions", "dead-ends"),
        default=AreaRules.u_turns,
        help="where a van may turn round (default: %(default)s)",
    )
    add("--turn-mid-block", action="store_true", help="also at a barrier in the middle of a way")
    add(
        "--walk",
        type=metres,
        default=AreaRules.walk_metres,
        metavar="M",
        help="the longest walk from van to box (default: %(default)s)",
    )
    add(
        "--corner",
        type=metres,
        default=AreaRules.corner_metres,
        metavar="M",
        help="a box this near to a side street is emptied from there too (default: %(default)s)",
    )
    add(
        "--no-far-kerb", action="store_true", help="on one-way streets, stop on the usual side only"
    )
    add("--ferries", action="store_true", help="let vans take ferries")
    add(
        "--close",
        type=typed(parse_position),
        action="append",
        default=[],
        metavar="LAT,LON",
        help="close the road there, from junction to junction; may be repeated",
    )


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


def typed(parse: Callable[[str], Value]) -> Callable[[str], Value]:
    """argparse hides the message of any other kind of error."""

    def convert(text: str) -> Value:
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

    return typed(parse)


def _seconds(text: str) -> float:
    return parse_duration(text) if text[-1:].isalpha() else parse_number(text)


def _day(text: str) -> str:
    days = parse_days(text)
    if len(days) != 1:
        raise InputError(f"give one of {', '.join(DAYS)}")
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
