"""`postround learn`: from a map and GPS tracks to a traffic profile, with no database."""

import argparse
import json
import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from routing_app.exchange import FileError, Remark, preview_boxes
from routing_app.exchange.tracks import MAX_TRACK_BYTES, read_tracks
from routing_app.planning import Box
from routing_app.roads import InputError, Traffic, read_network
from routing_app.roads.traffic.learning import Track, learn_traffic

_BAD_INPUT = 2
_INTERRUPTED = 130


def main(argv: Sequence[str]) -> int:
    """Run the command on the arguments after `learn`, and return its exit status."""
    try:
        _run(_parser().parse_args(argv))
    except SystemExit as stop:
        return _BAD_INPUT if stop.code else 0
    except InputError as error:
        for line in str(error).splitlines():
            _say(f"postround learn: {line}")
        return _BAD_INPUT
    except KeyboardInterrupt:
        _say("Stopped. No profile was written.")
        return _INTERRUPTED
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="postround learn",
        description="Learn drive times from GPS tracks, for `postround plan --traffic FILE`.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("--map", type=Path, required=True, metavar="FILE", help="as for `postround plan`")
    add(
        "--tracks",
        type=Path,
        nargs="+",
        action="extend",
        required=True,
        metavar="FILE",
        help="GPX or CSV, which may be gzipped",
    )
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
    paths = list({os.path.realpath(path): path for path in arguments.tracks}.values())
    _check_out(arguments.out, [arguments.map, arguments.boxes, *paths])
    _say(f"Reading {arguments.map}")
    network = read_network(arguments.map, arguments.driving_side)
    boxes = _read_boxes(arguments.boxes) if arguments.boxes else []
    tracks: list[Track] = []
    for path in paths:
        _say(f"Reading {path}")
        found = read_tracks(
            _read(path), str(path), network.time_zone, network.bounds, arguments.time_zone
        )
        tracks += found.tracks
        for note in found.notes:
            _say(note)
    say_once = cache(_say)
    learned = learn_traffic(
        network,
        tracks,
        progress=lambda share, step: say_once(step),
        boxes=[(box.lat, box.lon) for box in boxes],
    )
    with _refusing(arguments.out, "write"):
        arguments.out.write_text(_as_text(learned.traffic), encoding="utf-8")
    print(*learned.report, f"Wrote {arguments.out}", sep="\n")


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
    return (
        json.dumps(traffic.to_json()).replace('], "', '],\n"').replace('{"factor"', '\n{"factor"')
        + "\n"
    )


def _read(path: Path) -> bytes:
    with _refusing(path, "read"), path.open("rb") as file:
        return file.read(MAX_TRACK_BYTES + 1)


@contextmanager
def _refusing(path: Path, verb: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FileError(str(path), f"cannot {verb} this file: {error.strerror}") from None


def _say(text: str) -> None:
    print(text, file=sys.stderr)
