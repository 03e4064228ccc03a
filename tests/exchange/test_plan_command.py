"""`postround plan`, on a small town south of the equator."""

import errno
import json
import os
import signal
import subprocess
import sys
import time

import pytest

from routing_app.commands import drafting, processes
from routing_app.commands.plan import main
from routing_app.exchange import PLAN_FILES
from routing_app.roads.abandoning import checkpoint
from tests.drawing import Drawing

TOWN = Drawing(
    """
    a---b---c
    |   |   |
    d---e---f
    """,
    "abc def ad be cf",
    nodes={"c": "amenity=post_box"},
)


def south(letter, east=0, north=0):
    lat, lon = TOWN.at(letter, east, north)
    return f"{-lat},{lon}"


@pytest.fixture
def plan(tmp_path, monkeypatch):
    """Runs the command in a folder that holds town.osm and boxes.csv."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "town.osm").write_text(TOWN.xml().replace('lat="', 'lat="-'))
    rows = [f"{letter},{south(letter, 50, 6)}" for letter in "abde"]
    (tmp_path / "boxes.csv").write_text("\n".join(["id,lat,lon", *rows, ""]))

    def run(*more):
        return main([*run.arguments, *more])

    run.arguments = ["--map", "town.osm", "--depot", south("a", 0, -25), "--out", "out/today"]
    run.arguments += ["--time-limit", "0,2"]
    run.result = lambda: json.loads((tmp_path / "out/today/plan.json").read_text())
    return run


@pytest.mark.parametrize(("day", "load"), [("mon", 5), ("tue", 2), ("sat", 1)])
def test_a_list_with_loads_by_day(plan, tmp_path, day, load):
    row = f'a,{south("a", 50, 6)},1,"Mo-Sa 09:00,10:00",Mon first 4; Sat 0.5'
    (tmp_path / "boxes.csv").write_text(f"id,lat,lon,load,collection_times,Loads by day\n{row}")
    assert plan("--boxes", "boxes.csv", "--day", day) == 0
    assert plan.result()["summary"]["load"] == load


def test_a_list_that_needs_settling(plan, tmp_path, capsys):
    """Each refusal names the flag that gets past it, and skipping rows does not skip a column."""
    rows = ["id,lat,lon,Plate", f"a,{south('a', 50, 6)},17:30", "b,north,7,17:30"]
    (tmp_path / "boxes.csv").write_text("\n".join(rows))
    assert plan("--boxes", "boxes.csv", "--skip-bad-rows") == 2
    assert '--column "Plate=Mon-Fri" or --column "Plate=unused"' in capsys.readouterr().err
    settled = ("--boxes", "boxes.csv", "--column", "plate=Mon-Fri", "--day", "mon")
    assert plan(*settled) == 2
    assert "--skip-bad-rows" in capsys.readouterr().err
    assert plan(*settled, "--skip-bad-rows") == 0
    assert "row 3: latitude" in capsys.readouterr().err
    assert "17:30" in (tmp_path / "out/today/plan.csv").read_text()


def test_vans_share_the_boxes(plan, tmp_path, capsys):
    """A negative latitude works, every van is used, and the files and a summary come out."""
    assert plan("--boxes", "boxes.csv", "--vans", "2", "--driving-side", "left") == 0
    routes = plan.result()["routes"]
    assert [len(route["stops"]) for route in routes] == [2, 2]
    assert sorted(stop["box"] for route in routes for stop in route["stops"]) == list("abde")
    assert plan.result()["driving_side"] == "left"
    assert {path.name for path in (tmp_path / "out/today").iterdir()} == set(PLAN_FILES)
    assert "Served 4 of 4 boxes" in capsys.readouterr().out


def test_the_maps_own_boxes(plan):
    """Without --boxes, the map's post box is served. A depot may be split by the shell."""
    assert plan("--depot", *south("d", 30).replace(",", ", ").split()) == 0
    assert [stop["box"] for stop in plan.result()["routes"][0]["stops"]] == [str(ord("c"))]


def test_a_fleet_table(plan, tmp_path, capsys):
    """The cheaper van does the work, and a column that had no effect is named."""
    (tmp_path / "fleet.csv").write_text("van;cost per hour;colour\nDear;90;red\nCheap;9,5;blue")
    assert plan("--boxes", "boxes.csv", "--fleet", "fleet.csv") == 0
    assert [route["van"] for route in plan.result()["routes"]] == ["Cheap"]
    assert "fleet.csv: Columns not used: colour" in capsys.readouterr().err


def test_a_stray_box_is_unserved_not_fatal(plan, tmp_path, capsys):
    """The plan lists it, and the warning gives its row."""
    with (tmp_path / "boxes.csv").open("a") as boxes:
        boxes.write("stray,-46,7\n")
    assert plan("--boxes", "boxes.csv") == 0
    assert [entry["box"] for entry in plan.result()["unserved"]] == ["stray"]
    assert "boxes.csv: row 6: -46, 7 is about 111 km off the map" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "content", "message"),
    [
        ("--boxes bad.csv", "id,lat,lon\n1,x,7", 'bad.csv: row 2: latitude: "x"'),
        ("--boxes bad.csv", "id,lat,lon\n1,7.001,-44.9999", "look swapped"),
        ("--boxes bad.csv", "id,lat,lon\n1,50,7", "none of these boxes is on town.osm"),
        ("--boxes boxes.csv --encoding martian", "", "not a known text encoding"),
        ("--boxes absent.csv", "", "absent.csv: cannot be read"),
        ("--fleet bad.csv", "name,speed\nA,fast", "bad.csv: row 2: speed factor"),
        ("--fleet bad.csv", "name,end\nA,17:00\nB,08:00", "bad.csv: row 3: Van 'B' must be back"),
        ("--fleet bad.csv --end 9:00", "name,start\nA,10:00", "bad.csv: row 2: Van 'A': the shift"),
        ("--fleet bad.csv", "name,lat,lon\nA,-44.99,7", "bad.csv: row 2: Depot"),
        ("--fleet bad.csv --depot -44,7", "name\nA", "plan: Depot 'Depot'"),
        ("--depot 7,-45", "", "look swapped"),
        ("--capacity -1", "", "from 0 to 1000000,"),
        pytest.param(f"--map {'x' * 300}.osm", "", "x.osm: ", id="name too long"),
        ("--map absent.osm", "", "absent.osm"),
        ("--map bad.csv", "id,lat,lon", "bad.csv"),
        ("--depot here", "", '"here" is not a latitude and a longitude'),
        ("--depot -44,7", "", "Depot"),
        ("--vans 0", "", "not a whole number from 1"),
        ("--vans 2 --fleet bad.csv", "", "not allowed with"),
        ("--time-limit -1", "", "time limit must be from 0"),
        ("--tiles example", "", "{z}, {x} and {y}"),
        ("--out bad.csv", "", "bad.csv: cannot write to this folder"),
    ],
)
def test_bad_input_exits_2(plan, tmp_path, capsys, arguments, content, message):
    """The cause is named and no plan is written."""
    (tmp_path / "bad.csv").write_text(content)
    assert plan(*arguments.split()) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.rglob("plan.json"))


def test_obstacles_in_the_output_folder(plan, tmp_path, capsys):
    """A folder with a file's name, or a link to itself, is named, and no file is replaced."""
    (tmp_path / "out/today/map.html").mkdir(parents=True)
    assert plan() == 2
    assert "map.html: a folder of this name" in capsys.readouterr().err
    assert not list(tmp_path.rglob("plan.json"))
    (tmp_path / "loop").symlink_to("loop")
    assert plan("--out", "loop") == plan("--boxes", "loop") == 2
    assert capsys.readouterr().err.count("postround plan: loop: cannot") == 2


def test_miles(plan, tmp_path, capsys):
    """The summary and the exports follow --units."""
    assert plan("--units", "miles") == 0
    assert f"{plan.result()['summary']['metres'] / 1609.344:.1f} miles" in capsys.readouterr().out
    assert "then_yards" in (tmp_path / "out/today/directions.csv").read_text()


def test_a_full_disk_spares_the_older_plan(plan, tmp_path, monkeypatch, capsys):
    """If the second file cannot be written, neither is replaced and no draft is left."""
    assert plan() == 0
    before = {path: path.read_bytes() for path in (tmp_path / "out/today").iterdir()}
    room = [True, False]

    def fsync(descriptor):
        if not room.pop(0):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    assert plan("--boxes", "boxes.csv") == 2
    assert "No space left on device" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in (tmp_path / "out/today").iterdir()} == before


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_keeps_the_best_plan(plan, tmp_path, request):
    """A search of an hour, interrupted, still serves every box. Django is never imported."""
    rows = [
        f"{k}{m},{south(k, m, n)}" for k in "abde" for m, n in enumerate([6, -6] * 45) if m % 5 == 0
    ]
    (tmp_path / "many.csv").write_text("\n".join(["id,lat,lon", *rows]))
    script = (
        "import signal, sys; from routing_app.commands.cli import main; "
        "sys.modules['django'] = None; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); sys.exit(main())"
    )
    more = ["--boxes", "many.csv", "--vans", "3", "--time-limit", "3600"]
    with subprocess.Popen(
        [sys.executable, "-c", script, "plan", *plan.arguments, *more],
        env=os.environ | {"PYTHONPATH": str(request.config.rootpath)},
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            assert any(line.startswith("Searching") for line in process.stderr)
            process.send_signal(signal.SIGINT)
            said = process.communicate(timeout=600)[1]
        finally:
            process.kill()
    assert process.returncode == 0
    assert "Stopping with the best plan so far" in said
    assert plan.result()["summary"]["served"] == len(rows)


def test_rules_from_options(plan, tmp_path, capsys):
    """The day, the lateness, the cut-off, the capacity and the end depot all reach the plan."""
    cells = {"a": "5pm,1", "b": "6pm,1", "d": "Sa 12:00,1", "e": "5pm,9"}
    rows = [f"{box},{south(box, 50, 6)},{more}" for box, more in cells.items()]
    (tmp_path / "timed.csv").write_text("\n".join(["id,lat,lon,posted,load", *rows]))
    rules = "--boxes timed.csv --day Monday --lateness 0 --cutoff 17:45 --capacity 5 --end-depot"
    assert plan(*rules.split(), south("f", 0, 25)) == 0
    (route,) = plan.result()["routes"]
    assert [(stop["box"], stop["time"]) for stop in route["stops"]] == [("a", "17:00:00")]
    assert route["end_depot"]["name"] == "End depot"
    kinds = {entry["box"]: entry["kind"] for entry in plan.result()["unserved"]}
    assert kinds == {"b": "return", "d": "no_collection", "e": "load"}
    assert "No collection on Monday: d" in capsys.readouterr().out


def test_given_rounds_show_the_saving(plan, tmp_path, capsys):
    """Today's rounds are scored beside the plan, and an input is never overwritten."""
    (tmp_path / "today.csv").write_text("id,van,sequence\ne,Red,1\na,Red,2\nb,Red,3\nd,Red,4")
    assert plan("--boxes", "boxes.csv", "--rounds", "today.csv") == 0
    given = json.loads((tmp_path / "out/today/given/plan.json").read_text())
    assert [stop["box"] for stop in given["routes"][0]["stops"]] == list("eabd")
    saving = given["summary"]["cost"] - plan.result()["summary"]["cost"]
    assert saving > 0 and f"The plan saves {saving:.2f}" in capsys.readouterr().out
    assert plan("--boxes", "boxes.csv", "--rounds", "out/today/plan.csv") == 2
    assert "would overwrite" in capsys.readouterr().err


def test_rounds_keep_their_route_names(plan, tmp_path):
    """They need name no van of the fleet, and go on through a plan.json that is kept."""
    (tmp_path / "today.csv").write_text("id,route\ne,21224-A\na,21224-A\nb,21224-B\nd,21224-B")
    (tmp_path / "vans.csv").write_text("van,required\nRed,yes\nBlue,yes")
    for earlier in (("--rounds", "today.csv"), ("--keep", "out/today/plan.json")):
        assert plan("--boxes", "boxes.csv", "--fleet", "vans.csv", *earlier) == 0
        routes = plan.result()["routes"]
        assert {route["round"] for route in routes} == {"21224-A", "21224-B"}
        assert {route["van"] for route in routes} == {"Red", "Blue"}


@pytest.mark.parametrize("dies", [False, True])
def test_a_second_process_makes_the_same_files(plan, tmp_path, monkeypatch, dies):
    """It draws the map of a large town. If it dies, the first process does that itself."""

    def drawing():
        page = (tmp_path / "out/today/map.html").read_text("utf-8")
        return page.partition('id="plan">')[2].partition("</script>")[0]

    assert plan() == 0
    expected = drawing()
    (tmp_path / "out/today/map.html").unlink()
    monkeypatch.setattr(processes, "LARGE_MAP_BYTES", 0)
    monkeypatch.setattr(processes, "_has_second_core", lambda: True)
    if dies:
        monkeypatch.setenv("PYTHONHOME", str(tmp_path))
    else:
        monkeypatch.setattr(drafting._Desk, "draft", None)
    assert plan() == 0
    assert drawing() == expected != ""


def test_ctrl_c_before_the_search_gives_the_plan_up(plan, tmp_path, monkeypatch, capsys):
    """The drives are not measured to the end for a plan that nobody waits for."""

    def measuring_for_ever(*_):
        time.sleep(0.1)  # Until the main thread waits.
        signal.raise_signal(signal.SIGINT)
        while True:
            checkpoint()

    monkeypatch.setattr("routing_app.planning.planner.DayProblem", measuring_for_ever)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert plan() == 130
    finally:
        signal.signal(signal.SIGINT, usual)
    assert "No plan was written" in capsys.readouterr().err
    assert not list((tmp_path / "out/today").iterdir())
