"""What TSPLIB and VRPLIB files share: keywords, sections of numbers, and distances."""

import codecs
import os
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from gtsp_core.formats import solomon
from gtsp_core.formats import tsplib_weights as weights

KEYWORD = re.compile(r"(?!(?:inf|nan)\b)([a-z][a-z_0-9]*)\s*:?\s*(.*)", re.IGNORECASE)
STRAIGHT = ("EUC_2D", "EXACT_2D")
BYTES_PER_ARC = 16  # The matrix as read, and the search's own copy, at their widest.


@dataclass
class _Entry:
    """A keyword's line and value, and for a section its lines of numbers."""

    line: int
    value: str
    rows: list[tuple[int, str]] = field(default_factory=list)


class TsplibFile:
    """A TSPLIB file split by keyword. Its errors name the file and the line."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = path
        self.entries: dict[str, _Entry] = {}
        data = Path(path).read_bytes()
        wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
        lines = list(enumerate(map(str.strip, re.split(r"\r\n?|\n", text)), 1))
        if solomon.is_solomon(text):
            try:
                lines = list(solomon.as_vrplib(lines))
            except solomon.LayoutError as error:
                raise self.error(*error.args) from None
        section = None
        for self.last_line, line in lines:
            if keyword := KEYWORD.fullmatch(line):
                if keyword[1].upper() == "EOF":
                    break
                section = self._begin(keyword[1].upper(), keyword[2])
            elif line and section is None:
                raise self.error(self.last_line, f"expected a keyword, not {line[:40]!r}")
            elif line and section:
                section.rows.append((self.last_line, line))

    def _begin(self, key: str, value: str) -> _Entry | None:
        if key in self.entries and key != "COMMENT":
            raise self.error(self.last_line, f"{key} was given on line {self.entries[key].line}")
        entry = self.entries[key] = _Entry(self.last_line, value)
        if not key.endswith("_SECTION"):
            return None
        entry.rows += [(entry.line, value)] if value else []
        return entry

    def allow_sections(self, names: Collection[str]) -> None:
        for key, entry in self.entries.items():
            if key.endswith("_SECTION") and key.removesuffix("_SECTION") not in names:
                raise self.error(entry.line, f"{key} is not supported")

    def error(self, line: int, cause: str) -> ValueError:
        return ValueError(f"{self.path}, line {line}: {cause}")

    def entry(self, key: str) -> _Entry:
        if key not in self.entries:
            raise self.error(self.last_line, f"the file ends with no {key}")
        return self.entries[key]

    def choice(self, key: str, allowed: Sequence[str]) -> str:
        entry = self.entry(key)
        word = entry.value.upper().split()[:1]
        if not word or word[0] not in allowed:
            cause = f"{key} is {entry.value[:40]!r}; it must be one of {', '.join(allowed)}"
            raise self.error(entry.line, cause)
        return word[0]

    def count(self, key: str) -> int:
        entry = self.entry(key)
        if not re.fullmatch(r"0*[1-9][0-9]{0,17}", entry.value):
            cause = f"{key} must be a whole number above 0, not {entry.value[:40]!r}"
            raise self.error(entry.line, cause)
        return int(entry.value)

    def numbers(self, key: str) -> Iterator[tuple[int, np.ndarray]]:
        """Each line of a section, with its number."""
        for line, text in self.entry(key).rows:
            try:
                values = np.array(text.split(), np.float64)
            except ValueError as error:
                raise self.error(
                    line, f"{str(error).partition(': ')[2][:40]} is no number"
                ) from None
            if not (values > -np.inf).all():
                raise self.error(line, "nan and -inf are not allowed")
            yield line, values

    def node(self, line: int, value: float, size: int) -> int:
        if not (1 <= value <= size and value == int(value)):
            raise self.error(line, f"there is no node {value:g}; nodes are 1 to {size}")
        return int(value) - 1


def read_costs(file: TsplibFile, euclidean: weights.Distance | None = None) -> np.ndarray:
    """The matrix, as it is listed or from the points. `euclidean` replaces a straight line."""
    size = file.count("DIMENSION")
    if size * size * BYTES_PER_ARC > _memory_bytes():
        needed = size * size * BYTES_PER_ARC / 2**30
        cause = f"DIMENSION {size} needs up to {needed:,.0f} GB, more than this machine's memory"
        raise file.error(file.entry("DIMENSION").line, cause)
    weight_type = file.choice("EDGE_WEIGHT_TYPE", ["EXPLICIT", "EXACT_2D", *weights.DISTANCES])
    if weight_type == "EXPLICIT":
        return _read_weights(file, size)
    if euclidean and weight_type in STRAIGHT:
        return weights.from_points(_read_points(file, size, 2), euclidean)
    if weight_type == "EXACT_2D":
        return weights.from_points(_read_points(file, size, 2), weights.straight_line, np.float64)
    axes, distance = weights.DISTANCES[weight_type]
    return weights.from_points(_read_points(file, size, axes), distance)


def _memory_bytes() -> int:
    if not hasattr(os, "sysconf"):
        return 2**34
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")


def _read_points(file: TsplibFile, size: int, axes: int) -> np.ndarray:
    points = np.full((size, axes), np.nan)
    line = file.entry("NODE_COORD_SECTION").line
    for line, values in file.numbers("NODE_COORD_SECTION"):
        if len(values) != axes + 1 or np.abs(values).max() > 1e100:
            raise file.error(line, f"expected a node and its {axes} coordinates")
        node = file.node(line, values[0], size)
        if not np.isnan(points[node, 0]):
            raise file.error(line, f"node {node + 1} is given twice")
        points[node] = values[1:]
    for node in np.flatnonzero(np.isnan(points[:, 0]))[:1]:
        raise file.error(line, f"the coordinates end without node {node + 1} of {size}")
    return points


def _read_weights(file: TsplibFile, size: int) -> np.ndarray:
    layout = file.choice("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *weights.TRIANGLES])
    expected, found = weights.weight_count(layout, size), 0
    line, rows = file.entry("EDGE_WEIGHT_SECTION").line, [np.empty(0)]
    for line, values in file.numbers("EDGE_WEIGHT_SECTION"):
        rows.append(values)
        found += len(values)
        if found > expected:
            raise file.error(line, f"more than the {expected} weights of a {layout} of {size}")
    if found < expected:
        raise file.error(line, f"the weights end after {found} of {expected}")
    return weights.from_weights(np.concatenate(rows), layout, size)
