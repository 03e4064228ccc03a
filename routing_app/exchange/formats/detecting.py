"""Reads any supported file into a table. The content decides the format, not the file's name."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from routing_app.exchange.formats.archives import unzip
from routing_app.exchange.formats.decoding import decode
from routing_app.exchange.formats.delimited import read_delimited
from routing_app.exchange.formats.gis.layers import (
    GEOPACKAGE_START,
    SHAPEFILE_START,
    read_geopackage,
    read_shapefile,
)
from routing_app.exchange.formats.json_lists import read_json
from routing_app.exchange.formats.ods import read_ods
from routing_app.exchange.formats.tables import Field, Table, with_tags_spread
from routing_app.exchange.formats.waypoints import read_waypoints
from routing_app.exchange.formats.xlsx import read_xlsx
from routing_app.exchange.limits import MAX_FILE_BYTES, check_limit
from routing_app.planning import InputError

_ZIP_START = b"PK\x03\x04"
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook, or one with a password. Save it as .xlsx or CSV",
    b"\x1f\x8b": "a gzip archive. Unpack it first",
    b"%PDF-": "a PDF. Save the table as .xlsx or CSV",
    b"PAR1": "a Parquet file. Export it as CSV or GeoJSON",
    b"{\\rtf": "a word processor's document. Save the table as .xlsx or CSV",
    SHAPEFILE_START: "one part of a shapefile. Pack its .shp, .shx, .dbf and .prj in a zip archive",
    _ZIP_START: "an archive within an archive. Unpack it first",
}
# In an archive, the first of these kinds that is there is the list.
_PACKED_LISTS = (".kml", ".gpkg", ".geojson", ".csv", ".tsv", ".gpx", ".json", ".txt")
# A table may begin with a bracket too, as in "[id],[lat],[lon]".
_JSON_START = re.compile(r'\s*(\{|\[\s*([\[\]{"]|$))')
_XML_START = re.compile(r"\s*<[?!A-Za-z]")
_WEB_PAGE = re.compile(r"\s*<(!doctype html|html|table)", re.IGNORECASE)
_PREAMBLE = re.compile(
    r"(?:\s*+(?:(?://|#)[^\n]*+|/\*.{0,2000}?\*/))*+\s*+(?:(?:var|let|const) \w+ ?= ?)?", re.DOTALL
)
_FENCE = re.compile(r"^ {0,3}(?:`{3,}|~{3,}) ?\w{0,20} ?\r?$", re.MULTILINE)


def read_table(data: bytes, fields: Sequence[Field], encoding: str | None = None) -> Table:
    """`fields` help to find the header, the separator and the sheet."""
    check_limit(len(data), MAX_FILE_BYTES, "bytes")
    if data.startswith(_ZIP_START):
        return with_tags_spread(_read_archive(unzip(data), fields, encoding))
    return with_tags_spread(_read_file(data, fields, encoding))


def _read_file(data: bytes, fields: Sequence[Field], encoding: str | None) -> Table:
    for signature, description in _UNSUPPORTED.items():
        if data.startswith(signature):
            raise InputError(f"this is {description}")
    if data.startswith(GEOPACKAGE_START):
        return read_geopackage(data, fields)
    text, notes = decode(data, encoding)
    text = _without_preamble(_inside_fence(text))
    if _JSON_START.match(text):
        table = read_json(text, fields)
    elif _WEB_PAGE.match(text):
        raise InputError("this is a web page, not KML or GPX. Download the list itself")
    elif _XML_START.match(text):
        table = read_waypoints(text)
    else:
        table = read_delimited(text, fields)
    return replace(table, notes=[*notes, *table.notes])


def _inside_fence(text: str) -> str:
    """What a message holds between one pair of Markdown's fences. Its lines keep their numbers."""
    before, *blocks = _FENCE.split(text, maxsplit=3)
    # A fence after rows of a table may be a cell's text.
    is_prose = before.count("\n") < 10 and '"' not in before and not _JSON_START.match(before)
    if len(blocks) not in (1, 2) or not is_prose or not blocks[0].strip():
        return text
    is_document = _JSON_START.match(blocks[0]) or _XML_START.match(blocks[0])
    return "\n" * before.count("\n") + blocks[0] if is_document else text


def _without_preamble(text: str) -> str:
    """JSON may follow comments, or be a web map's script: `var boxes = {...};`."""
    start = preamble.end() if (preamble := _PREAMBLE.match(text)) else 0
    if not (start and _JSON_START.match(text, start)):
        return text
    return "\n" * text.count("\n", 0, start) + text[start:].rstrip().removesuffix(";")


def _read_archive(
    parts: Mapping[str, bytes], fields: Sequence[Field], encoding: str | None
) -> Table:
    if "content.xml" in parts:
        return read_ods(parts["content.xml"], fields)
    if any(name.startswith("xl/") for name in parts):
        return read_xlsx(parts, fields)
    parts = {name: content for name, content in parts.items() if "__MACOSX/" not in name}
    if any(name.lower().endswith(".shp") for name in parts):
        return read_shapefile(parts, encoding)
    for kind in _PACKED_LISTS:
        lists = [content for name, content in parts.items() if name.lower().endswith(kind)]
        if len(lists) > 1:
            raise InputError(f"this zip archive holds several {kind} files. Unpack it first")
        if lists:
            return _read_file(lists[0], fields, encoding)
    raise InputError("this zip archive is not an .xlsx, .ods or .kmz file, and holds no list")
