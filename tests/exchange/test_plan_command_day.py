"""The command's options for traffic, the working day and kept rounds."""

import json
import re
from pathlib import Path

import pytest

from routing_app.commands.plan import main
from routing_app.roads import Traffic

FIXTURES = Path(__file__).parents[2] / "fixtures"
BOXES = """id,lat,lon,load,collection_times
A,45.0010072,7.0016279,1,10:30
B,45.0022303,7.0044768,1,12:00
C,44.9999370,7.0038155,1,12:10
"""


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("boxes.csv").write_text(BOXES)

    def run(more, status=0):
        usual = "--boxes boxes.csv --depot 44.9999,7.0007 --time-limit 0.1 --out out"
        assert (
            main(["--map", str(FIXTURES / "grid-town.osm"), *f"{usual} {more}".split()]) == status
        )
        return status or json.loads(Path("out/plan.json").read_text())

    return run


def test_the_working_day_from_options(plan):
    """A break, a dispatch that forces a call, a margin and an open end all reach the plan."""
    [route] = plan("--day mon --break 11:50-12:20 --dispatch 11:45,14:00 --unload 3 --margin 10")[
        "routes"
    ]
    assert [one["seconds"] for one in route["breaks"]] == [11 * 3600 + 3000]
    assert [call["position"] for call in route["depot_calls"]] == [1]
    assert all(stop["latest_seconds"] - stop["seconds"] >= 600 for stop in route["stops"])
    short = plan("--end-depot none --range 0.5")
    assert short["routes"][0]["ends_at_last_box"]
    assert {entry["kind"] for entry in short["unserved"]} == {"distance"}


@pytest.mark.parametrize("km", [0.3, 1.2])
def test_miles_reach_every_sentence(plan, capsys, km):
    """Reasons, remedies and the given rounds' breaches, in the summary and in each file."""
    Path("rounds.csv").write_text("van,box\nVan 1,A\nVan 1,B\nVan 1,C\n")
    entry, *_ = plan(f"--units miles --range {km} --rounds rounds.csv")["unserved"]
    assert f"{km / 1.609344:.3f} miles" in entry["reason"]
    summary = capsys.readouterr().out
    assert f"and has a range of {km / 1.609344:.3f} miles" in summary
    files = [one for one in Path("out").rglob("*.*") if one.suffix not in (".xlsx", ".html")]
    for text in (summary, *(one.read_text() for one in files)):
        assert not re.search(r"\d km", text)


def test_traffic_is_typical_none_or_from_a_file(plan, capsys):
    """A file that is not there is named."""
    Path("slow.json").write_text(json.dumps(Traffic(((5,) * 24,) * 7, "Slow").to_json()))
    plans = [plan(more) for more in ("--traffic none", "", "--traffic slow.json")]
    assert [one["traffic"][:7] for one in plans] == ["", "Typical", "Slow"]
    assert plans[0]["summary"]["drive_seconds"] < plans[1]["summary"]["drive_seconds"]
    assert plans[1]["summary"]["drive_seconds"] < plans[2]["summary"]["drive_seconds"]
    plan("--traffic heavy", status=2)
    assert "heavy" in capsys.readouterr().err


def test_rounds_are_kept_from_a_plan_or_a_table(plan, capsys):
    """The earlier plan may lie in the folder of the new one, and it supplies the vans."""
    Path("rounds.csv").write_text("van,box\nRed,A\nBlue,B\nBlue,C\n")
    for earlier in "rounds.csv", "out/plan.json":
        routes = plan(f"--keep {earlier}")["routes"]
        assert {one["van"]: len(one["stops"]) for one in routes} == {"Red": 1, "Blue": 2}
    assert "No round changes" in capsys.readouterr().out
    assert plan("--keep out/plan.json --leave-out Red")["changes"][0]["gained"] == ["A"]
    Path("cut.json").write_text(Path("out/plan.json").read_text()[:500])
    plan("--keep cut.json", status=2)
    assert "cut.json: this is not a whole plan.json" in capsys.readouterr().err


def test_with_no_day_it_plans_monday_and_says_so(plan, capsys):
    """Only where a box has times. `any` ignores them, and a kept plan gives its own day."""
    monday = plan("")
    assert (monday["day"], monday["warnings"]) == ("mon", [])
    assert min(stop["seconds"] for stop in monday["routes"][0]["stops"]) >= 10.5 * 3600
    assert "so this plans Monday" in capsys.readouterr().err
    plan("--day sat")
    assert plan("--keep out/plan.json")["day"] == "sat"
    capsys.readouterr()
    assert plan("--day any")["warning_details"][0]["kind"] == "posted_times_ignored"
    Path("boxes.csv").write_text("id,lat,lon\nA,45.0010072,7.0016279\n")
    assert plan("")["day"] is None
    assert "No --day" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("times", "day_van", "days", "expected"),
    [
        ("Mo-Fr 03:00", "08:00-16:00,", ("sun", "mon"), [([], 0), ([27], 1)]),
        ("Mo-Sa 05:00", "04:30-12:00,Sa", ("fri", "sat"), [([], 0), ([5], 0)]),
        ("Mo-Sa 05:00", "07:00-12:00,Sa", ("fri", "sat"), [([29], 0), ([], 0)]),
    ],
)
def test_two_days_share_the_night_between_them(plan, times, day_van, days, expected):
    """Each day has these posted hours and so many unserved, with a night van on weekdays."""
    Path("boxes.csv").write_text(f"id,lat,lon,collection_times\nA,45.0010072,7.0016279,{times}\n")
    Path("vans.csv").write_text(f"name,shift,days\nNight,22:00-06:00,Mo-Fr\nDay,{day_van}\n")
    for day, (hours, unserved) in zip(days, expected, strict=True):
        found = plan(f"--fleet vans.csv --day {day}")
        stops = [stop for route in found["routes"] for stop in route["stops"]]
        assert [stop["posted_seconds"] / 3600 for stop in stops] == hours
        assert sum(one["kind"] != "no_collection" for one in found["unserved"]) == unserved


def test_depots_and_a_mail_centre_from_files(plan, capsys):
    """The centre is one of the depots, so its name is enough. The summary totals each depot."""
    rows = zip(BOXES.split(), ("depot", "Yard", "plant", "yard"), strict=True)
    Path("boxes.csv").write_text("\n".join(map(",".join, rows)))
    Path("fleet.csv").write_text(
        "name,depot,depot_lat,depot_lon,dispatches,mail_centre\n"
        "Red,Yard,44.9999,7.0007,,Plant\nBlue,Plant,45.002,7.004,14:00,n/a\n"
    )
    red, blue = plan("--fleet fleet.csv")["routes"]
    assert [stop["box"] for stop in red["stops"] + blue["stops"]] == ["A", "C", "B"]
    assert [call["depot"] for call in red["depot_calls"] + blue["depot_calls"]] == ["Plant"]
    assert "Yard: 2 of 2 boxes, 1 van" in capsys.readouterr().out
    Path("fleet.csv").write_text("name,mail_centre\nRed,Plant\n")
    plan("--fleet fleet.csv", status=2)
    assert "row 2: Depot 'Depot': the mail centre needs a latitude" in capsys.readouterr().err


def test_the_limit_counts_each_depots_collections(plan, capsys, monkeypatch):
    """Too many for one table of drives are refused, and fit once each box has a depot."""
    monkeypatch.setattr("routing_app.planning.problem.size.MOST_DRIVES", 4)
    rows = [f"{n},44.9999370,7.0038155,{'AB'[n % 2]}" for n in range(4)]
    Path("boxes.csv").write_text("\n".join(["id,lat,lon,depot", *rows]))
    Path("fleet.csv").write_text("name,depot,lat,lon\nRed,A,44.9999,7.0007\nBlue,B,45.002,7.004")
    plan("--fleet fleet.csv --column depot=unused", status=2)
    assert "This day has 4 collections, and one plan has room for 2" in capsys.readouterr().err
    assert plan("--fleet fleet.csv")["summary"]["served"] == 4
