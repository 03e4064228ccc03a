import json
import re
from pathlib import Path

import pytest

from gtsp_core import Break, Cluster, FleetProblem, Profile, Vehicle
from gtsp_core.cli import main
from gtsp_core.formats.fleet_file import read_fleet, write_fleet
from gtsp_core.formats.vrplib import read_vrplib

PUBLISHED = sorted((Path(__file__).parents[3] / "shared/data/vrplib").glob("*/*.vrp"))

# The two clients do not fit one vehicle, so the cost is 2 x 5 + 2 x the root of 2.
SMALL = """NAME : small
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 3 4
3 1 1
DEMAND_SECTION
1 0
2 6
3 6
DEPOT_SECTION
1
-1
"""
WINDOWS = "TIME_WINDOW_SECTION\n1 0 99\n2 0 99\n3 0 99\n"
RATES = "VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 200\n2 100\n"


@pytest.mark.skipif(not PUBLISHED, reason="../shared/data is absent")
@pytest.mark.parametrize("path", PUBLISHED, ids=lambda path: path.stem)
def test_each_published_solution_has_its_published_cost(path):
    """It keeps every rule too. Some mixed fleets' costs are published before they are scaled."""
    instance, solution = read_vrplib(path), path.with_suffix(".sol")
    result = instance.read_solution(solution)
    published = float(re.search(r"Cost:? (\S+)", solution.read_text())[1])
    assert not result.unserved
    assert published in (instance.convention.published_cost(result.cost), result.cost)


@pytest.mark.parametrize(
    ("more", "cost"),
    [
        ("", "12"),
        (WINDOWS, "12.8"),
        (WINDOWS + "VEHICLES_MAX_DURATION: 50", "12828"),
        (RATES, "15.66"),
    ],
)
def test_the_command_writes_a_solution_in_its_kinds_units(more, cost, tmp_path):
    """The sections alone decide the convention, and the solution can be started from."""
    path, out = tmp_path / "instance.txt", tmp_path / "out.sol"
    path.write_text(SMALL + more)
    command = ["solve", str(path), "--iterations", "200", "--out", str(out)]
    assert main(command) == main([*command, "--start", str(out)]) == 0
    *routes, last = out.read_text().splitlines()
    assert sorted(route.partition(": ")[2] for route in routes) == ["1", "2"]
    assert last == f"Cost {cost}"


@pytest.mark.parametrize(
    ("text", "status", "complaint"),
    [
        (SMALL + "BACKHAUL_SECTION\n1 0", 2, "line 17: BACKHAUL_SECTION is not supported"),
        (SMALL + "VEHICLES_MAX_RELOADS: 1", 2, "VEHICLES_MAX_RELOADS is not supported"),
        (SMALL.replace("3 6\n", ""), 2, "DEMAND_SECTION ends after 2 of 3"),
        (SMALL.replace("3 6\n", "3 6.5\n"), 2, "node 3: load must be a whole number"),
        (SMALL + "VEHICLES: 1", 1, "no solution was found that serves every client"),
    ],
)
def test_no_other_problem_is_solved_in_its_place(text, status, complaint, tmp_path, capsys):
    """An unknown rule, a damaged file and routes that leave out a client write no solution."""
    path, out = tmp_path / "instance.vrp", tmp_path / "out.sol"
    path.write_text(text)
    assert main(["solve", str(path), "--iterations", "200", "--out", str(out)]) == status
    assert complaint in capsys.readouterr().err
    assert not out.exists()


@pytest.mark.parametrize("name", ["fleet.json", "fleet.json.gz"])
def test_a_written_fleet_reads_back_the_same(name, tmp_path):
    """With the rules of a working day, and a cluster that no vehicle may serve."""
    profile = Profile([[0, 1, 2]] * 3, [[0, 3, float("inf")]] * 3, [[0, 5, 6]] * 3)
    clusters = [Cluster([1], 5, 2, 3, 90, priority=2, due=99), Cluster([2], vehicles=[])]
    day = {"breaks": [Break(5, after=20)], "later_shifts": [(60, 99)], "unload_nodes": [0]}
    problem = FleetProblem({"a": profile}, clusters, [Vehicle("a", 0, 0, 4, 1, 50, **day)], "even")
    write_fleet(tmp_path / name, problem)
    read = read_fleet(tmp_path / name)
    assert (read.clusters, read.vehicles) == (problem.clusters, problem.vehicles)
    assert read.objective == "even"
    for key, matrix in vars(profile).items():
        assert (getattr(read.profiles["a"], key) == matrix).all()


SOLOMON = """C1

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0      0      0      0     99      0
    1      3      4      4      0      5     20
    2      1      1      4      0      9     20
"""
POINTS = "DIMENSION : 3\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 1 1\nEDGE_WEIGHT_TYPE : "


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        (SOLOMON, 12.8),  # The windows keep the two apart.
        (SOLOMON.replace("  9 ", " 99 "), 10.0),
        (SMALL.replace("EUC_2D", "EXACT_2D"), 12.83),
        (f"TYPE : TSP\n{POINTS}EXACT_2D\n", 5 + 13**0.5 + 2**0.5),
        (f"TYPE : GTSP\n{POINTS}EUC_2D\nMUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 2 3\n", 2),
    ],
    ids=["solomon", "solomon, wide", "exact fleet", "exact tour", "groups"],
)
def test_other_layouts(tmp_path, capsys, text, cost):
    """The command tells each by what it holds. The costs are worked out by hand."""
    (tmp_path / "a.txt").write_text(text)
    main(["solve", str(tmp_path / "a.txt"), "--time-limit", "0.2", "--json"])
    assert json.loads(capsys.readouterr().out)["cost"] == pytest.approx(cost)


def test_a_fault_in_solomons_layout_names_its_line(tmp_path):
    (tmp_path / "a.txt").write_text(SOLOMON.replace("5     20", "5"))
    with pytest.raises(ValueError, match="line 11: expected a customer's number"):
        read_vrplib(tmp_path / "a.txt")
