"""A pass through one kind of a file's objects. Read in passes, they may come in any order."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import osmium
import shapely

from routing_app.roads.errors import InputError
from routing_app.roads.osm.limits import check_file
from routing_app.roads.osm.versions import live_objects

_DAMAGE = (RuntimeError, ValueError, IndexError, OverflowError, osmium.InvalidLocationError)


@contextmanager
def opened_map(path: Path) -> Iterator[tuple[osmium.io.File, tuple[str, ...]]]:
    """As `live_objects`. Raises InputError if the file is too large, or proves to be damaged."""
    check_file(path)
    try:
        with live_objects(path) as opened:
            yield opened
    except _DAMAGE as error:
        raise InputError(f"{path.name} cannot be read as an OpenStreetMap file: {error}") from None


def each(file: osmium.io.File, kind: Any, *steps: Any, **callback: Any) -> None:
    """Call the function `node`, `way` or `relation` with each object that passes the `steps`."""
    with osmium.io.Reader(file, kind) as reader:
        osmium.apply(reader, *steps, osmium.make_simple_handler(**callback))


def new_locations() -> osmium.NodeLocationsForWays:
    """A step that notes where nodes are, and in a later pass tells their ways."""
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    return locations


def lines_of(way: osmium.osm.Way, factory: osmium.geom.WKBFactory) -> list[str]:
    """The way as a line in WKB, or as several where an extract lacks some of its nodes."""
    try:
        return [factory.create_linestring(way)]
    except (osmium.InvalidLocationError, RuntimeError):
        pieces: list[list[tuple[float, float]]] = [[]]
        for node in way.nodes:
            if node.location.valid():
                pieces[-1].append((node.lon, node.lat))
            else:
                pieces.append([])
        return [shapely.LineString(piece).wkb_hex for piece in pieces if len(piece) > 1]
