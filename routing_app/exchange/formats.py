"""Reads any supported file into a table. The content decides the format, not the file's name."""

from collections.abc import Sequence
from dataclasses import replace

from routing_app.exchange.decoding import decode
from routing_app.exchange.delimited import read_delimited
from routing_app.exchange.geojson import read_json
from routing_app.exchange.limits import MAX_FILE_BYTES, check_limit
from routing_app.exchange.tables import Field, Table


def read_table(data: bytes, fields: Sequence[Field], encoding: str | None = None) -> Table:
    """`fields` help to find the header, the separator and the sheet."""
    check_limit(len(data), MAX_FILE_BYTES, "bytes")
    text, notes = decode(data, encoding)
    table = read_json(text) if text.lstrip()[0] in "[{" else read_delimited(text, fields)
    return replace(table, notes=[*notes, *table.notes])
