"""A file's ways as plain values. Through osmium's own objects, each node costs a call in Python.

So osmium writes them as lines of its OPL text format, which are quick to split. One such line is
"w7 Thighway=service,name=Mill%20%Lane Nn1x7.1y45.2,n2xy".
"""

import re
from array import array
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import osmium

from gtsp_core.kernels.compiling import kernel

_FORMAT = "opl,add_metadata=false,locations_on_ways=true"
_ESCAPE = re.compile(r"%([0-9a-f]+)%")
_BYTES_AT_ONCE = 1 << 18  # More takes fewer calls, and holds more of a large map in memory.
_ZERO, _NINE, _MINUS, _POINT, _X, _Y, _COMMA = b"09-.xy,"


class Way(NamedTuple):
    id: int
    tags: dict[str, str]
    refs: array
    lon_lats: array  # In turn, for each node. NaN for one that is missing.


def list_ways(file: osmium.io.File, *handlers: Any) -> Iterator[Way]:
    """Those that pass the `handlers`, of which one gives the nodes their locations."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "ways.opl")
        with (
            osmium.SimpleWriter(osmium.io.File(str(path), _FORMAT)) as writer,
            osmium.io.Reader(file, osmium.osm.WAY) as reader,
        ):
            osmium.apply(reader, *handlers, writer)
        with path.open(encoding="utf-8", newline="\n") as text:
            while lines := text.readlines(_BYTES_AT_ONCE):
                yield from _ways([line.split(" ") for line in lines])


def _ways(lines: list[list[str]]) -> Iterator[Way]:
    refs, lon_lats = _nodes("".join([f"{nodes[1:-1]}," for _, _, nodes in lines if "n" in nodes]))
    end = 0
    for number, tags, nodes in lines:
        start, end = end, end + nodes.count("n")
        pairs = map(_tag, tags[1:].split(",")) if tags[1:] else ()
        yield Way(int(number[1:]), dict(pairs), refs[start:end], lon_lats[2 * start : 2 * end])


@lru_cache(maxsize=4096)
def _tag(text: str) -> tuple[str, str]:
    key, _, value = text.partition("=")
    return _unescaped(key), _unescaped(value)


def _unescaped(text: str) -> str:
    spaced = text.replace("%20%", " ")
    if "%" not in spaced:
        return spaced
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)


def _nodes(text: str) -> tuple[array, array]:
    refs = np.empty(text.count("n"), np.int64)
    lon_lats = np.full(2 * len(refs), np.nan)
    _parse_nodes(np.frombuffer(text.encode(), np.uint8), refs, lon_lats)
    return array("q", refs.tobytes()), array("d", lon_lats.tobytes())


@kernel
def _parse_nodes(text: np.ndarray, refs: np.ndarray, lon_lats: np.ndarray) -> None:
    """Each node has an id, ended by "x", a longitude, by "y", and a latitude, by a comma."""
    node, sign, figure, digits, divisor = 0, 1, 0, 0, 0
    for byte in text:
        letter = int(byte)  # Uncompiled, sums with a byte would be bytes too.
        if _ZERO <= letter <= _NINE:
            figure, digits, divisor = 10 * figure + (letter - _ZERO), digits + 1, 10 * divisor
        elif letter == _MINUS:
            sign = -1
        elif letter == _POINT:
            divisor = 1
        else:
            if letter == _X:
                refs[node] = sign * figure
            elif digits:
                lon_lats[2 * node + (letter != _Y)] = sign * figure / max(divisor, 1)
            node += letter == _COMMA
            sign, figure, digits, divisor = 1, 0, 0, 0
