"""Warnings of what a table says that a plan would need, and that was not read."""

import re
from collections.abc import Iterator, Mapping

from routing_app.exchange.cells.days import DAY_WORDS
from routing_app.exchange.cells.kinds import MEASURES
from routing_app.exchange.cells.values import is_placeholder
from routing_app.exchange.errors import quote
from routing_app.exchange.formats.headings import simplify, words_of
from routing_app.exchange.formats.tables import Table
from routing_app.exchange.readers.time_columns import holds_times

KEPT_PREFIX = "kept: "  # Before a heading, this says that its column is not to be read.

_CLOCK = re.compile(
    r"(?<![\d:])[0-2]?\d[:h][0-5]\d|\b[01]?\d([.:]\d\d)? ?[ap]\.?m\b|\bnoon\b", re.IGNORECASE
)
_DATE = re.compile(r"\d{4}[-/]\d\d[-/]\d\d|\d\d?[-/.]\d\d?[-/.]\d\d")
_OF_TIMES = re.compile("time|collec|pickup|hour|shift|break|last|zeit|heure|leerung|levee")
_OF_CAPACITY = re.compile(
    "capaci|kapazit|(?<!up)(?<!down)load|volum|demand|sacks|bags|trays|nutzlast|chargeutile|litre"
)


def unread_columns(table: Table, columns: Mapping[str, int], amount: str) -> Iterator[str]:
    """`amount` is the field that says how much mail there is: "load" or "capacity"."""
    for column, heading in enumerate(table.headings):
        cells = [cell for cell in table.examples(column) if not is_placeholder(cell)]
        if column == columns.get(amount) and set(words_of(heading)) & set(MEASURES.split()):
            yield (
                f"The numbers under {quote(heading)} are taken as they stand. "
                "Boxes' loads and vans' capacities must be in the same unit"
            )
        if column in columns.values() or not cells or heading.startswith(KEPT_PREFIX):
            continue
        name = quote(heading) if heading and table.has_header else str(column + 1)
        if _looks_like_times(table, column, cells):
            kind = "times"
        elif _OF_CAPACITY.search(simplify(heading)) and any(cell[0].isdigit() for cell in cells):
            kind = "a capacity or a load"
        else:
            continue
        yield (
            f"Column {name} looks like {kind}, such as {quote(cells[0])}, but was not read, "
            "so plans will take no account of it"
        )


def _looks_like_times(table: Table, column: int, cells: list[str]) -> bool:
    heading = table.headings[column]
    clocks = sum(
        bool(_CLOCK.search(cell[:2000])) and not _DATE.search(cell[:2000]) for cell in cells
    )
    if _OF_TIMES.search(simplify(heading)) or DAY_WORDS.intersection(words_of(heading)):
        return clocks > 0 or holds_times(table, column)
    return 2 * clocks >= len(cells)
