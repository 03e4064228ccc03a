"""What a table says that a plan would need, and that was not read."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from routing_app.exchange.cells.days import DAY_WORDS
from routing_app.exchange.cells.kinds import MEASURES
from routing_app.exchange.cells.posted_times import read_week
from routing_app.exchange.cells.values import is_placeholder
from routing_app.exchange.errors import quote
from routing_app.exchange.formats.headings import simplify, words_of
from routing_app.exchange.formats.tables import EXAMPLES, Table
from routing_app.exchange.readers.preview import KEPT_PREFIX, UNUSED, Preview, Remark
from routing_app.planning import InputError

_IGNORED = "so plans will take no account of it"
_CLOCK = re.compile(
    r"(?<![\d:])[0-2]?\d[:h][0-5]\d|\b[01]?\d([.:]\d\d)? ?[ap]\.?m\b|\bnoon\b", re.IGNORECASE
)
_DATE = re.compile(r"\d{4}[-/]\d\d[-/]\d\d|\d\d?[-/.]\d\d?[-/.]\d\d")
# Under a heading that tells nothing, "17.30" and "1730" are times only if all cells are like that.
_ROUND_TIME = re.compile(r"(0?[5-9][.u]|0[5-9]|(1\d|2[0-2])[.u]?)(00|15|30|45)")
_OF_TIMES = re.compile(
    "time|collec|pickup|hour|shift|break|last|week|zeit|heure|leerung|levee|tijd|lichting|hora"
    "|orario"
)
_OF_CAPACITY = re.compile(
    "capaci|kapazit|(?<!up)(?<!down)load|volum|demand|sacks|bags|trays|nutzlast|chargeutile|litre"
)


def note_unread(preview: Preview[Any], amount: str, chosen: bool) -> None:
    """`amount` is the field that says how much mail there is: "load" or "capacity".

    Unread times are a problem, unless the user has `chosen` what each column holds.
    """
    table, columns = preview.table, preview.columns
    for column, heading in enumerate(table.headings):
        cells = [cell for cell in table.examples(column) if not is_placeholder(cell)]
        if column == columns.get(amount) and set(words_of(heading)) & set(MEASURES.split()):
            unit = "Boxes' loads and vans' capacities must be in the same unit"
            preview.note([f"The numbers under {quote(heading)} are taken as they stand. {unit}"])
        if column in columns.values() or not cells or heading.startswith(KEPT_PREFIX):
            continue
        if looks_like_times(heading, cells):
            remarks = preview.warnings if chosen else preview.problems
            remarks.append(times_remark(table, column, is_settled=chosen))
        elif _OF_CAPACITY.search(simplify(heading)) and any(cell[0].isdigit() for cell in cells):
            preview.note([f"{_unread(table, column, 'a capacity or a load')}, {_IGNORED}"])


def times_remark(table: Table, column: int, is_settled: bool) -> Remark:
    sequel = f", {_IGNORED}" if is_settled else f". Say what it holds, or that it is {UNUSED}"
    cause = _unread(table, column, "times") + sequel
    return Remark(None, cause, Remark.Kind.UNREAD_TIMES, (str(column + 1),))


def unread_times(preview: Preview[Any]) -> list[int]:
    """The columns that hold times and were not read."""
    remarks = (*preview.problems, *preview.warnings)
    return [int(one.keys[0]) - 1 for one in remarks if one.kind == Remark.Kind.UNREAD_TIMES]


def _unread(table: Table, column: int, kind: str) -> str:
    heading = table.headings[column]
    name = quote(heading) if heading and table.has_header else str(column + 1)
    example = next(cell for cell in table.examples(column) if not is_placeholder(cell))
    return f"Column {name} looks like {kind}, such as {quote(example)}, but was not read"


def looks_like_times(heading: str, cells: Sequence[str]) -> bool:
    """By the first of the column's filled `cells`."""
    cells = [cell for cell in cells[:EXAMPLES] if not is_placeholder(cell)]
    undated = [cell[:2000] for cell in cells if not _DATE.search(cell[:2000])]
    clocks = sum(bool(_CLOCK.search(cell)) for cell in undated)
    if _OF_TIMES.search(simplify(heading)) or DAY_WORDS.intersection(words_of(heading)):
        return clocks > 0 or any(map(_is_a_time, undated))
    if all(map(_ROUND_TIME.fullmatch, cells)) and len({cell[-2:] for cell in cells}) > 1:
        return True
    return 2 * clocks >= len(cells) > 0


def _is_a_time(text: str) -> bool:
    """Midnight is left out, as a GIS fills its measure "M" with zeros."""
    with suppress(InputError):
        return any(map(any, read_week(text)[0]))
    return False
