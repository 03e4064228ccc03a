"""Learning from the scans of a small town, whose true luck the product does not know."""

import json
from dataclasses import replace
from statistics import fmean

import numpy as np
import pytest

from routing_app.commands.cli import main
from routing_app.exchange.readers.scans import preview_scans
from routing_app.learning.emptying import with_times_to_empty
from routing_app.learning.learner import learn_profile
from routing_app.learning.scans import study_scans
from routing_app.planning import Box, Plan
from routing_app.planning.route import PlannedBreak
from routing_app.roads import TYPICAL_TRAFFIC, Luck, read_network, read_traffic
from routing_app.roads.traffic.luck import describe_luck
from tests.counted import count_searches
from tests.learning.world import HOURLY, WORLDS, World
from tests.traffic.towns import TOWN, kerbside, mean_factor, simulate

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


def planned(folder, out, *more, boxes="boxes.csv"):
    files = {"--map": "town.osm", "--boxes": boxes, "--fleet": "vans.csv", "--out": out}
    given = [str(one) for flag, name in files.items() for one in (flag, folder / name)]
    depot = "{},{}".format(*TOWN.at("a", east=75))
    rest = ["--depot", depot, "--day", "mon", "--time-limit", "0.5", "--no-bound", *map(str, more)]
    with pytest.MonkeyPatch.context() as patch:
        count_searches(patch)
        assert main(["plan", *given, *rest]) == 0
    return json.loads((folder / out / "plan.json").read_text())


@pytest.fixture(scope="module")
def first(folder):
    return planned(folder, "first")


def learning(folder, export, *more, plans=("first",)):
    (folder / "scans.csv").write_text(export)
    files = {"--map": "town.osm", "--records": "scans.csv", "--out": "traffic.json"}
    given = [str(one) for flag, name in files.items() for one in (flag, folder / name)]
    driven = [str(folder / name / "plan.json") for name in plans]
    return main(["learn", *given, "--plan", *driven, *map(str, more)])


def studied(plan, export, *others):
    scans = preview_scans(export.encode(), "scans.csv", "Europe/Rome").accept()
    plans = [one if isinstance(one, Plan) else Plan.from_json(one) for one in (plan, *others)]
    return study_scans(scans, plans, "Europe/Rome")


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
    of_log = np.log1p(world.emptying_spread**2) ** 0.5  # As the product gives its spreads.
    assert study.fit.luck.emptying_spread == pytest.approx(of_log, abs=0.08)
    assert study.fit.luck.drive_spread == pytest.approx(world.drive_spread, abs=0.1)
    assert study.fit.luck.day_spread == pytest.approx(world.day_spread, abs=0.06)


@pytest.mark.parametrize("is_lognormal", [False, True])
def test_hold_ups_by_the_stop_are_told_from_those_by_the_hour(first, is_lognormal):
    """A mixture leans towards the stops, since a long drive's own luck hides short hold-ups."""

    def share_by_stop(hold_ups, jams):
        world = World(hold_ups=hold_ups, jams=jams, is_lognormal=is_lognormal)
        usual, luck, _ = studied(first, world.scans(first, LISTED, 90)).fit
        by_hour = luck.hold_ups_per_hour * usual.drives.mean() / 3600
        return luck.hold_ups_per_stop / (luck.hold_ups_per_stop + by_hour)

    assert share_by_stop(0, 0.9) < 0.25 < share_by_stop(0.02, 0.7) < 0.85 < share_by_stop(0.05, 0)


def test_slow_boxes_are_not_taken_for_hold_ups(first):
    """Nor are hold-ups, at one stop in ten, taken for slow boxes. A long leg may be, though."""
    true = {box: 500 if int(box) % 10 == 3 else 120 for box in LISTED}
    world = World(box_spread=0, emptying_spread=0.15, hold_ups=0.1)
    study = studied(first, world.scans(first, true, 30))
    times = {g.box: study.times_to_empty[g.box] for g in study.gaps.timed if g.drive.plain < 240}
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
    assert luck.hold_ups_per_stop < 0.01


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


def test_tracks_teach_the_hours_that_scans_do_not(folder, first):
    network, random = read_network(folder / "town.osm"), np.random.default_rng(0)
    rows = ["vehicle,time,lat,lon"]
    for number in range(20):
        track, _ = simulate(network, random, 9 + number % 5 * 24, 2.2)
        fixes = zip(track.seconds, track.points, strict=True)
        rows += [f"{number},{at:.0f},{lat},{lon}" for at, (lat, lon) in fixes]
    (folder / "tracks.csv").write_text("\n".join(rows))
    export, learned = World().scans(first, LISTED, 10), []
    for more in ((), ("--tracks", folder / "tracks.csv")):
        assert learning(folder, export, *more) == 0
        learned.append(read_traffic(folder / "traffic.json"))
    alone, both = learned
    assert (both.luck, both.times_to_empty) == (alone.luck, alone.times_to_empty)
    assert mean_factor(network, both, 9) == pytest.approx(2.2, rel=0.1)
    evening = mean_factor(network, alone, 17)
    assert mean_factor(network, both, 17) == pytest.approx(evening, rel=0.05)


def test_hours_with_no_scans_are_as_much_slower_as_the_others(folder, first):
    network = read_network(folder / "town.osm")
    export = World(roads=1.4, street_spread=0).scans(first, LISTED, 30)
    traffic = learn_profile(network, studied(first, export)).traffic
    assert mean_factor(network, traffic, 12) == pytest.approx(1.4 * HOURLY[12], rel=0.1)


def test_each_weekday_goes_by_its_own_plan(first):
    """On Tuesdays the rounds take their boxes in another order. Wednesdays go by the first plan."""
    tuesday = json.loads(json.dumps(first)) | {"day": "tue"}
    for route in tuesday["routes"]:
        ids = [stop["box_id"] for stop in route["stops"]]
        for stop, box in zip(route["stops"], reversed(ids), strict=True):
            stop["box_id"] = box
    days = [World().scans(plan, LISTED, 3).splitlines()[1:] for plan in (first, tuesday)]
    rows = [row for at in (0, 1) for row in days[at] if at == ("-06 " in row)]
    export = "\n".join(["box,time", *rows])
    for others, weekdays in [((), {0, 2}), ((tuesday,), {0, 1, 2})]:
        timed = studied(first, export, *others).gaps.timed
        assert {gap.date.weekday() for gap in timed} == weekdays


def test_two_depots_plans_for_one_day_count_together(folder, first, capsys):
    """Each has a van of the same name. Two plans with the same boxes are refused."""
    export = World().scans(first, LISTED, 5)
    halves = [
        first | {"routes": [one | {"van": f"Van {at}"} for at, one in enumerate(routes)]}
        for routes in (first["routes"][::2], first["routes"][1::2])
    ]
    whole = studied(first, export).times_to_empty
    assert studied(halves[0], export, halves[1]).times_to_empty == whole
    assert learning(folder, export, plans=("first", "first")) == 2
    assert "in two plans for the same day" in capsys.readouterr().err


def test_rounds_that_pass_midnight(folder):
    """Friday's scans end on Saturday, and are still Friday's."""
    boxes = (folder / "boxes.csv").read_text().replace("17:00", "23:45")
    (folder / "late.csv").write_text(boxes)
    plan, world = planned(folder, "night", boxes="late.csv"), World(emptying=1.3, roads=1.2)
    assert any(stop["seconds"] > 86_400 for one in plan["routes"] for stop in one["stops"])
    export = world.scans(plan, LISTED, 30)
    study = studied(plan, export)
    assert "at no stop of the plan" not in study.gaps.left_out
    assert {gap.date.weekday() for gap in study.gaps.timed} == set(range(5))
    assert learning(folder, export, plans=["night"]) == 0
    plan = planned(folder, "second", "--traffic", folder / "traffic.json", boxes="late.csv")
    assert 0.96 <= world.on_time(plan, LISTED)[0] <= 0.99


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
