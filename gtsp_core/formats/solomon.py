"""Solomon's own layout of a problem with time windows, put into VRPLIB's words."""

import re
from collections.abc import Iterator, Sequence

Line = tuple[int, str]  # With its number in the file.

_FLEET = re.compile(r"\bVEHICLES?\s+NUMBER\s+CAPACITY\b", re.IGNORECASE)
_FIGURES = re.compile(r"[-+.\d][-+.\deE\s]*")
# The columns after the customer's number that each section takes.
_SECTIONS = {"NODE_COORD": (1, 2), "DEMAND": (3,), "TIME_WINDOW": (4, 5), "SERVICE_TIME": (6,)}


class LayoutError(ValueError):
    """Its arguments are the line and the cause."""


def is_solomon(text: str) -> bool:
    return bool(_FLEET.search(text[:1000]))


def as_vrplib(lines: Sequence[Line]) -> Iterator[Line]:
    """Customer 0, which is the depot, becomes node 1."""
    start = next(at for at, (_, text) in enumerate(lines) if "CAPACITY" in text.upper())
    rest = [(line, text) for line, text in lines[start + 1 :] if text]
    heading = ("CUST", "EOF")
    rows = [(line, text.split()) for line, text in rest if not text.upper().startswith(heading)]
    if len(rows) < 2 or len(rows[0][1]) != 2:
        raise LayoutError(lines[start][0], "expected two figures below, and then the customers")
    (top, (vehicles, capacity)), *customers = rows
    for count, (line, words) in enumerate(customers):
        if len(words) != 7 or not _FIGURES.fullmatch(" ".join(words)):
            raise LayoutError(line, "expected a customer's number and its six figures")
        if words[0] != str(count):
            raise LayoutError(line, f"expected customer {count}, not {words[0][:40]}")
    yield top, "TYPE : VRPTW"
    yield top, "EDGE_WEIGHT_TYPE : EUC_2D"
    yield top, f"DIMENSION : {len(customers)}"
    yield top, f"VEHICLES : {vehicles}"
    yield top, f"CAPACITY : {capacity}"
    for name, columns in _SECTIONS.items():
        yield top, f"{name}_SECTION"
        for node, (line, words) in enumerate(customers, 1):
            yield line, " ".join([str(node), *(words[column] for column in columns)])
