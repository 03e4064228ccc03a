"""VRPLIB instances as fleets, and their solutions. The file's node 1 is the fleet's node 0."""

import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gtsp_core.fleet.problem import Cluster, FleetProblem, Profile, Vehicle
from gtsp_core.fleet.result import FleetResult
from gtsp_core.fleet.scoring import score_fleet
from gtsp_core.formats.tsplib_file import STRAIGHT, TsplibFile, read_costs
from gtsp_core.formats.tsplib_weights import straight_line
from gtsp_core.formats.vrplib_units import EXACT, PRICED, ROUNDED, TENTHS, THOUSANDTHS, Convention

# Each is a keyword with one figure for all, or a section with a row for each node or vehicle.
OF_NODES = ("DEMAND", "SERVICE_TIME", "TIME_WINDOW")
COSTS = ("VEHICLES_FIXED_COST", "VEHICLES_UNIT_DISTANCE_COST")
OF_VEHICLES = (
    *COSTS,
    "VEHICLES_DEPOT",
    "VEHICLES_MAX_DURATION",
    "VEHICLES_MAX_DISTANCE",
    "VEHICLES_ALLOWED_CLIENTS",
    "DISTANCE",  # The older name of a limit on a route's length with its service times.
)
GROUPS = "MUTUALLY_EXCLUSIVE_GROUP"
SECTIONS = ("NODE_COORD", "EDGE_WEIGHT", "DISPLAY_DATA", "DEPOT", "CAPACITY", GROUPS)
KEYWORDS = ("NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "CAPACITY", "EDGE_WEIGHT_TYPE")
LAYOUT_KEYWORDS = ("EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE")
MOST_VEHICLES = 100_000  # More admits larger fleets, and lets a mistyped count fill the memory.
ROUTE = re.compile(r"\s*route\s*#?\s*(\d+)\s*:(.*)", re.IGNORECASE)


@dataclass(frozen=True)
class Instance:
    problem: FleetProblem
    convention: Convention

    def clients(self, clusters: Iterable[int]) -> list[int]:
        """As a solution numbers them. A group goes by its first."""
        return [self.problem.clusters[cluster].nodes[0] for cluster in clusters]

    def solution_text(self, result: FleetResult) -> str:
        """Where the vehicles differ, route k is vehicle k's, and so may be empty."""
        routes, problem = result.routes, self.problem
        if len(set(problem.vehicles)) == 1 and all(c.vehicles is None for c in problem.clusters):
            routes = [route for route in routes if route]
        lines = [" ".join([f"Route #{k}:", *map(str, one)]) for k, one in enumerate(routes, 1)]
        cost = self.convention.published_cost(result.cost)
        return "\n".join([*lines, f"Cost {cost:.{self.convention.decimals}f}\n"])

    def read_solution(self, path: str | os.PathLike[str]) -> FleetResult:
        """The routes of a solution file, checked and costed afresh."""
        routes: list[list[int]] = [[] for _ in self.problem.vehicles]
        lines = Path(path).read_text("utf-8-sig", errors="replace").splitlines()
        for line, found in enumerate(map(ROUTE.fullmatch, lines), 1):
            if found is None:
                continue
            place, number, words = f"{path}, line {line}", int(found[1]), found[2].split()
            if not 1 <= number <= len(routes) or routes[number - 1]:
                raise ValueError(f"{place}: routes are 1 to {len(routes)}, and each stands once")
            for word in words:
                if not word.isdecimal() or int(word) not in self.problem.cluster_of:
                    raise ValueError(f"{place}: there is no client {word[:40]}")
            routes[number - 1] = [int(word) for word in words]
        if not any(routes):
            raise ValueError(f"{path}: it has no line such as 'Route #1: 3 1 2'")
        try:
            return score_fleet(self.problem, routes)
        except ValueError as error:
            raise ValueError(f"{path}: {error} (counting from 0)") from None


def read_vrplib(path: str | os.PathLike[str]) -> Instance:
    return instance_of(TsplibFile(path))


def is_vrplib(file: TsplibFile) -> bool:
    if _has(file, GROUPS):  # Whatever its type, which is often GTSP.
        return True
    if "TYPE" in file.entries:
        return "VRP" in file.entries["TYPE"].value.upper()
    return _has(file, "DEMAND", "DEPOT", "CAPACITY", "VEHICLES")


def instance_of(file: TsplibFile) -> Instance:
    """Raises ValueError, rather than solve another problem, for any rule that it does not know."""
    file.allow_sections((*SECTIONS, *OF_NODES, *OF_VEHICLES))
    known = (*KEYWORDS, *LAYOUT_KEYWORDS, "SERVICE_TIME", *OF_VEHICLES)
    for key, entry in file.entries.items():
        is_open = key == "TYPE" and entry.value.upper().startswith(("OVRP", "COVRP"))
        if is_open or not (key in known or key.endswith("_SECTION")):
            raise file.error(entry.line, f"{entry.value if is_open else key} is not supported")
    convention = _convention(file)
    return Instance(_Builder(file, convention).problem(), convention)


def _has(file: TsplibFile, *names: str) -> bool:
    return any(name in file.entries or f"{name}_SECTION" in file.entries for name in names)


def _convention(file: TsplibFile) -> Convention:
    if _has(file, *COSTS):
        return PRICED
    if file.entry("EDGE_WEIGHT_TYPE").value.upper().startswith("EXACT_2D"):
        return EXACT
    if _has(file, *OF_VEHICLES) or "CAPACITY_SECTION" in file.entries:
        return THOUSANDTHS
    return TENTHS if _has(file, "TIME_WINDOW") else ROUNDED


class _Builder:
    def __init__(self, file: TsplibFile, convention: Convention) -> None:
        self.file, self.convention = file, convention
        self.distances = read_costs(file, lambda a, b: convention.whole(straight_line(a, b)))
        if file.entry("EDGE_WEIGHT_TYPE").value.upper().split()[0] not in STRAIGHT:
            self.distances = convention.whole(self.distances)
        self.size = len(self.distances)
        self.depots = self._depots()
        self.demands = self._column("DEMAND", self.size, 0)
        self.services = self._times("SERVICE_TIME", self.size, 0)
        self.windows: list[Any] = [(0, None)] * self.size
        if _has(file, "TIME_WINDOW"):
            self.windows = convention.whole(self._rows("TIME_WINDOW", self.size, 2)).tolist()
        self.count = self._vehicle_count()

    def problem(self) -> FleetProblem:
        rates = self._column("VEHICLES_UNIT_DISTANCE_COST", self.count, 1)
        vehicles, clusters = self._vehicles(rates), self._clusters()
        plain = self._made("the distances", Profile, self.distances).costs
        ranged = plain if _has(self.file, "VEHICLES_MAX_DISTANCE") else None
        profiles = {
            f"{rate:g}": self._made(
                "the costs", Profile, plain if rate == 1 else np.rint(plain * rate), plain, ranged
            )
            for rate in dict.fromkeys(rates)
        }
        return self._made("the fleet", FleetProblem, profiles, clusters, vehicles)

    def _vehicles(self, rates: list[float]) -> list[Vehicle]:
        older = self._times("DISTANCE", self.count, None)[0]
        columns = {
            "capacity": self._column("CAPACITY", self.count, None),
            "max_duration": self._times("VEHICLES_MAX_DURATION", self.count, older),
            "max_distance": self._times("VEHICLES_MAX_DISTANCE", self.count, None),
            "fixed_cost": self._times("VEHICLES_FIXED_COST", self.count, 0),
        }
        vehicles = []
        for at, home in enumerate(self._column("VEHICLES_DEPOT", self.count, self.depots[0] + 1)):
            if (depot := home - 1) not in self.depots:
                cause = f"vehicle {at + 1} starts from node {home:g}, which is no depot"
                raise ValueError(f"{self.file.path}: {cause}")
            terms = {name: column[at] for name, column in columns.items()}
            terms["earliest"], terms["latest"] = self.windows[int(depot)]
            place = f"vehicle {at + 1}"
            vehicles.append(self._made(place, Vehicle, f"{rates[at]:g}", depot, depot, **terms))
        return vehicles

    def _clusters(self) -> list[Cluster]:
        allowed = None
        if _has(self.file, "VEHICLES_ALLOWED_CLIENTS"):
            allowed = [set(row) for row in self._rows("VEHICLES_ALLOWED_CLIENTS", self.count)]

        def terms(node: int) -> tuple[Any, ...]:
            vehicles = allowed and tuple(at for at, row in enumerate(allowed) if node + 1 in row)
            vehicles = None if vehicles and len(vehicles) == self.count else vehicles
            return self.services[node], self.demands[node], *self.windows[node], vehicles

        clusters = []
        for nodes in self._groups():
            place = f"node {nodes[0] + 1}"
            if len(set(map(terms, nodes))) > 1:
                cause = "differ in demand, service time, window or vehicles, which is not supported"
                raise ValueError(f"{self.file.path}: the nodes in the group of {place} {cause}")
            clusters.append(self._made(place, Cluster, nodes, *terms(nodes[0])))
        return clusters

    def _groups(self) -> list[list[int]]:
        """A client in no group is a group of its own."""
        file, groups, taken = self.file, [], set(self.depots)
        for line, values in file.numbers(f"{GROUPS}_SECTION") if _has(file, GROUPS) else ():
            groups.append([file.node(line, value, self.size) for value in values[1:]])
            for node in groups[-1]:
                if node in taken:
                    raise file.error(line, f"node {node + 1} is a depot, or in a group already")
                taken.add(node)
        return [*filter(None, groups), *([at] for at in range(self.size) if at not in taken)]

    def _depots(self) -> list[int]:
        rows = self.file.numbers("DEPOT_SECTION") if _has(self.file, "DEPOT") else ()
        listed = [(line, value) for line, values in rows for value in values if value != -1]
        depots = [self.file.node(line, value, self.size) for line, value in listed] or [0]
        if depots[1:] and not _has(self.file, "VEHICLES_DEPOT"):
            raise self.file.error(listed[1][0], "several depots need a VEHICLES_DEPOT_SECTION")
        return depots

    def _vehicle_count(self) -> int:
        file = self.file
        if "VEHICLES" in file.entries:
            if file.count("VEHICLES") > MOST_VEHICLES:
                raise file.error(file.entry("VEHICLES").line, f"at most {MOST_VEHICLES:,} vehicles")
            return file.count("VEHICLES")
        if "TYPE" in file.entries and "TSP" in file.entries["TYPE"].value.upper():
            return 1
        for name in "CAPACITY", *OF_VEHICLES:
            if section := file.entries.get(f"{name}_SECTION"):
                return max(len(section.rows), 1)
        clients = max(self.size - len(self.depots), 1)
        if self.convention is not ROUNDED or file.entry("EDGE_WEIGHT_TYPE").value != "EUC_2D":
            return clients
        # In the plane, two routes that fit one vehicle are no longer when joined.
        capacity = self._column("CAPACITY", 1, None)[0] or math.inf
        return min(clients, 2 * math.ceil(sum(self.demands) / capacity) + 1)

    def _times(self, name: str, count: int, default: Any) -> list[Any]:
        """A column that is scaled as the distances are."""
        if not _has(self.file, name):
            return [default] * count
        return self.convention.whole(self._column(name, count, None)).tolist()

    def _column(self, name: str, count: int, default: Any) -> list[Any]:
        if f"{name}_SECTION" in self.file.entries:
            return [row[0] for row in self._rows(name, count, 1)]
        if (entry := self.file.entries.get(name)) is None:
            return [default] * count
        if not re.fullmatch(r"\d{1,18}(\.\d*)?", entry.value):
            raise self.file.error(entry.line, f"{name} must be a number, not {entry.value[:40]!r}")
        return [float(entry.value)] * count

    def _rows(self, name: str, count: int, width: int | None = None) -> list[list[float]]:
        """The figures of each node or vehicle, after its number."""
        file, key, rows = self.file, f"{name}_SECTION", {}
        line = file.entry(key).line
        for line, values in file.numbers(key):
            number, *figures = values.tolist()
            if width not in (None, len(figures)) or not np.isfinite(values).all():
                raise file.error(line, f"expected a row's number and {width or 'its'} figure(s)")
            if number in rows or number % 1 or not 1 <= number <= count:
                raise file.error(line, f"the rows of {key} are 1 to {count}, and each stands once")
            rows[number] = figures
        if len(rows) < count:
            raise file.error(line, f"{key} ends after {len(rows)} of {count} rows")
        return [rows[number] for number in sorted(rows)]

    def _made(self, place: str, kind: type, *values: Any, **named: Any) -> Any:
        try:
            return kind(*values, **named)
        except ValueError as error:
            raise ValueError(f"{self.file.path}: {place}: {error}") from None
