"""A file's ways as plain values. Through osmium's own objects, each node costs a call in Python.

So osmium writes them as lines of its OPL text format, which are quick to split.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import osmium

_FORMAT = "opl,add_metadata=false,locations_on_ways=true"
_ESCAPE = re.compile(r"%([0-9a-f]+)%")
_SEPARATORS = str.maketrans("xy,", "   ", "n")


class Way(NamedTuple):
    id: int
    tags: dict[str, str]
    refs: list[int]
    lon_lats: list[float]  # In turn, for each node. NaN for one that is missing.


def list_ways(file: osmium.io.File, *handlers: Any) -> Iterator[Way]:
    """Those that pass the `handlers`, of which one gives the nodes their locations."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "ways.opl")
        with (
            osmium.SimpleWriter(osmium.io.File(str(path), _FORMAT)) as writer,
            osmium.io.Reader(file, osmium.osm.WAY) as reader,
        ):
            osmium.apply(reader, *handlers, writer)
        with path.open(encoding="utf-8", newline="\n") as lines:
            yield from map(_way, lines)


def _way(line: str) -> Way:
    """From a line such as "w7 Thighway=service,name=Mill%20%Lane Nn1x7.1y45.2,n2xy"."""
    number, tags, nodes = line.split(" ")
    pairs = (pair.partition("=") for pair in tags[1:].split(",") if pair)
    figures = nodes[1:].replace("xy", "xNaNyNaN").translate(_SEPARATORS).split()
    refs = list(map(int, figures[::3]))
    del figures[::3]
    return Way(
        int(number[1:]),
        {_unescaped(key): _unescaped(value) for key, _, value in pairs},
        refs,
        list(map(float, figures)),
    )


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "%" in text else text
