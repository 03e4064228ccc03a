"""OpenDocument spreadsheets."""

import re
from collections.abc import Sequence
from functools import partial
from xml.etree.ElementTree import Element

from routing_app.exchange.formats.grids import Grid, table_of_sheets
from routing_app.exchange.formats.safe_xml import descendants, local_name, parse_xml
from routing_app.exchange.formats.tables import NO_SAVED_VALUE, Field, Table
from routing_app.exchange.limits import MAX_COLUMNS, check_limit
from routing_app.planning import InputError

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_TIME = re.compile(r"PT(\d+)H(\d\d)M(\d\d)(?:\.0+)?S")
_MOST_SPACES = 10


def read_ods(content: bytes, fields: Sequence[Field]) -> Table:
    """`content` is the archive's content.xml."""
    sheets = parse_xml(content).findall(f".//{_OFFICE}spreadsheet/{_TABLE}table")
    grids = {sheet.get(f"{_TABLE}name", ""): partial(_grid, sheet) for sheet in sheets}
    return table_of_sheets(grids, fields)


def _grid(sheet: Element) -> Grid:
    """Blank rows and cells come in runs of up to a million, so they are counted, never made."""
    number = 1
    for row in descendants(sheet, "table-row"):
        repeats = _count(row, f"{_TABLE}number-rows-repeated")
        if cells := _cells(row):
            yield from ((number + repeat, cells) for repeat in range(repeats))
        number += repeats


def _cells(row: Element) -> list[str]:
    cells: list[str] = []
    column = 0
    for cell in row:
        repeats = _count(cell, f"{_TABLE}number-columns-repeated")
        if text := _cell_text(cell):
            check_limit(column + repeats, MAX_COLUMNS, "columns")
            cells += [""] * (column - len(cells)) + [text] * repeats
        column += repeats
    return cells


def _cell_text(cell: Element) -> str:
    shown = "\n".join(_spell(paragraph) for paragraph in cell.findall(f"{_TEXT}p"))
    if time := _TIME.fullmatch(cell.get(f"{_OFFICE}time-value", "")):
        return ":".join(time.groups())
    value = cell.get(f"{_OFFICE}value") or cell.get(f"{_OFFICE}boolean-value")
    if value is None:
        if cell.get(f"{_TABLE}formula") and not (len(cell) or cell.get(f"{_OFFICE}value-type")):
            return NO_SAVED_VALUE
        return shown or cell.get(f"{_OFFICE}string-value", "")
    # What is shown may be rounded. It is better only where it adds zeros, as in 007 or 17.30.
    plain = shown.replace(",", ".")
    zeros = "0*" if "." in value else r"(\.0+)?"
    adds_zeros = re.fullmatch(f"0*{re.escape(value[:40])}{zeros}", plain[:40])
    return plain if adds_zeros else value


def _spell(element: Element) -> str:
    match local_name(element):
        case "s":
            return " " * min(_count(element, f"{_TEXT}c"), _MOST_SPACES)
        case "tab" | "line-break":
            return " "
    return (element.text or "") + "".join(_spell(child) + (child.tail or "") for child in element)


def _count(element: Element, attribute: str) -> int:
    count = element.get(attribute, "1")
    if not re.fullmatch(r"[1-9][0-9]{0,8}", count):
        raise InputError("the workbook is damaged. Open it and save it again")
    return int(count)
