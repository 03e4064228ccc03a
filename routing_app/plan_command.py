"""`postround plan`: from a map and a box list to plan.json and map.html, with no database."""

import argparse
import io
import re
import signal
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from threading import Event
from typing import TypeVar

from routing_app.exchange import (
    MAX_FILE_BYTES,
    FileError,
    Preview,
    mapped_boxes,
    parse_duration,
    parse_number,
    parse_position,
    preview_boxes,
    preview_fleet,
    write_plan,
)
from routing_app.planning import Box, Depot, InputError, Options, Plan, Van, plan_rounds
from routing_app.roads import Network, read_network

Value = TypeVar("Value")

_BAD_INPUT = 2
_INTERRUPTED = 130
_MOST_VANS = 1000
_LINES_SHOWN = 10


def main(argv: Sequence[str]) -> int:
    """Run the command on the arguments after `plan`, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(
            errors="replace"
        )  # A van's name may not fit the terminal's encoding.
    try:
        arguments = _parser().parse_args(_join_depot(argv))
    except SystemExit as stop:
        return _BAD_INPUT if stop.code else 0
    try:
        _run(arguments)
    except InputError as error:
        for line in str(error).splitlines():
            _say(f"postround plan: {line}")
        return _BAD_INPUT
    except KeyboardInterrupt:
        _say("Stopped. No plan was written.")
        return _INTERRUPTED
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="postround plan",
        description="Plan rounds from files. Ctrl-C stops early with the best plan so far.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("--map", type=Path, required=True, metavar="FILE", help=".osm.pbf, .osm, .osm.gz, .osm.bz2")
    add(
        "--boxes",
        type=Path,
        metavar="FILE",
        help="CSV, TSV, xlsx, ods, GeoJSON, KML or GPX (default: the map's own post boxes)",
    )
    add(
        "--depot",
        type=_typed(parse_position),
        required=True,
        metavar="LAT,LON",
        help="where the vans start and end",
    )
    vans = parser.add_mutually_exclusive_group()
    vans.add_argument(
        "--vans",
        type=_whole_number(1, _MOST_VANS),
        metavar="N",
        help="use N equal vans and even out their rounds (default: 1)",
    )
    vans.add_argument("--fleet", type=Path, metavar="FILE", help="a table with a van a row")
    add("--even-rounds", action="store_true", help="with --fleet: even rounds, not the least cost")
    add("--driving-side", choices=("left", "right"), default="right", help="(default: right)")
    add(
        "--time-limit",
        type=_typed(_seconds),
        default=Options.time_limit,
        metavar="S",
        help="seconds of search (default: %(default)g)",
    )
    add(
        "--seed",
        type=_whole_number(0, 2**31 - 1),
        default=Options.seed,
        metavar="N",
        help="for the search's random choices (default: %(default)s)",
    )
    add("--encoding", metavar="NAME", help="of the box and fleet files, if not UTF-8: cp1250, say")
    add("--tiles", type=_typed(_tile_url), metavar="URL", help="a background for map.html")
    add("--out", type=Path, required=True, metavar="DIR", help="for plan.json and map.html")
    return parser


def _join_depot(argv: Sequence[str]) -> list[str]:
    """argparse takes "-33.9,151.2" for an option, and a shell splits "45.5, -122.6" in two."""
    joined: list[str] = []
    for argument in argv:
        if joined and joined[-1].startswith("--depot") and not argument.startswith(("--", "-h")):
            joined[-1] += (" " if "=" in joined[-1] else "=") + argument
        else:
            joined.append(argument)
    return joined


def _typed(parse: Callable[[str], Value]) -> Callable[[str], Value]:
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

    return _typed(parse)


def _seconds(text: str) -> float:
    return parse_duration(text) if text[-1:].isalpha() else parse_number(text)


def _tile_url(text: str) -> str:
    if not re.fullmatch(r"https?://([^{}]|\{-?[sxyzr]\})+", text) or "{z}" not in text:
        raise InputError("give an http or https address with {z}, {x} and {y} in it")
    return text


def _run(arguments: argparse.Namespace) -> None:
    options = Options(
        even_rounds=arguments.even_rounds or (arguments.vans or 1) > 1,
        time_limit=arguments.time_limit,
        seed=arguments.seed,
    )
    _say(f"Reading {arguments.map}")
    network = read_network(arguments.map, arguments.driving_side)
    boxes = _boxes(arguments, network)
    vans = _vans(arguments, network)
    with _writing(arguments.out):  # Find out now, not after the search.
        arguments.out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=arguments.out).close()
    plan = _plan_until_interrupted(network, boxes, vans, options)
    with _writing(arguments.out):
        written = write_plan(plan, network, arguments.out, arguments.tiles)
    print(*_summary(plan), sep="\n")
    print("Wrote", " and ".join(map(str, written)))


def _boxes(arguments: argparse.Namespace, network: Network) -> list[Box]:
    path = arguments.boxes
    if path is None:
        if not network.post_boxes:
            raise FileError(str(arguments.map), "the map has no post boxes. Give some with --boxes")
        return mapped_boxes(network)
    bounds, encoding = network.bounds, arguments.encoding
    preview = preview_boxes(_read(path), str(path), bounds=bounds, encoding=encoding)
    far_off = [warning for warning in preview.warnings if warning.row is not None]
    if far_off and len(far_off) == len(preview.good):
        first = preview.describe(far_off[0])
        raise FileError(str(path), f"none of these boxes is on {arguments.map}", first)
    return _accept(preview)


def _vans(arguments: argparse.Namespace, network: Network) -> list[Van]:
    depot = Depot("Depot", *arguments.depot)
    path = arguments.fleet
    if path is None:
        count = arguments.vans or 1
        return [Van(f"Van {number + 1}", depot, required=True) for number in range(count)]
    bounds, encoding = network.bounds, arguments.encoding
    return _accept(preview_fleet(_read(path), str(path), depot, bounds=bounds, encoding=encoding))


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise FileError(str(path), f"cannot be read: {error.strerror}") from None


def _accept(preview: Preview[Value]) -> list[Value]:
    """The file's items. Says what was assumed, and which columns were left out."""
    items = preview.accept()
    remarks = _shorten([preview.describe(warning) for warning in preview.warnings])
    if preview.unused_headings:
        remarks.append(f"Columns not used: {', '.join(_shorten(preview.unused_headings))}")
    for remark in remarks:
        _say(f"{preview.filename}: {remark}")
    return items


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FileError(str(folder), f"cannot write to this folder: {error.strerror}") from None


def _plan_until_interrupted(
    network: Network, boxes: list[Box], vans: list[Van], options: Options
) -> Plan:
    cancel = Event()
    stages: set[str] = set()

    def report(stage: str, share: float) -> None:
        if stage not in stages:
            stages.add(stage)
            _say(stage)

    # Compiled code cannot hear Ctrl-C, so the main thread stays free to listen for it.
    with ThreadPoolExecutor(1) as pool:
        planning = pool.submit(plan_rounds, network, boxes, vans, options, report, cancel)
        try:
            while not planning.done():
                wait([planning], timeout=0.2)  # Windows does not interrupt an endless wait.
        except KeyboardInterrupt:
            cancel.set()
            handler = signal.signal(signal.SIGINT, signal.SIG_DFL)
            _say("Stopping with the best plan so far. Press Ctrl-C again to give it up.")
            wait([planning])
            signal.signal(signal.SIGINT, handler)
    return planning.result()


def _summary(plan: Plan) -> list[str]:
    total = plan.summary
    lines = [
        f"Served {total.served} of {total.boxes} boxes: {total.metres / 1000:.1f} km, "
        f"{_hours(total.drive_seconds)} of driving on the {plan.driving_side}"
    ]
    lines += [
        f"  {route.van}: {len(route.stops)} {'stop' if len(route.stops) == 1 else 'stops'}, "
        f"{route.metres / 1000:.1f} km, {_hours(route.duration_seconds)} with emptying"
        for route in plan.routes
    ]
    if plan.unused_vans:
        lines.append(f"  Not used: {', '.join(_shorten(plan.unused_vans))}")
    if plan.unserved:
        reasons = _shorten([f"{box.box}: {box.reason}" for box in plan.unserved])
        lines += ["Not served:", *(f"  {reason}" for reason in reasons)]
    return lines


def _hours(seconds: int) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def _shorten(lines: Sequence[str]) -> list[str]:
    more = len(lines) - _LINES_SHOWN
    return [*lines[:_LINES_SHOWN], *([f"and {more:,} more"] if more > 0 else [])]


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
