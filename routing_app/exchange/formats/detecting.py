"""Reads any supported file into a table. The content decides the format, not the file's name."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from routing_app.exchange.formats.archives import unzip
from routing_app.exchange.formats.decoding import decode
from routing_app.exchange.formats.delimited import read_delimited
from routing_app.exchange.formats.geojson import read_json
from routing_app.exchange.formats.ods import read_ods
from routing_app.exchange.formats.tables import Field, Table
from routing_app.exchange.formats.waypoints import read_waypoints
from routing_app.exchange.formats.xlsx import read_xlsx
from routing_app.exchange.limits import MAX_FILE_BYTES, check_limit
from routing_app.planning import InputError

_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook, or one with a password. Save it as .xlsx or CSV",
    b"\x1f\x8b": "a gzip archive. Unpack it first",
    b"%PDF-": "a PDF. Save the table as .xlsx or CSV",
    b"SQLite format": "a GeoPackage or another database. Export it as GeoJSON or CSV",
}
# A table may begin with a bracket too, as in "[id],[lat],[lon]".
_JSON_START = re.compile(r'\s*(\{|\[\s*([\[\]{"]|$))')
_XML_START = re.compile(r"\s*<[?!A-Za-z]")


def read_table(data: bytes, fields: Sequence[Field], encoding: str | None = None) -> Table:
    """`fields` help to find the header, the separator and the sheet."""
    check_limit(len(data), MAX_FILE_BYTES, "bytes")
    for signature, description in _UNSUPPORTED.items():
        if data.startswith(signature):
            raise InputError(f"this is {description}")
    if data.startswith(b"PK\x03\x04"):
        return _read_archive(unzip(data), fields)
    text, notes = decode(data, encoding)
    if _JSON_START.match(text):
        table = read_json(text)
    elif _XML_START.match(text):
        table = read_waypoints(text)
    else:
        table = read_delimited(text, fields)
    return replace(table, notes=[*notes, *table.notes])


def _read_archive(parts: Mapping[str, bytes], fields: Sequence[Field]) -> Table:
    if "content.xml" in parts:
        return read_ods(parts["content.xml"], fields)
    if any(name.startswith("xl/") for name in parts):
        return read_xlsx(parts, fields)
    kml = [content for name, content in parts.items() if name.lower().endswith(".kml")]
    if len(kml) != 1:
        raise InputError("this zip archive is not an .xlsx, .ods or .kmz file. Unpack it first")
    return read_waypoints(decode(kml[0])[0])
