"""Learning from the scans of a small town, whose true luck the product does not know."""

import json
from dataclasses import replace
from statistics import fmean

import numpy as np
import pytest

from gtsp_core import solve
from routing_app.commands.cli import main
from routing_app.exchange.readers.scans import preview_scans
from routing_app.learning.emptying import with_times_to_empty
from routing_app.learning.learner import learn_profile
from routing_app.learning.scans import study_scans
from routing_app.planning import Box, Plan
from routing_app.planning.route import PlannedBreak
from routing_app.planning.solving import by_method, searching
from routing_app.roads import TYPICAL_TRAFFIC, Luck, read_network, read_traffic
from routing_app.roads.traffic.luck import describe_luck
from tests.learning.world import WORLDS, World
from tests.traffic.towns import TOWN, kerbside

LISTED = {f"{number:03}": 120 for number in range(48)}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The vans are slow, so that the town's drives take minutes."""
    folder, random = tmp_path_factory.mktemp("town"), np.random.default_rng(1)
    TOWN.write(folder / "town.osm")
    rows = ["{},{},{},Mo-Fr 17:00".format(box, *kerbside(random)) for box in LISTED]
    (folder / "boxes.csv").write_text("\n".join(["id,lat,lon,collection_times", *rows]))
    vans = [f"Van {number},0.25,30,40" for number in range(12)]
    (folder / "vans.csv").write_text("\n".join(["name,speed,cost_per_hour,fixed_cost", *vans]))
    return folder


def by_count(problem, *arguments, time_limit, **options):
    """A search that ends by a count gives the same rounds and scans on any machine."""
    return solve(problem, *arguments, iterations=round(20_000 * time_limit), threads=1, **options)


def planned(folder, out, *more):
    files = {"--map": "town.osm", "--boxes": "boxes.csv", "--fleet": "vans.csv", "--out": out}
    given = [str(one) for flag, name in files.items() for one in (flag, folder / name)]
    depot = "{},{}".format(*TOWN.at("a", east=75))
    rest = ["--depot", depot, "--day", "mon", "--time-limit", "0.5", "--no-bound", *map(str, more)]
    with pytest.MonkeyPatch.context() as patch:
        for module in (by_method, searching):
            patch.setattr(module, "solve", by_count)
        assert main(["plan", *given, *rest]) == 0
    return json.loads((folder / out / "plan.json").read_text())


@pytest.fixture(scope="module")
def first(folder):
    return planned(folder, "first")


def learning(folder, export, *more):
    (folder / "scans.csv").write_text(export)
    files = {"--map": "town.osm", "--records": "scans.csv", "--out": "traffic.json"}
    given = [str(one) for flag, name in files.items() for one in (flag, folder / name)]
    return main(["learn", *given, "--plan", str(folder / "first" / "plan.json"), *more])


def studied(plan, export):
    scans = preview_scans(export.encode(), "scans.csv", "Europe/Rome").accept()
    return study_scans(
        scans, [plan if isinstance(plan, Plan) else Plan.from_json(plan)], "Europe/Rome"
    )


def test_a_plan_holds_in_the_luck_that_was_learned(folder, first, capsys):
    """A plan for 97% is driven in the world that its scans came from."""
    world = World(emptying=1.3, evenings=1.15, hold_ups=0.01, day_spread=0.06)
    assert world.on_time(first, LISTED)[0] < 0.95
    assert learning(folder, world.scans(first, LISTED, 30)) == 0
    assert "Learned from 30 days" in capsys.readouterr().out
    plan = planned(folder, "second", "--traffic", folder / "traffic.json")
    share, chances = world.on_time(plan, LISTED)
    assert 0.96 <= share <= 0.99
    shown = np.array([one["on_time_chance"] for one in plan["routes"]])
    assert np.abs(shown - chances).mean() < 0.1


@pytest.mark.parametrize("name", WORLDS)
@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%d/%m/%Y %H:%M"])
def test_the_figures_are_found(first, name, form):
    """Whether a box is scanned before or after it is emptied, and with or without seconds."""
    world = WORLDS[name]
    routes = [one | {"start_seconds": one["start_seconds"] - 180} for one in first["routes"]]
    plan = first | {"routes": routes}  # Only a van that is ever early shows when it scans.
    study = studied(plan, world.scans(plan, LISTED, 30, form=form))
    assert study.gaps.tapped_first == world.scans_first
    truth = {box: world.time_to_empty(box, 120) for box in study.times_to_empty}
    assert fmean(study.times_to_empty.values()) == pytest.approx(fmean(truth.values()), rel=0.12)
    assert study.fit.luck.emptying_spread == pytest.approx(world.emptying_spread, abs=0.08)
    assert study.fit.luck.drive_spread == pytest.approx(world.drive_spread, abs=0.1)
    assert study.fit.luck.day_spread == pytest.approx(world.day_spread, abs=0.06)


def test_slow_boxes_are_not_taken_for_hold_ups(first):
    """Nor are hold-ups, at one stop in ten, taken for slow boxes. A long leg may be, though."""
    true = {box: 500 if int(box) % 10 == 3 else 120 for box in LISTED}
    world = World(box_spread=0, emptying_spread=0.15, hold_ups=0.1)
    study = studied(first, world.scans(first, true, 30))
    times = {g.box: study.times_to_empty[g.box] for g in study.gaps.timed if g.drive < 240}
    assert max(true[box] for box in times) == 500
    assert times == pytest.approx({box: true[box] for box in times}, abs=60)


def test_listed_times_show_when_boxes_are_scanned(first):
    """No van waits here, which would also show it."""
    plan, listed = json.loads(json.dumps(first)), {box: 60 + int(box) % 5 * 60 for box in LISTED}
    for stop in (stop for route in plan["routes"] for stop in route["stops"]):
        stop |= {"posted_seconds": None, "service_seconds": listed[stop["box_id"]]}
    for scans_first in (False, True):
        export = World(scans_first=scans_first).scans(plan, listed, 10)
        assert studied(plan, export).gaps.tapped_first == scans_first


def test_a_break_that_is_taken_late_is_no_hold_up(first):
    def with_break(position):
        plan, rest = Plan.from_json(first), (PlannedBreak(position, 0, 600),)
        return replace(plan, routes=tuple(replace(one, breaks=rest) for one in plan.routes))

    days = [WORLDS["calm"].scans(with_break(at).to_json(), LISTED, 30) for at in (3, 4)]
    rows = [row for at in (0, 1) for row in days[at].splitlines()[1:] if at == ("-02-" in row)]
    luck = studied(with_break(3), "\n".join(["box,time", *rows])).fit.luck
    assert luck.hold_ups_per_hour < 0.3  # It would be 1 otherwise.


def test_a_few_scans_leave_the_luck_near_the_typical(folder, first):
    rows = WORLDS["calm"].scans(first, LISTED, 1).splitlines()
    early = sorted(rows[1:], key=lambda row: row.split(",")[1])[:12]
    study = studied(first, "\n".join([rows[0], *early]))
    traffic = learn_profile(read_network(folder / "town.osm"), study).traffic
    typical = vars(Luck()) | {"late_start_seconds": traffic.luck.late_start_seconds}
    assert vars(traffic.luck) == pytest.approx(typical, rel=0.2)
    assert 50 < traffic.luck.late_start_seconds < 300
    assert not traffic.times_to_empty
    assert all(
        "Mostly assumed" in one.basis for one in describe_luck(traffic.luck, traffic.luck_basis)
    )


def test_an_untidy_export_teaches_the_same(folder, first, capsys):
    """It has other headings, no leading zeros, times in UTC, a stranger's box and a bad row."""
    export = World().scans(first, LISTED, 5)
    assert learning(folder, export) == 0
    clean, rows = read_traffic(folder / "traffic.json"), ["Scanned at;Barcode"]
    for box, at in (row.split(",") for row in reversed(export.splitlines()[1:])):
        rows.append(f"{at[:11]}{int(at[11:13]) - 1}{at[13:]};{int(box)}")
    rows += ["2026-01-05 16:20:00;X9", "soon;7"]
    assert learning(folder, "\r\n".join(rows), "--time-zone", "+00:00") == 0
    assert read_traffic(folder / "traffic.json") == clean
    said = "".join(capsys.readouterr())
    assert "1 at no stop of the plan" in said
    assert '"soon" is not a date' in said


def test_what_cannot_be_learned_from_is_refused(folder, first, capsys):
    def refusal(status):
        assert status == 2
        return capsys.readouterr().err

    start = ["learn", "--map", str(folder / "town.osm"), "--out", str(folder / "traffic.json")]
    assert "Give --records" in refusal(main(start))
    assert "go together" in refusal(main([*start, "--records", "scans.csv"]))
    assert "1 at no stop" in refusal(learning(folder, "box,time\nX,2026-01-05 17:00"))
    assert "not a whole plan" in refusal(learning(folder, "", "--plan", str(folder / "boxes.csv")))


def test_other_boxes_follow_those_that_were_timed():
    """Doing it again changes nothing. A time that depends on the load is kept."""
    boxes = [Box(str(number), 45, 7) for number in range(50)]
    boxes += [Box("new", 45, 7, service_seconds=60), Box("sacks", 45, 7, seconds_per_load=5)]
    learned = (*((str(number), 180) for number in range(50)), ("sacks", 400))
    traffic = replace(TYPICAL_TRAFFIC, times_to_empty=learned)
    timed = with_times_to_empty(boxes, traffic)
    assert [box.service_seconds for box in timed[-3:]] == [180, 89, 120]
    assert with_times_to_empty(timed, traffic) == timed
