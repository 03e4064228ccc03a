"""Finds the list in a JSON file, however a portal or a service has wrapped it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from routing_app.exchange.formats.geojson import cell_text, projection_of, record_of
from routing_app.exchange.formats.grids import table_of_grid
from routing_app.exchange.formats.tables import Field, Record, Table, table_of_records
from routing_app.exchange.formats.waypoints import osm_values
from routing_app.exchange.safe_json import load_json
from routing_app.planning import InputError

_LIST_KEYS = ("features", "elements", "records", "results", "data", "rows", "values", "items")
_NOT_LIST_KEYS = ("fields", "columns", "links", "meta", "metadata", "facet_groups")
_TOTAL_KEYS = ("total", "total_count", "nhits", "numberMatched", "totalFeatures")
_DEEPEST_LIST = 3
_NEXT_LINE = re.compile(r"(?<=\})[ \r]*\n\s*\x1e?(?=\{)")

# A list, its key, and the object that holds it.
_Found = tuple[list[Any], str, dict[str, Any]]


def read_json(text: str, fields: Sequence[Field]) -> Table:
    document = _load(text)
    items, key, holder = _find_list(document)
    if key == "elements":
        table = _table_of_elements(items)
    elif items and all(isinstance(item, list) for item in items):
        table = _table_of_rows(items, holder, fields)
    else:
        to_degrees = projection_of(holder)
        table = table_of_records((record_of(item, to_degrees) for item in items), "feature")
    return replace(table, notes=[*table.notes, *_signs_of_a_part(holder, len(items))])


def _load(text: str) -> Any:
    """One document, or an object on each line."""
    if text.lstrip().startswith("{") and _NEXT_LINE.search(text):
        first_line = text.lstrip().partition("\n")[0]
        if first_line.count("{") == first_line.count("}"):
            text = "[" + _NEXT_LINE.sub(",\n", text) + "]"
    return load_json(text)


def _find_list(document: Any) -> _Found:
    if isinstance(document, list):
        return document, "", {}
    if document.get("type") == "Feature":
        return [document], "", document
    lists = list(_lists_in(document, _DEEPEST_LIST))
    if usual := [found for found in lists if found[1] in _LIST_KEYS]:
        lists = [max(usual, key=lambda found: len(found[0]))]
    if len(lists) == 1:
        return lists[0]
    if len(document) > 1 and all(isinstance(item, dict) for item in document.values()):
        return [{"feature id": key} | item for key, item in document.items()], "", {}
    if lists:
        raise InputError("this JSON holds several lists. Save the one that you mean on its own")
    raise InputError("this JSON holds no list of features, objects or rows")


def _lists_in(holder: dict[str, Any], depth: int) -> Iterator[_Found]:
    for key, value in holder.items():
        if key in _NOT_LIST_KEYS:
            continue
        if isinstance(value, list):
            if key in _LIST_KEYS or (value and isinstance(value[0], dict | list)):
                yield value, key, holder
        elif isinstance(value, dict) and depth > 1:
            yield from _lists_in(value, depth - 1)


def _table_of_elements(elements: list[Any]) -> Table:
    """Overpass's answer. Its nodes without tags are only the corners of ways."""
    tagged = [one for one in elements if not isinstance(one, dict) or "tags" in one] or elements
    records: list[Record] = []
    for element in tagged:
        match element:
            case {"tags": dict(tags)}:
                centre = element.get("center")
                place = centre if isinstance(centre, dict) else element
                about = map(cell_text, (element.get("id"), place.get("lat"), place.get("lon")))
                texts = {key: cell_text(value) for key, value in tags.items()}
                records.append((osm_values(texts, *about), ""))
            case _:
                records.append(record_of(element, None))
    left_out = len(elements) - len(tagged)
    notes = [f"Elements with no tags were left out ({left_out:,} here)"] if left_out else []
    return replace(table_of_records(records, "element"), notes=notes)


def _table_of_rows(rows: list[list[Any]], holder: dict[str, Any], fields: Sequence[Field]) -> Table:
    match holder:
        case (
            {"meta": {"view": {"columns": list(columns)}}}
            | {"columns": list(columns)}
            | {"fields": list(columns)}
        ) if all(len(row) <= len(columns) for row in rows):
            names = list(map(_column_name, columns))
            items = ({n: cell for n, cell in zip(names, row, strict=False) if n} for row in rows)
            return table_of_records((record_of(item, None) for item in items), "row")
    return table_of_grid(enumerate(([*map(cell_text, row)] for row in rows), start=1), fields)


def _column_name(column: Any) -> str:
    """Nothing for the columns that Socrata adds for its own use."""
    if not isinstance(column, dict):
        return cell_text(column)
    if cell_text(column.get("fieldName")).startswith(":"):
        return ""
    return cell_text(column.get("name") or column.get("id"))


def _signs_of_a_part(holder: dict[str, Any], count: int) -> Iterator[str]:
    """Services hand out a long list a page at a time."""
    totals = [str(holder.get(key)) for key in _TOTAL_KEYS]
    total = max((int(one) for one in totals if re.fullmatch("[0-9]{1,12}", one)), default=0)
    properties = holder.get("properties")
    flags = holder | properties if isinstance(properties, dict) else holder
    if total > count:
        yield f"The file holds only {count:,} of the {total:,} records that its source has"
    elif flags.get("exceededTransferLimit") or "error" in str(flags.get("remark", "")):
        yield "The file says that its source cut the list short, so some records may be missing"
