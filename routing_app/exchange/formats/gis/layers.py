"""A GeoPackage's or a shapefile's points as a table.

GDAL can follow a file to other files and to the network, and can crash on a damaged one. So it
gets a checked copy under a fixed name, in a process of its own that has only the one driver.
"""

import json
import os
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from routing_app.exchange.errors import quote
from routing_app.exchange.formats.geojson import record_of
from routing_app.exchange.formats.gis.code_pages import encoding_of
from routing_app.exchange.formats.headings import guess_columns
from routing_app.exchange.formats.projections import projection_named
from routing_app.exchange.formats.tables import Field, Table, table_of_records
from routing_app.exchange.limits import (
    MAX_COLUMNS,
    MAX_GIS_SECONDS,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    MAX_VALUES,
    check_limit,
)
from routing_app.planning import InputError

GEOPACKAGE_START = b"SQLite format 3\0"
SHAPEFILE_START = b"\0\0\x27\x0a"

_SCRIPT = Path(__file__).with_name("gdal_process.py")
# A computed column, or a long default, makes far more text than the file holds.
_COLUMNS = "SELECT name, hidden OR length(dflt_value) > 200 FROM pragma_table_xinfo(?)"
_POINT_LAYERS = """
    SELECT table_name FROM gpkg_geometry_columns
    WHERE upper(geometry_type_name) IN ('POINT', 'MULTIPOINT', 'GEOMETRY')
    ORDER BY upper(geometry_type_name) = 'GEOMETRY' LIMIT 100
"""


def read_geopackage(data: bytes, fields: Sequence[Field]) -> Table:
    """The layer of points that has the most known headings."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "list.gpkg")
        path.write_bytes(data)
        try:
            with closing(sqlite3.connect(path)) as database:
                _keep_only_stored_tables(database)
            with closing(sqlite3.connect(path)) as database:
                layers = _point_layers(database)
                if not layers:
                    raise InputError("this GeoPackage has no layer of points")
                best = max(layers, key=lambda name: len(guess_columns(layers[name], fields)))
                count = database.execute(f"SELECT count(*) FROM {_sql_name(best)}").fetchone()[0]
        except (sqlite3.Error, UnicodeError):
            raise InputError("this database is not a GeoPackage, or is damaged") from None
        _check_size(count, len(layers[best]))
        table = _read_layer(path, "GPKG", layer=best)
    notes = [f"Only the layer {quote(best)} was read"] if len(layers) > 1 else []
    return replace(table, notes=notes)


def read_shapefile(parts: Mapping[str, bytes], encoding: str | None) -> Table:
    """`parts` are the files of an archive that holds one shapefile."""
    files = {name.lower(): content for name, content in parts.items()}
    stems = [name.removesuffix("shp") for name in files if name.endswith(".shp")]
    if len(stems) > 1:
        raise InputError("this zip archive holds several shapefiles. Pack only the one you mean")
    needed = {kind: files.get(stems[0] + kind, b"") for kind in ("shp", "shx", "dbf")}
    if missing := [f".{kind}" for kind, content in needed.items() if not content]:
        raise InputError(f"the shapefile lacks its {' and '.join(missing)}. Pack all of its files")
    if not (needed["shp"].startswith(SHAPEFILE_START) and needed["shx"][:4] == SHAPEFILE_START):
        raise InputError("the shapefile is damaged")
    # The index has a header of 100 bytes and 8 for each shape. The table has 32 for each column.
    header_bytes = int.from_bytes(needed["dbf"][8:10], "little")
    _check_size((len(needed["shx"]) - 100) // 8, header_bytes // 32 - 1)
    index = needed["shx"][100:]
    words = (int.from_bytes(index[at : at + 4], "big") for at in range(4, len(index), 8))
    if 2 * sum(words) > len(needed["shp"]):
        raise InputError("the shapefile is damaged")
    system = files.get(stems[0] + "prj", b"").decode("utf-8-sig", errors="replace").strip()
    records = needed["dbf"][header_bytes:].replace(b"\0", b" ")
    encoding, notes = encoding_of(records, files.get(stems[0] + "cpg", b""), encoding)
    with tempfile.TemporaryDirectory() as folder:
        for kind, content in needed.items():
            Path(folder, f"list.{kind}").write_bytes(content)
        table = _read_layer(Path(folder, "list.shp"), "ESRI Shapefile", system, encoding=encoding)
    return replace(table, notes=notes)


def _keep_only_stored_tables(database: sqlite3.Connection) -> None:
    """Views, triggers and virtual tables are programs, and GDAL's can open other files."""
    database.execute("PRAGMA trusted_schema = OFF")
    database.execute("PRAGMA writable_schema = ON")
    database.execute(
        "DELETE FROM sqlite_master WHERE rootpage = 0 OR rootpage IS NULL "
        "OR NOT (sql IS NULL OR sql LIKE 'CREATE TABLE %' OR sql LIKE 'CREATE INDEX %' "
        "OR sql LIKE 'CREATE UNIQUE INDEX %')"
    )
    database.commit()


def _point_layers(database: sqlite3.Connection) -> dict[str, list[str]]:
    """The headings of each."""
    layers = {}
    for (name,) in database.execute(_POINT_LAYERS).fetchall():
        found = database.execute(_COLUMNS, [name]).fetchall()
        if found and not any(is_computed for _, is_computed in found):
            layers[str(name)] = [heading for heading, _ in found]
    return layers


def _sql_name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _check_size(features: int, columns: int) -> None:
    check_limit(features, MAX_ROWS, "features")
    check_limit(columns, MAX_COLUMNS, "columns")
    check_limit(features * columns, MAX_VALUES, "cells")


def _read_layer(path: Path, driver: str, system: str = "", **options: str | None) -> Table:
    import pyogrio  # Slow to import.

    others = ",".join(name for name in pyogrio.list_drivers() if name != driver)
    request = {"path": str(path), "driver": driver, "limit": MAX_UNPACKED_BYTES, "options": options}
    settings = {"GDAL_SKIP": others, "GDAL_DRIVER_PATH": "disable", "PROJ_NETWORK": "OFF"}
    settings |= {"GDAL_PYTHON_DRIVER_PATH": str(path.parent), "OGR_SQLITE_LOAD_EXTENSIONS": ""}
    try:
        done = subprocess.run(
            [sys.executable, "-P", str(_SCRIPT), json.dumps(request)],
            env=os.environ | settings,
            cwd=path.parent,
            capture_output=True,
            timeout=MAX_GIS_SECONDS,
            check=True,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"more than {MAX_GIS_SECONDS} s to read, which is the limit") from None
    except subprocess.CalledProcessError:
        raise InputError("the layer is damaged. Open it in a GIS and export it again") from None
    layer = json.loads(done.stdout)
    check_limit(layer["size"], MAX_UNPACKED_BYTES, "bytes unpacked")
    system = system or layer["crs"]
    to_degrees = projection_named(system) if system else None
    return table_of_records((record_of(one, to_degrees) for one in layer["features"]), "feature")
