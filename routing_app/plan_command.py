"""`postround plan`: from a map and a box list to a plan's files, with no database."""

import argparse
import io
import re
import signal
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from threading import Event
from typing import Any, TypeVar

from routing_app.exchange import (
    MAX_FILE_BYTES,
    PLAN_FILES,
    FileError,
    Preview,
    mapped_boxes,
    parse_days,
    parse_duration,
    parse_number,
    parse_position,
    parse_shift_length,
    parse_time,
    preview_boxes,
    preview_fleet,
    preview_rounds,
    rounds_of,
    write_plan,
)
from routing_app.exchange.plan_text import describe_plan, describe_saving, shorten
from routing_app.planning import (
    DAYS,
    EFFORTS,
    OBJECTIVES,
    Box,
    Depot,
    InputError,
    Options,
    Plan,
    Planner,
    Rounds,
    Van,
    plan_rounds,
)
from routing_app.roads import Network, read_network

Value = TypeVar("Value")

_BAD_INPUT = 2
_INTERRUPTED = 130
_MOST_VANS = 1000
_GIVEN = "given"  # The folder, within --out, for the given rounds.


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
    add("--rounds", type=Path, metavar="FILE", help="today's rounds, to score and compare with")
    add("--objective", choices=OBJECTIVES, help="(default: even with --vans, or else cost)")
    add("--driving-side", choices=("left", "right"), default="right", help="(default: right)")
    effort = parser.add_mutually_exclusive_group().add_argument
    effort("--effort", choices=EFFORTS, default="normal", help="2, 10 (default) or 60 s of search")
    effort("--time-limit", type=_typed(_seconds), metavar="S", help="seconds of search")
    add("--no-bound", action="store_true", help="spend no time on how near the best the plan is")
    add(
        "--seed",
        type=_whole_number(0, 2**31 - 1),
        default=Options.seed,
        metavar="N",
        help="for the search's random choices (default: %(default)s)",
    )
    add("--encoding", metavar="NAME", help="of the box and fleet files, if not UTF-8: cp1250, say")
    add("--tiles", type=_typed(_tile_url), metavar="URL", help="a background for map.html")
    add("--out", type=Path, required=True, metavar="DIR", help="for the plan, its map and exports")
    _add_rules(parser)
    return parser


def _add_rules(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("rules", "A fleet table's own figures come first.").add_argument
    time, minutes = _typed(parse_time), _typed(lambda text: parse_duration(text, 60))
    add("--day", type=_typed(_day), metavar="mon..sun", help="keep this day's posted times")
    add(
        "--lateness",
        type=minutes,
        default=Options.lateness_seconds,
        metavar="MIN",
        help="how long after its posted time a box is still on time (default: 60)",
    )
    add("--start", type=time, metavar="TIME", help="no van leaves sooner")
    add("--end", type=time, metavar="TIME", help="when the shifts end")
    add("--cutoff", type=time, metavar="TIME", help="the depot's dispatch time")
    add("--max-shift", type=_typed(parse_shift_length), metavar="HOURS", help="the longest round")
    add("--capacity", type=_typed(parse_number), metavar="LOAD", help="what a van holds")
    add("--end-depot", type=_typed(parse_position), metavar="LAT,LON", help="if not --depot")


def _join_depot(argv: Sequence[str]) -> list[str]:
    """argparse takes "-33.9,151.2" for an option, and a shell splits "45.5, -122.6" in two."""
    joined: list[str] = []
    for argument in argv:
        after_depot = joined and joined[-1].startswith(("--depot", "--end-depot"))
        if after_depot and not argument.startswith(("--", "-h")):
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


def _day(text: str) -> str:
    days = parse_days(text)
    if len(days) != 1:
        raise InputError(f"give one of {', '.join(DAYS)}")
    return days[0]


def _tile_url(text: str) -> str:
    if not re.fullmatch(r"https?://([^{}]|\{-?[sxyzr]\})+", text) or "{z}" not in text:
        raise InputError("give an http or https address with {z}, {x} and {y} in it")
    return text


def _run(arguments: argparse.Namespace) -> None:
    options = _options(arguments)
    _check_inputs_survive(arguments)
    _say(f"Reading {arguments.map}")
    network = read_network(arguments.map, arguments.driving_side)
    boxes = _boxes(arguments, network)
    fleet = _fleet(arguments, network)
    rounds = _rounds(arguments, fleet)
    vans = fleet or _equal_vans(arguments, list(rounds), arguments.vans or len(rounds) or 1)
    with _writing(arguments.out):  # Find out now, not after the search.
        arguments.out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=arguments.out).close()
    given = None
    if rounds:
        _say("Scoring the given rounds")
        given_vans = fleet or _equal_vans(arguments, list(rounds), len(rounds))
        given = Planner(network, boxes, given_vans, options).score(rounds)
    plan = _plan_until_interrupted(network, boxes, vans, options)
    with _writing(arguments.out):
        write_plan(plan, network, arguments.out, arguments.tiles)
        if given:
            write_plan(given, network, arguments.out / _GIVEN, arguments.tiles)
    print(*describe_plan(plan), *(describe_saving(given, plan) if given else ()), sep="\n")
    print(f"Wrote {', '.join(PLAN_FILES)} in {arguments.out}")


def _options(arguments: argparse.Namespace) -> Options:
    time_limit = arguments.time_limit
    return Options(
        objective=arguments.objective or ("even" if arguments.vans else "cost"),
        time_limit=EFFORTS[arguments.effort] if time_limit is None else time_limit,
        seed=arguments.seed,
        day=arguments.day,
        start_seconds=arguments.start,
        lateness_seconds=arguments.lateness,
        bound=not arguments.no_bound,
    )


def _check_inputs_survive(arguments: argparse.Namespace) -> None:
    """An edited plan.csv is a likely input."""
    folders = [arguments.out, *([arguments.out / _GIVEN] if arguments.rounds else [])]
    outputs = {(folder / name).resolve() for folder in folders for name in PLAN_FILES}
    for path in (arguments.boxes, arguments.fleet, arguments.rounds):
        if path and path.resolve() in outputs:
            raise FileError(str(path), "the new plan would overwrite this. Choose another --out")


def _boxes(arguments: argparse.Namespace, network: Network) -> list[Box]:
    path = arguments.boxes
    if path is None:
        if not network.post_boxes:
            raise FileError(str(arguments.map), "the map has no post boxes. Give some with --boxes")
        warnings: list[str] = []
        boxes = mapped_boxes(network, warnings.append)
        for warning in shorten(warnings) if arguments.day else ():
            _say(f"{arguments.map}: {warning}")
        return boxes
    bounds, encoding = network.bounds, arguments.encoding
    preview = preview_boxes(_read(path), str(path), bounds=bounds, encoding=encoding)
    far_off = [warning for warning in preview.warnings if warning.row is not None]
    if far_off and len(far_off) == len(preview.good):
        first = preview.describe(far_off[0])
        raise FileError(str(path), f"none of these boxes is on {arguments.map}", first)
    return _accept(preview)


def _fleet(arguments: argparse.Namespace, network: Network) -> list[Van]:
    path, bounds, encoding = arguments.fleet, network.bounds, arguments.encoding
    if path is None:
        return []
    depot = Depot("Depot", *arguments.depot)
    vans = _accept(preview_fleet(_read(path), str(path), depot, bounds=bounds, encoding=encoding))
    return [_with_limits(van, arguments) for van in vans]


def _equal_vans(arguments: argparse.Namespace, names: list[str], count: int) -> list[Van]:
    """`count` vans, which take the given `names` first."""
    names = list(dict.fromkeys([*names, *(f"Van {number + 1}" for number in range(count))]))
    depot = Depot("Depot", *arguments.depot)
    required = arguments.objective != "vehicles"
    return [_with_limits(Van(name, depot, required=required), arguments) for name in names[:count]]


def _with_limits(van: Van, arguments: argparse.Namespace) -> Van:
    """The command's limits hold for each van and depot that has none of its own."""

    def filled(item: Any, **values: object) -> Any:
        return replace(item, **{key: values[key] for key in values if getattr(item, key) is None})

    van = filled(
        van,
        capacity=arguments.capacity,
        shift_end_seconds=arguments.end,
        max_shift_seconds=arguments.max_shift,
        end_depot=arguments.end_depot and Depot("End depot", *arguments.end_depot),
    )
    return replace(
        van,
        depot=filled(van.depot, cutoff_seconds=arguments.cutoff),
        end_depot=van.end_depot and filled(van.end_depot, cutoff_seconds=arguments.cutoff),
    )


def _rounds(arguments: argparse.Namespace, fleet: list[Van]) -> Rounds:
    path, names = arguments.rounds, [van.name for van in fleet] or None
    if path is None:
        return {}
    preview = preview_rounds(_read(path), str(path), vans=names, encoding=arguments.encoding)
    return rounds_of(_accept(preview))


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise FileError(str(path), f"cannot be read: {error.strerror}") from None


def _accept(preview: Preview[Value]) -> list[Value]:
    """The file's items. Says what was assumed, and which columns were left out."""
    items = preview.accept()
    remarks = shorten([preview.describe(warning) for warning in preview.warnings])
    if preview.unused_headings:
        remarks.append(f"Columns not used: {', '.join(shorten(preview.unused_headings))}")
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


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
