"""`postround learn`: from a map, and scans or GPS tracks, to a traffic profile."""

import argparse
import json
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from routing_app.commands.console import exit_status, say
from routing_app.exchange import FileError, Remark, preview_boxes, shorten
from routing_app.exchange.readers.scans import Scan, preview_scans
from routing_app.exchange.tracks import MAX_TRACK_BYTES, read_tracks
from routing_app.learning.learner import Study, learn_profile
from routing_app.learning.scans import study_scans
from routing_app.planning import Box, Plan
from routing_app.roads import InputError, Network, Traffic, read_network
from routing_app.roads.traffic.learning import Track
from routing_app.roads.traffic.luck import describe_luck

_MOST_BAD_ROWS = 0.1  # A file with a larger share is probably being misread.


def main(argv: Sequence[str]) -> int:
    """Run the command on the arguments after `learn`, and return its exit status."""
    return exit_status("learn", "profile", lambda: _run(_parser().parse_args(argv)))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="postround learn",
        description="Learn drive times, times to empty and luck from scans, or drive times from "
        "GPS tracks, for `postround plan --traffic FILE`.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("--map", type=Path, required=True, metavar="FILE", help="as for `postround plan`")
    files = {
        "--records": "scans, each with a box and a time",
        "--plan": "the plan.json that was driven; give one for each weekday whose rounds differ",
        "--tracks": "GPX or CSV, which may be gzipped",
    }
    for flag, text in files.items():
        add(flag, type=Path, nargs="+", action="extend", default=[], metavar="FILE", help=text)
    add("--out", type=Path, required=True, metavar="FILE", help="the profile to write, as JSON")
    add("--boxes", type=Path, metavar="FILE", help="a box list, to tell halts from red lights")
    add(
        "--time-zone",
        default="",
        metavar="ZONE",
        help="of times that name none (default: the map's)",
    )
    add("--driving-side", choices=("left", "right"), help="(default: by the map's location)")
    return parser


def _read_boxes(path: Path) -> list[Box]:
    """Only their positions matter here, so times that were not read do no harm."""
    preview = preview_boxes(_read(path), str(path))
    preview.problems = [one for one in preview.problems if one.kind != Remark.Kind.UNREAD_TIMES]
    return preview.accept()


def _run(arguments: argparse.Namespace) -> None:
    if not (arguments.records or arguments.tracks):
        raise InputError("Give --records with --plan, or --tracks, to learn from")
    if bool(arguments.records) != bool(arguments.plan):
        raise InputError("--records and --plan go together: scans, and the plan that was driven")
    paths = list({os.path.realpath(path): path for path in arguments.tracks}.values())
    inputs = [arguments.map, arguments.boxes, *paths, *arguments.records, *arguments.plan]
    _check_out(arguments.out, inputs)
    plans = list(map(_read_plan, arguments.plan))
    say(f"Reading {arguments.map}")
    network = read_network(arguments.map, arguments.driving_side)
    boxes = _read_boxes(arguments.boxes) if arguments.boxes else []
    study = _study(arguments, plans, network) if plans else None
    tracks: list[Track] = []
    for path in paths:
        say(f"Reading {path}")
        found = read_tracks(
            _read(path), str(path), network.time_zone, network.bounds, arguments.time_zone
        )
        tracks += found.tracks
        for note in found.notes:
            say(note)
    say_once = cache(say)
    stops = [stop for plan in plans for route in plan.routes for stop in route.stops]
    positions = [(box.lat, box.lon) for box in boxes] + [(stop.lat, stop.lon) for stop in stops]
    traffic, report = learn_profile(
        network, study, tracks, lambda _, step: say_once(step), positions
    )
    with _refusing(arguments.out, "write"):
        arguments.out.write_text(_as_text(traffic), encoding="utf-8")
    luck = describe_luck(traffic.luck, traffic.luck_basis) if study else []
    lines = [f"{one.label}: {one.value} (typically {one.typical}). {one.basis}" for one in luck]
    print(*report, *lines, f"Wrote {arguments.out}", sep="\n")


def _read_plan(path: Path) -> Plan:
    with _refusing(path, "read"):
        data = path.read_bytes()
    try:
        return Plan.from_json(json.loads(data))
    except (InputError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise FileError(str(path), "this is not a whole plan.json, or it is damaged") from None


def _study(arguments: argparse.Namespace, plans: Sequence[Plan], network: Network) -> Study:
    zones = network.time_zone, arguments.time_zone
    scans = [scan for path in arguments.records for scan in _read_scans(path, *zones)]
    return study_scans(scans, plans, network.time_zone)


def _read_scans(path: Path, time_zone: str, given_zone: str) -> list[Scan]:
    say(f"Reading {path}")
    preview = preview_scans(_read(path), str(path), time_zone, given_zone=given_zone)
    if len(preview.problems) <= _MOST_BAD_ROWS * len(preview.table.rows):
        preview.skip_bad_rows()
    scans = preview.accept()
    for warning in shorten(list(map(preview.describe, preview.warnings))):
        say(f"{path}: {warning}")
    return scans


def _check_out(out: Path, inputs: Sequence[Path | None]) -> None:
    """Find out now, not after the work."""
    if os.path.realpath(out) in {os.path.realpath(path) for path in inputs if path}:
        raise FileError(str(out), "the profile would overwrite this. Choose another --out")
    if out.is_dir():
        raise FileError(str(out), "this is a folder. Give --out a file name, such as traffic.json")
    with _refusing(out, "write"):
        out.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out.parent).close()


def _as_text(traffic: Traffic) -> str:
    """A line for each day and each road, so that it can be edited."""
    text = json.dumps(traffic.to_json()).replace('], "', '],\n"').replace('}, "', '},\n"')
    return text.replace('{"factor"', '\n{"factor"') + "\n"


def _read(path: Path) -> bytes:
    with _refusing(path, "read"), path.open("rb") as file:
        return file.read(MAX_TRACK_BYTES + 1)


@contextmanager
def _refusing(path: Path, verb: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FileError(str(path), f"cannot {verb} this file: {error.strerror}") from None
