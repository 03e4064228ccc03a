"""From a file's bytes to its tracks."""

import gzip
import io
import zlib
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from routing_app.exchange.cells.coordinates import check_position, far_off, read_angle, read_pair
from routing_app.exchange.errors import FileError
from routing_app.exchange.formats.decoding import decode
from routing_app.exchange.limits import check_limit
from routing_app.exchange.tracks.fixes import Fixes, fixes_of_gpx, fixes_of_table
from routing_app.exchange.tracks.moments import MomentReader, parse_zone
from routing_app.planning import InputError
from routing_app.roads import Bounds
from routing_app.roads.traffic.learning import Track

MAX_TRACK_BYTES = 100_000_000  # Of one file, packed or unpacked.
MAX_TRACK_LINES = 2_000_000
# Receivers do write some rubbish. With a larger share than this, the file is being misread.
MOST_UNREADABLE = 0.1


class TrackFile(NamedTuple):
    """Each of the `notes` names the file, and says what was assumed or left out."""

    tracks: list[Track]
    notes: list[str]


def read_tracks(
    data: bytes, name: str, time_zone: str, bounds: Bounds | None = None, clock: str = ""
) -> TrackFile:
    """Read GPX or CSV, either of which may be gzipped. Raises FileError.

    Times that name no zone are in `clock`, or else in the area's `time_zone`. With the map's
    `bounds`, a file that lies elsewhere is refused.
    """
    try:
        text, _ = decode(_unpacked(data))  # A guessed encoding cannot harm numbers.
        if text.lstrip().startswith("<"):
            found = fixes_of_gpx(text)
        else:
            check_limit(max(map(text.count, "\r\n")), MAX_TRACK_LINES, "lines")
            found = fixes_of_table(text)
        named = clock or found.zone
        zone = parse_zone(named) if named else ZoneInfo(time_zone)
        moments = MomentReader((fix.time for fix in found.fixes), zone, time_zone)
        tracks, notes = _tracks(found, moments)
        if bounds:
            _check_on_map(np.concatenate([track.points for track in tracks]), bounds)
    except InputError as error:
        raise FileError(name, str(error)) from None
    if moments.zone_assumed and not named:
        notes.append(f"Times that name no zone were read as {time_zone} time")
    notes += filter(None, (*found.notes, moments.order_note))
    return TrackFile(tracks, [f"{name}: {note}." for note in notes])


def _unpacked(data: bytes) -> bytes:
    check_limit(len(data), MAX_TRACK_BYTES, "bytes")
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_TRACK_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise InputError("the gzip archive is damaged or cut short") from None
        check_limit(len(data), MAX_TRACK_BYTES, "bytes unpacked")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook or a zip archive. Save the tracks as CSV or GPX")
    return data


def _tracks(found: Fixes, moments: MomentReader) -> tuple[list[Track], list[str]]:
    rows = defaultdict(list)
    blank, faults, first_fault = 0, 0, ""
    for fix in found.fixes:
        try:
            if fix.time and all(fix.position) and (position := _position(fix.position)) != (0, 0):
                row = (moments.seconds(fix.time), *position)
                rows[fix.track].append(row)
            else:
                blank += 1
        except InputError as error:
            faults, first_fault = faults + 1, first_fault or f"{found.word} {fix.number}: {error}"
    unreadable = f"{faults:,} of {len(found.fixes):,} {found.word}s cannot be read"
    if faults > MOST_UNREADABLE * (len(found.fixes) - blank):
        raise InputError(f"{unreadable}. The first is {first_fault}")
    if not rows:
        raise InputError(f"no {found.word} has both a time and a position")
    notes = [f"{unreadable}, and were left out. The first is {first_fault}"] if faults else []
    if blank:
        notes.append(f"{found.word.title()}s with no time or no position were left out: {blank:,}")
    return [Track(table[:, 0], table[:, 1:]) for table in map(np.array, rows.values())], notes


def _position(texts: Sequence[str]) -> tuple[float, float]:
    if len(texts) == 1:
        lat, lon = read_pair(texts[0])
    else:
        lat, lon = read_angle(texts[0], "NS"), read_angle(texts[1], "EW")
    check_position(lat, lon)
    return lat, lon


def _check_on_map(points: np.ndarray, bounds: Bounds) -> None:
    if not ((points >= bounds[:2]) & (points <= bounds[2:])).all(axis=1).any():
        lat, lon = np.median(points, axis=0).tolist()
        check_position(lat, lon, bounds)
        raise InputError(f"no fix is on the map. {far_off(lat, lon, bounds)}".rstrip(". "))
