"""Reading and writing fleet files: JSON, plain or gzipped."""

import gzip
import json
import os
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from gtsp_core.fleet.hours import Break
from gtsp_core.fleet.problem import Cluster, FleetProblem, Profile, Vehicle

Part = TypeVar("Part")

LARGEST_BYTES = 2**30  # Unpacked. More admits larger fleets, and lets a small file fill memory.
GZIP_MARK = b"\x1f\x8b"
GZIP_WINDOW = 31  # How zlib is asked for a gzip header.
BLOCK_BYTES = 2**22  # Read at once. Larger blocks are quicker, and overshoot that limit by more.
REQUIRED_KEYS: dict[type, tuple[str, ...]] = {
    Profile: ("costs",),
    Break: ("duration",),
    Cluster: ("nodes",),
    Vehicle: ("profile", "start", "end"),
}


def read_fleet(path: str | os.PathLike[str]) -> FleetProblem:
    """Raises ValueError, naming the file and the place in it, if it is not a fleet problem."""
    try:
        return _problem(_parse(_read_text(Path(path))))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def write_fleet(path: str | os.PathLike[str], problem: FleetProblem) -> None:
    """Write what `read_fleet` reads. A name that ends in .gz is gzipped."""
    with Path(path).open("wb") as file:
        is_packed = Path(path).suffix.lower() == ".gz"
        file.writelines(fleet_bytes(document_of(problem), is_packed))


def document_of(problem: FleetProblem) -> dict[str, Any]:
    """What its file holds, with arrays for the matrices, and with no defaults."""
    profiles = {
        str(name): {
            key: matrix
            for key, matrix in vars(profile).items()
            if matrix is not None and (key != "durations" or matrix is not profile.costs)
        }
        for name, profile in problem.profiles.items()
    }
    return {
        "objective": problem.objective,
        "vehicles": [_entry(one) | {"profile": str(one.profile)} for one in problem.vehicles],
        "clusters": [_entry(one) for one in problem.clusters],
        "profiles": profiles,
    }


def fleet_bytes(document: dict[str, Any], is_packed: bool) -> Iterator[bytes]:
    """The file, a row of a matrix at a time: as lists, a large fleet would fill the memory."""
    pieces = (piece.encode() for piece in _json_pieces(document))
    if not is_packed:
        yield from pieces
        return
    packer = zlib.compressobj(zlib.Z_BEST_SPEED, wbits=GZIP_WINDOW)
    yield from filter(None, map(packer.compress, pieces))
    yield packer.flush()


def _entry(part: Break | Cluster | Vehicle) -> dict[str, Any]:
    values = ((field, getattr(part, field.name)) for field in fields(part))
    entry = {field.name: value for field, value in values if value != field.default}
    if "breaks" in entry:
        entry["breaks"] = [_entry(one) for one in entry["breaks"]]
    return entry


def _json_pieces(value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        yield "{"
        for at, (key, each) in enumerate(value.items()):
            yield f"{',' if at else ''}\n{json.dumps(key)}: "
            yield from _json_pieces(each)
        yield "}"
    elif isinstance(value, np.ndarray):
        for at, row in enumerate(value):
            yield ("," if at else "[") + "\n" + json.dumps(row.tolist(), separators=(",", ":"))
        yield "]"
    else:
        yield json.dumps(value, default=bool)  # NumPy's booleans are the only strangers.


def _read_text(path: Path) -> str:
    content = bytearray()
    with path.open("rb") as file:
        source = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == GZIP_MARK else file
        try:
            while block := source.read(BLOCK_BYTES):
                content += block
                if len(content) > LARGEST_BYTES:
                    raise ValueError(f"it unpacks to more than {LARGEST_BYTES:,} bytes")
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise ValueError("the gzip data is damaged or cut short") from None
    try:
        return content.decode(json.detect_encoding(bytes(content[:4])))
    except UnicodeDecodeError as error:
        raise ValueError(f"byte {error.start} is not {error.encoding} text") from None


def _parse(text: str) -> Any:
    try:
        return json.loads(text, object_hook=_pack_matrices)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise ValueError(f"{place} is not valid JSON: {error.msg}") from None
    except RecursionError:
        raise ValueError("its lists or objects are nested too deeply") from None


def _pack_matrices(entry: dict[str, Any]) -> dict[str, Any]:
    """Turn each profile into arrays as soon as it is read: lists take nine times the memory."""
    if isinstance(entry.get("costs"), list):
        with suppress(ValueError):  # It is raised again where the profile's name is known.
            profile = Profile(entry["costs"], entry.get("durations"), entry.get("distances"))
            entry |= {
                key: each for key, each in vars(profile).items() if entry.get(key) is not None
            }
    return entry


def _problem(document: Any) -> FleetProblem:
    if not isinstance(document, dict):
        raise ValueError("it must be a JSON object with profiles, clusters and vehicles")
    for key, kind in ("profiles", dict), ("clusters", list), ("vehicles", list):
        if not isinstance(document.get(key), kind):
            raise ValueError(f'it must have "{key}", {"a list" if kind is list else "an object"}')
    profiles, clusters, vehicles = document["profiles"], document["clusters"], document["vehicles"]
    return FleetProblem(
        {name: _part(Profile, f"profiles.{name}", entry) for name, entry in profiles.items()},
        [_part(Cluster, f"clusters[{at}]", entry) for at, entry in enumerate(clusters)],
        [_part(Vehicle, f"vehicles[{at}]", entry) for at, entry in enumerate(vehicles)],
        document.get("objective") or "cost",
    )


def _part(kind: type[Part], place: str, entry: Any) -> Part:
    """Unknown keys are ignored, and null stands for the default."""
    if not isinstance(entry, dict):
        raise ValueError(f"{place} must be an object")
    known = {key: entry[key] for key in kind.__annotations__ if entry.get(key) is not None}
    for key in REQUIRED_KEYS[kind]:
        if key not in known:
            raise ValueError(f'{place} has no "{key}"')
    if isinstance(known.get("breaks"), list):
        breaks = enumerate(known["breaks"])
        known["breaks"] = [_part(Break, f"{place}.breaks[{at}]", each) for at, each in breaks]
    try:
        return kind(**known)
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from None
