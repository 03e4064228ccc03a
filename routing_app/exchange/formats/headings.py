"""Which column holds which field. A heading is understood whole, or its column is not used."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import compress, product

from routing_app.exchange.errors import quote
from routing_app.exchange.formats.tables import Field, Table
from routing_app.planning import InputError

# These say nothing of any value. Portals wrap their records in the last few.
EMPTY_WORDS = frozenset(
    [
        "in",
        "of",
        "the",
        "optional",
        "properties",
        "attributes",
        "fields",
        "tags",
        "record",
        "data",
        "details",
        "info",
    ]
)
_MOST_WORDS = 8
_WORD = re.compile(r"[^\W\d_]+|\d+|[%¢]")


def words_of(heading: str) -> list[str]:
    """Without case, accents and punctuation: "serviceTime (s)" is service, time and s."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:100])
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return _WORD.findall("".join(one for one in letters if not unicodedata.combining(one)))


def simplify(heading: str) -> str:
    return "".join(words_of(heading))


def guess_columns(headings: Sequence[str], fields: Sequence[Field]) -> dict[str, int]:
    """The column of each field that has one. Of several, the one with the best name."""
    meanings = [_meanings(heading, fields) for heading in headings]
    columns: dict[str, int] = {}
    for field in fields:
        found = [
            (meaning[field.name], column)
            for column, meaning in enumerate(meanings)
            if field.name in meaning and column not in columns.values()
        ]
        if found:
            columns[field.name] = min(found)[1]
    return columns


def unit_of(heading: str, field: Field) -> str:
    """The unit that a heading gives to the numbers under it, if any."""
    return next(iter(_units(words_of(heading), field)), "")


def check_unambiguous(table: Table, columns: Mapping[str, int]) -> None:
    """Refuse a guess between two columns that have one heading and differ."""
    for column in columns.values():
        heading = table.headings[column]
        for other, twin in enumerate(table.headings):
            same_heading = other != column and twin.casefold() == heading.casefold()
            if same_heading and any(row.cell(other) != row.cell(column) for row in table.rows):
                raise InputError(f"two columns are headed {quote(heading)}. Rename one")


def _meanings(heading: str, fields: Sequence[Field]) -> dict[str, tuple[int, int]]:
    """The fields that a heading can mean, each with a rank. Lower is better."""
    words = ["rowid"] if heading == "_id" else words_of(heading)  # CKAN's count of rows.
    whole = "".join(words)
    exact = {field.name: (field.ranks[whole], 0) for field in fields if whole in field.ranks}
    if exact or not 1 < len(words) <= _MOST_WORDS:
        return exact
    ranks = {field.name: _rank_among_words(words, field) for field in fields}
    return {name: (rank, len(words)) for name, rank in ranks.items() if rank is not None}


def _rank_among_words(words: list[str], field: Field) -> int | None:
    """Of the field's best name that leaves only a unit and words that change nothing."""
    spare = [word in EMPTY_WORDS or word in field.asides or word in field.units for word in words]
    if not any(spare) or len(_units(words, field)) > 1:
        return None
    choices = product(*((True, False) if is_spare else (True,) for is_spare in spare))
    names = ("".join(compress(words, kept)) for kept in choices)
    return min((field.ranks[name] for name in names if name in field.ranks), default=None)


def _units(words: list[str], field: Field) -> list[str]:
    """Only as the last word does "in" mean inches."""
    said = [word for word in words[:-1] if word != "in"] + words[-1:]
    return list(dict.fromkeys(field.units[word] for word in said if word in field.units))
