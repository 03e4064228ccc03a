"""Reading and writing TSPLIB files: GTSP, AGTSP, TSP, ATSP and tours."""

import codecs
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from gtsp_core.formats import tsplib_weights as weights
from gtsp_core.tour.problem import Problem

KEYWORD = re.compile(r"(?!(?:inf|nan)\b)([a-z][a-z_0-9]*)\s*:?\s*(.*)", re.IGNORECASE)
PROBLEM_TYPES = ("GTSP", "AGTSP", "TSP", "ATSP")
SECTIONS = ("NODE_COORD", "EDGE_WEIGHT", "GTSP_SET", "DISPLAY_DATA", "TOUR")
BYTES_PER_ARC = 16  # The matrix as read, and the search's own copy, at their widest.


@dataclass
class _Entry:
    """A keyword's line and value, and for a section its lines of numbers."""

    line: int
    value: str
    rows: list[tuple[int, str]] = field(default_factory=list)


class _File:
    """A TSPLIB file split by keyword. Its errors name the file and the line."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = path
        self.entries: dict[str, _Entry] = {}
        data = Path(path).read_bytes()
        wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
        section = None
        for self.last_line, line in enumerate(map(str.strip, re.split(r"\r\n?|\n", text)), 1):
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
        if key.removesuffix("_SECTION") not in SECTIONS:
            raise self.error(entry.line, f"{key} is not supported")
        entry.rows += [(entry.line, value)] if value else []
        return entry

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


def read_problem(path: str | os.PathLike[str]) -> Problem:
    """Read a GTSPLIB, TSP or ATSP file. The file's node 1 is the problem's node 0."""
    file = _File(path)
    kind = file.choice("TYPE", PROBLEM_TYPES) if "TYPE" in file.entries else "TSP"
    size = file.count("DIMENSION")
    if size * size * BYTES_PER_ARC > _memory_bytes():
        needed = size * size * BYTES_PER_ARC / 2**30
        cause = f"DIMENSION {size} needs up to {needed:,.0f} GB, more than this machine's memory"
        raise file.error(file.entry("DIMENSION").line, cause)
    grouped = "GTSP" in kind or "GTSP_SETS" in file.entries or "GTSP_SET_SECTION" in file.entries
    weight_type = file.choice("EDGE_WEIGHT_TYPE", ["EXPLICIT", *weights.DISTANCES])
    if weight_type == "EXPLICIT":
        costs = _read_weights(file, size)
    else:
        axes, distance = weights.DISTANCES[weight_type]
        costs = weights.from_points(_read_points(file, size, axes), distance)
    clusters = _read_sets(file, size) if grouped else [[node] for node in range(size)]
    try:
        return Problem(costs, clusters)
    except ValueError as error:
        raise ValueError(f"{path}: {error} (counting nodes from 0)") from None


def _memory_bytes() -> int:
    if not hasattr(os, "sysconf"):
        return 2**34
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")


def _read_points(file: _File, size: int, axes: int) -> np.ndarray:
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


def _read_weights(file: _File, size: int) -> np.ndarray:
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


def _read_sets(file: _File, size: int) -> list[list[int]]:
    clusters: list[list[int]] = []
    line_of: dict[int, int] = {}
    line, is_open = file.entry("GTSP_SET_SECTION").line, False
    for line, values in file.numbers("GTSP_SET_SECTION"):
        for value in values:
            if not is_open:  # This is the set's own number.
                clusters.append([])
                is_open = True
            elif value == -1:
                if not clusters[-1]:
                    raise file.error(line, f"set {len(clusters)} is empty")
                is_open = False
            elif (node := file.node(line, value, size)) in line_of:
                raise file.error(line, f"node {node + 1} is in a set on line {line_of[node]} too")
            else:
                clusters[-1].append(node)
                line_of[node] = line
    if is_open:
        raise file.error(line, "the last set does not end with -1")
    expected = file.count("GTSP_SETS") if "GTSP_SETS" in file.entries else len(clusters) or 1
    if len(clusters) != expected:
        raise file.error(line, f"the sets end after {len(clusters)}; GTSP_SETS is {expected}")
    return clusters


def read_tour(path: str | os.PathLike[str]) -> list[int]:
    """Read the first tour of a TSPLIB tour file, counting nodes from 0."""
    file = _File(path)
    tour: list[int] = []
    for line, values in file.numbers("TOUR_SECTION"):
        for value in values:
            if value == -1:
                return tour
            tour.append(file.node(line, value, 2**31))
    return tour


def write_problem(path: str | os.PathLike[str], problem: Problem) -> None:
    """Write a full matrix: an ATSP file if each node is its own cluster, else a GTSPLIB file.

    A missing arc is written as `inf`, which other programs may not read.
    """
    if not problem.closed:
        raise ValueError("A TSPLIB file cannot say that a tour is open")
    size = len(problem.costs)
    plain = problem.clusters == tuple((node,) for node in range(size))
    symmetric = np.array_equal(problem.costs, problem.costs.T)
    kind = ("" if symmetric else "A") + ("TSP" if plain else "GTSP")
    with Path(path).open("w", encoding="utf-8") as file:
        file.write(_heading(path, kind, size))
        file.write("" if plain else f"GTSP_SETS : {len(problem.clusters)}\n")
        file.write("EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\n")
        file.write("EDGE_WEIGHT_SECTION\n")
        for row in problem.costs:
            # Only arcs that no tour uses can be nan or -inf.
            values = np.nan_to_num(row, nan=0, posinf=np.inf, neginf=0).tolist()
            file.write(" ".join(str(value).removesuffix(".0") for value in values) + "\n")
        if not plain:
            file.write("GTSP_SET_SECTION\n")
            for number, nodes in enumerate(problem.clusters, 1):
                file.write(f"{number} {' '.join(str(node + 1) for node in nodes)} -1\n")
        file.write("EOF\n")


def write_tour(path: str | os.PathLike[str], tour: Sequence[int]) -> None:
    """Write a tour, given with nodes counted from 0, as a TSPLIB tour file."""
    nodes = "".join(f"{node + 1}\n" for node in tour)
    text = f"{_heading(path, 'TOUR', len(tour))}TOUR_SECTION\n{nodes}-1\nEOF\n"
    Path(path).write_text(text, encoding="utf-8")


def _heading(path: str | os.PathLike[str], kind: str, size: int) -> str:
    return f"NAME : {' '.join(Path(path).stem.split())}\nTYPE : {kind}\nDIMENSION : {size}\n"
