import csv
import json
import random
from pathlib import Path

import numpy as np
import pytest

from gtsp_core import Problem, solve
from gtsp_core.cli import main
from gtsp_core.formats import read_problem, read_tour, write_problem, write_tour

GTSPLIB = Path(__file__).parents[3] / "shared/data/gtsplib"
needs_gtsplib = pytest.mark.skipif(not GTSPLIB.exists(), reason="../shared/data is absent")

SQUARE = """NAME : square
TYPE : GTSP
DIMENSION : 4
GTSP_SETS : 3
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 30 0
3 30 40
4 0 90
GTSP_SET_SECTION
1 1 -1
2 2 -1
3 3 4 -1
EOF
"""


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "problem.gtsp"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.mark.parametrize(
    ("kind", "point", "distance"),
    [
        ("EUC_2D", "1.5 2", 3),
        ("EUC_3D", "2 3 6", 7),
        ("CEIL_2D", "1 1", 2),
        ("MAN_2D", "-3 4.4", 7),
        ("MAN_3D", "1 2 3", 6),
        ("MAX_2D", "-8 4", 8),
        ("MAX_3D", "1 2 9", 9),
        ("ATT", "30 40", 16),
        ("GEO", "1.30 0", 167),
        ("XRAY1", "359 2 0.5", 200),
        ("XRAY2", "355 3 1", 400),
        ("EUC_2D", "3e9 4e9", 5_000_000_000),
    ],
)
def test_each_weight_type(saved, kind, point, distance):
    """The distance from the origin is the one worked out from TSPLIB's definition."""
    origin = " ".join("0" for _ in point.split())
    text = f"TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n"
    assert read_problem(saved(f"{text}1 {origin}\n2 {point}")).costs[0, 1] == distance


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0 4 5 2 4 0 6 3 5 6 0"),
        ("UPPER_ROW", "1 2 3\n4 5\n6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_each_matrix_layout(saved, layout, weights):
    """All layouts give the same matrix, and a plain TSP has a cluster for each node."""
    head = f"TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}"
    problem = read_problem(saved(f"{head}\nEDGE_WEIGHT_SECTION\n{weights}\nEOF"))
    assert problem.costs.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
    assert problem.clusters == ((0,), (1,), (2,), (3,))


@pytest.mark.parametrize(
    "content",
    [
        SQUARE.replace("\n", "\r\n").encode("utf-8-sig"),
        SQUARE.encode("utf-16"),
        SQUARE.replace("\n", " \r"),
        SQUARE.replace(" : ", ":").replace(" ", "\t").lower(),
        SQUARE.replace("EOF\n", "\n\n").replace("SECTION", "SECTION :"),
        SQUARE.replace("square", "Köln\nCOMMENT: a\nCOMMENT: b").encode("cp1252"),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(saved, content):
    """Encodings, line ends, case and spacing change nothing."""
    problem = read_problem(saved(content))
    assert problem.clusters == ((0,), (1,), (2, 3))
    assert problem.costs[0].tolist() == [0, 30, 50, 90]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("GTSP\n", "CVRP\n", "line 2: TYPE is 'CVRP'"),
        ("DIMENSION : 4", "DIMENSION : four", "line 3: DIMENSION must be a whole number"),
        ("DIMENSION : 4", "DIMENSION : 900000000", "line 3: .* more than this machine's memory"),
        ("DIMENSION : 4", "DIMENSION : 5", "line 10: the coordinates end without node 5"),
        ("EUC_2D", "SPECIAL", "line 5: EDGE_WEIGHT_TYPE is 'SPECIAL'"),
        ("2 30 0", "2 3O 0", "line 8: '3O' is no number"),
        ("2 30 0", "2 nan 0", "line 8: nan"),
        ("2 30 0", "2 30", "line 8: expected a node and its 2 coordinates"),
        ("2 30 0", "x 30 0", "line 9: expected a keyword|line 8"),
        ("2 30 0", "1 30 0", "line 8: node 1 is given twice"),
        ("2 2 -1", "2 -1", "line 13: set 2 is empty"),
        ("2 2 -1", "2 9 -1", "line 13: there is no node 9"),
        ("2 2 -1", "2 1 -1", "line 13: node 1 is in a set on line 12 too"),
        ("3 4 -1", "3 4", "line 14: the last set does not end with -1"),
        ("GTSP_SETS : 3", "GTSP_SETS : 2", "line 14: the sets end after 3"),
        ("EOF", "FIXED_EDGES_SECTION", "line 15: FIXED_EDGES_SECTION is not supported"),
    ],
)
def test_a_malformed_file_names_its_line(saved, old, new, message):
    """The error has the file, the line and the cause."""
    with pytest.raises(ValueError, match=f"problem.gtsp, ({message})"):
        read_problem(saved(SQUARE.replace(old, new)))


def test_damaged_files_are_read_or_refused(saved):
    """No seeded damage raises anything but an error that names the file."""
    rng, refused = random.Random(1), 0
    for _ in range(500):
        data = bytearray(SQUARE.encode())
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data))
            data[at : at + rng.randint(0, 6)] = rng.choice(
                [b"", b"\n", b"-1", b"inf", b"1e400", b"\xff\x00", b":", b"9" * 30]
            )
        try:
            read_problem(saved(bytes(data)))
        except ValueError as error:
            assert "problem.gtsp" in str(error)
            refused += 1
    assert 100 < refused < 500


@pytest.mark.parametrize("clusters", [[[0], [1], [2]], [[2, 0], [1]]])
@pytest.mark.parametrize("corner", [7, 0.1, np.inf, 2**40])
def test_what_is_written_reads_back(tmp_path, clusters, corner):
    """Costs, clusters and tours survive a file."""
    problem = Problem([[0, 1, 2], [corner, 0, 4], [5, 6, 0]], clusters)
    write_problem(tmp_path / "p", problem)
    again = read_problem(tmp_path / "p")
    assert (again.costs.tolist(), again.clusters) == (problem.costs.tolist(), problem.clusters)
    write_tour(tmp_path / "t", [2, 0, 1])
    assert read_tour(tmp_path / "t") == [2, 0, 1]


@needs_gtsplib
def test_gtsplib_files_give_their_published_optima():
    """Every instance of up to 16 clusters, and the untidiest larger files, reach the best known."""
    with (GTSPLIB / "best-known.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        if int(row["clusters"]) <= 16 or row["instance"] in ("35ftv170", "35si175", "41gr202"):
            problem = read_problem(GTSPLIB / f"{row['instance']}.gtsp")
            assert len(problem.clusters) == int(row["clusters"])
            assert solve(problem, "search").cost == int(row["best_known"]), row


def test_the_command_prints_and_saves_the_tour(saved, tmp_path, capsys):
    """Nodes are the file's own numbers, and a saved tour serves as a start."""
    path, tour = str(saved(SQUARE)), str(tmp_path / "best.tour")
    assert main(["solve", path, "--json", "--out", tour]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert set(printed) >= {"cost", "lower_bound", "optimal", "seconds", "tour"}
    assert (printed["cost"], sorted(printed["tour"])) == (120, [1, 2, 3])
    assert main(["solve", path, "--start", tour, "--time-limit", "0"]) == 0
    assert "cost 120" in capsys.readouterr().out


def test_the_command_exits_2_on_bad_input(saved, capsys):
    """The cause is printed, with no traceback."""
    assert main(["solve", "absent.gtsp"]) == 2
    assert "absent.gtsp: No such file" in capsys.readouterr().err
    assert main(["solve", str(saved(""))]) == 2
    assert "line 1" in capsys.readouterr().err
