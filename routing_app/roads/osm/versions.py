"""Leave out what an OSM file holds but no longer means: deleted objects and earlier versions."""

from array import array
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from xml.parsers import expat

import numpy as np
import osmium

from routing_app.roads.osm.limits import OPENERS
from routing_app.roads.osm.queries import OMISSIONS

FORMATS = {
    **dict.fromkeys((".osm", ".osh", ".xml"), "osm"),
    **{".pbf": "pbf", ".gz": "osm.gz", ".bz2": "osm.bz2"},
}
KINDS = {"node": ord("n"), "way": ord("w"), "relation": ord("r")}


@contextmanager
def live_objects(path: Path) -> Iterator[tuple[osmium.io.File, tuple[str, ...]]]:
    """A checked file, or a passing copy with only its live objects; and warnings for the user."""
    # An absolute path, because osmium would take some relative ones for addresses to fetch.
    file = osmium.io.File(str(path.absolute()), FORMATS[path.suffix.lower()])
    rows, warnings = (_list_pbf(file), ()) if path.suffix.lower() == ".pbf" else _list_xml(path)
    live = _are_live(rows)
    if live.all():
        yield file, warnings
        return
    with TemporaryDirectory() as folder:
        copy = Path(folder, "live.osm.pbf")
        with osmium.SimpleWriter(copy) as writer:
            for item, is_live in zip(_objects(file), live.tolist(), strict=False):
                if is_live:
                    writer.add(item)
        warning = f"Deleted, superseded or repeated objects that are left out: {np.sum(~live)}."
        yield osmium.io.File(str(copy)), (*warnings, warning)


def _objects(file: osmium.io.File) -> Iterable[Any]:
    return osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY | osmium.osm.RELATION)


def _are_live(rows: array) -> np.ndarray:
    """`rows` has each object's kind, id, version and whether it is deleted, in the file's order."""
    kind, osm_id, version, deleted = np.asarray(rows).reshape(-1, 4).T
    order = np.lexsort((version, osm_id, kind))
    earlier, later = order[:-1], order[1:]
    live = deleted == 0
    live[earlier[(kind[earlier] == kind[later]) & (osm_id[earlier] == osm_id[later])]] = False
    return live


def _list_xml(path: Path) -> tuple[array, tuple[str, ...]]:
    """osmium does not see the `action` by which an editor marks an object as deleted."""
    rows, comments = array("q"), set()

    def add(name: str, fields: dict[str, str]) -> None:
        if name in KINDS:
            deleted = fields.get("action") == "delete" or fields.get("visible") == "false"
            version = int(fields.get("version", 0))
            rows.extend((KINDS[name], int(fields.get("id", 0)), version, deleted))

    parser = expat.ParserCreate()
    parser.StartElementHandler = add
    parser.CommentHandler = lambda text: comments.update({text.strip()} & set(OMISSIONS))
    with OPENERS.get(path.suffix.lower(), open)(path, "rb") as file:
        parser.ParseFile(file)
    return rows, tuple(sorted(comments))


def _list_pbf(file: osmium.io.File) -> array:
    """Listing every node is slow, so it lists nothing unless the header or the ways show a need."""
    ways = osmium.FileProcessor(file, osmium.osm.WAY)
    rows = array("q")
    if not ways.header.has_multiple_object_versions:
        ids = np.fromiter((way.id for way in ways), np.int64)
        if len(np.unique(ids)) == len(ids):
            return rows
    for item in _objects(file):
        rows.extend((ord(item.type_str()), item.id, item.version, item.deleted))
    return rows
