"""Reading and writing TSPLIB files: GTSP, AGTSP, TSP, ATSP and tours."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from gtsp_core.formats.tsplib_file import TsplibFile, read_costs
from gtsp_core.tour.problem import Problem

PROBLEM_TYPES = ("GTSP", "AGTSP", "TSP", "ATSP")
SECTIONS = ("NODE_COORD", "EDGE_WEIGHT", "GTSP_SET", "DISPLAY_DATA", "TOUR")


def read_problem(path: str | os.PathLike[str]) -> Problem:
    """Read a GTSPLIB, TSP or ATSP file. The file's node 1 is the problem's node 0."""
    return problem_of(TsplibFile(path))


def problem_of(file: TsplibFile) -> Problem:
    file.allow_sections(SECTIONS)
    kind = file.choice("TYPE", PROBLEM_TYPES) if "TYPE" in file.entries else "TSP"
    grouped = "GTSP" in kind or "GTSP_SETS" in file.entries or "GTSP_SET_SECTION" in file.entries
    costs = read_costs(file)
    clusters = _read_sets(file, len(costs)) if grouped else [[node] for node in range(len(costs))]
    try:
        return Problem(costs, clusters)
    except ValueError as error:
        raise ValueError(f"{file.path}: {error} (counting nodes from 0)") from None


def _read_sets(file: TsplibFile, size: int) -> list[list[int]]:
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
    file = TsplibFile(path)
    file.allow_sections(SECTIONS)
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
    with Path(path).open("w", encoding="utf-8") as file:
        file.writelines(problem_text(problem, Path(path).stem))


def problem_text(problem: Problem, name: str, comment: str = "") -> Iterator[str]:
    """The file of a closed tour, piece by piece."""
    size = len(problem.costs)
    plain = problem.clusters == tuple((node,) for node in range(size))
    symmetric = np.array_equal(problem.costs, problem.costs.T)
    yield _heading(name, ("" if symmetric else "A") + ("TSP" if plain else "GTSP"), size)
    yield f"COMMENT : {comment}\n" if comment else ""
    yield "" if plain else f"GTSP_SETS : {len(problem.clusters)}\n"
    yield "EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"
    for row in problem.costs:
        # Only arcs that no tour uses can be nan or -inf.
        values = np.nan_to_num(row, nan=0, posinf=np.inf, neginf=0).tolist()
        yield " ".join(str(value).removesuffix(".0") for value in values) + "\n"
    if not plain:
        yield "GTSP_SET_SECTION\n"
        for number, nodes in enumerate(problem.clusters, 1):
            yield f"{number} {' '.join(str(node + 1) for node in nodes)} -1\n"
    yield "EOF\n"


def write_tour(path: str | os.PathLike[str], tour: Sequence[int]) -> None:
    """Write a tour, given with nodes counted from 0, as a TSPLIB tour file."""
    nodes = "".join(f"{node + 1}\n" for node in tour)
    text = f"{_heading(Path(path).stem, 'TOUR', len(tour))}TOUR_SECTION\n{nodes}-1\nEOF\n"
    Path(path).write_text(text, encoding="utf-8")


def _heading(name: str, kind: str, size: int) -> str:
    return f"NAME : {' '.join(name.split())}\nTYPE : {kind}\nDIMENSION : {size}\n"
