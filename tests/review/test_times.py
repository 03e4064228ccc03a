"""Proposed posted times, in a town small enough to check by hand."""

import csv
import json
from dataclasses import replace
from itertools import product
from pathlib import Path
from threading import Event

import pytest

from routing_app.commands.cli import main
from routing_app.exchange import export_boxes, parse_posted_times, read_boxes
from routing_app.planning import InputError, Planner, Watch
from routing_app.review import Policy, propose_times
from routing_app.review.coverage.distances import StraightLines
from routing_app.review.coverage.homes import listed_homes
from routing_app.review.coverage.measuring import Survey
from routing_app.review.coverage.rule import Rule
from routing_app.review.times.policy import with_times
from tests.planning.town import BOXES, DEPOT, GRID_TOWN, QUICK, VAN, at

MONDAY = replace(QUICK, day="mon", time_limit=0.2)
POLICY = Policy(at(9), at(17), leave_from_seconds=at(17))
LATE = "Mo-Fr 17:00"


def town(*labels):
    return [
        replace(box, posted_times=parse_posted_times(label))
        for box, label in zip(BOXES, labels, strict=False)
    ]


def propose(boxes, van=VAN, options=MONDAY, **policy):
    return propose_times(GRID_TOWN, boxes, [van], replace(POLICY, **policy), options)


def test_the_best_labels_by_brute_force():
    """No other pair of times gives cheaper rounds, and a label that saves nothing stays."""
    boxes = town("Mo-Fr 09:00", "Mo-Fr 12:00", "Mo-Fr 16:45", LATE)
    found = propose(boxes, step_seconds=7200)

    def cost(times):
        return Planner(GRID_TOWN, with_times(boxes, times), [VAN], MONDAY).plan().summary.cost

    pairs = product((at(14), at(16)), repeat=2)
    least = min(cost({"G1": one, "G2": other}) for one, other in pairs)
    assert found.best.times.keys() == {"G1", "G2"}
    assert found.best.plan.summary.cost == pytest.approx(least, abs=0.02)
    for choice, shown in zip(found.choices, found.to_json()["choices"], strict=True):
        assert shown["saving"] == pytest.approx(cost({}) - cost(choice.times), abs=0.02)


def test_a_label_must_pay_for_itself():
    """Six hours of waiting cost 180 a day, or 45,000 in a year."""
    boxes = town("Mo-Fr 10:00", LATE)
    assert len(propose(boxes, label_cost=40_000).best.times) == 1
    dear = propose(boxes, label_cost=50_000)
    assert dear.new_boxes() == boxes
    assert dear.to_json()["summary"].startswith("Keep today's times")


def test_the_policy_holds():
    """Each limit stops a box short of 17:00, to which it would otherwise go."""
    boxes = town("Mo-Fr 10:00", "Mo-Fr 11:00", LATE)
    assert propose(boxes, furthest_seconds=at(2)).best.times["G1"] == at(12)
    assert propose(boxes, latest_seconds=at(14, 10)).best.times == {"G1": at(14), "G2": at(14)}
    assert "G2" not in propose(boxes, leave_boxes=["G2"]).best.times


def test_the_week_of_a_changed_box():
    """Only the last collection moves, to one time for the weekdays that have any."""
    boxes = town("Mo-We 10:00; Th 09:00,12:00; Sa 10:00", "Mo-Th 16:45; Fr 17:30", LATE)
    found = propose(boxes)
    new = found.best.times["G1"]
    week = ((new,), (new,), (new,), (at(9), new), (), (at(10),), ())
    assert found.new_boxes() == [replace(boxes[0], posted_times=week), *boxes[1:]]
    assert [note.endswith("(1 box).") for note in found.notes] == [True, True]


def test_mail_keeps_its_dispatch():
    """A morning box cannot join the evening's round if its mail leaves at 13:00."""
    van = replace(VAN, depot=replace(DEPOT, dispatch_seconds=(at(13), at(19)), unload_seconds=60))
    found = propose(town("Mo-Fr 09:00", LATE), van)
    assert found.best.times == {"G1": at(12)}
    assert found.best.plan.routes[0].stops[0].dispatch_seconds == at(13)
    assert not found.best.plan.breaches


def test_times_may_come_before_the_usual_start():
    """Vans with no shift leave in time for a new label that is earlier than any of today's."""
    found = propose(
        town("Mo-Fr 10:00", "Mo-Fr 16:00"), earliest_seconds=at(6), latest_seconds=at(6)
    )
    assert found.best.times == {"G1": at(6), "G2": at(6)}


def late_survey(*homes):
    """One home at each of these boxes."""
    rows = [(BOXES[box].lat, BOXES[box].lon, 1) for box in homes]
    rule = Rule(late_from_seconds=at(16), late_share=1, late_metres=50)
    return Survey(rule, StraightLines(listed_homes(GRID_TOWN, rows, "homes.csv")))


def test_the_rule_for_late_boxes():
    """A late box stays late, or an early one becomes so, where a home needs it."""
    boxes = town("Mo-Fr 16:00", "Mo-Fr 16:00", "Mo-Fr 10:00", "Mo-Fr 10:00")

    def lasts(survey):
        policy = replace(POLICY, leave_boxes=["G4"])
        found = propose_times(GRID_TOWN, boxes, [VAN], policy, MONDAY, survey=survey)
        return [box.collections("fri")[-1] >= at(16) for box in found.new_boxes()], found

    assert lasts(None)[0] == [False] * 4
    assert lasts(late_survey(0))[0][0]
    late, found = lasts(late_survey(2))
    today, *others = (one["coverage"]["late"]["share"] for one in found.to_json()["choices"])
    assert (late[2], today, set(others)) == (True, 0, {1})
    with pytest.raises(InputError, match=r"as late as the policy allows, 50\.0% would"):
        lasts(late_survey(0, 3))


def test_a_stop_before_today_is_planned_proposes_nothing():
    """A saving against a half-made plan would be too large."""
    cancel = Event()
    cancel.set()
    boxes = town("Mo-Fr 10:00", LATE)
    found = propose_times(GRID_TOWN, boxes, [VAN], POLICY, MONDAY, Watch(cancel=cancel))
    assert len(found.choices) == 1
    assert "stopped early" in found.notes[-1]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"latest_seconds": at(8)}, "begin before they end"),
        ({"earliest_seconds": at(9, 5), "latest_seconds": at(9, 10)}, "on the step"),
        ({"step_seconds": 0}, "whole number of minutes"),
        ({"furthest_seconds": 60}, "at least one step"),
        ({"label_cost": float("nan")}, "cost of a label"),
        ({"leave_boxes": ["X"]}, "names box X"),
        ({"options": replace(MONDAY, day="sat")}, "Monday to Friday"),
    ],
)
def test_bad_policies(change, cause):
    """Each is refused with its cause."""
    with pytest.raises(InputError, match=cause):
        propose(town(LATE), **change)


def test_the_command(tmp_path, capsys):
    """Its box list has every box, reads back, and is what its plan was made on."""
    boxes = town("Mo-Fr 10:00; Sa 10:00", "Sa 09:00", LATE)
    listed, out = tmp_path / "boxes.csv", tmp_path / "out"
    listed.write_bytes(export_boxes(boxes, "csv"))
    roads = Path(__file__).parents[2] / "fixtures" / "grid-town.osm"
    words = ["retime", "--map", str(roads), "--boxes", str(listed), "--depot", "44.9999,7.0007"]
    words += ["--time-limit", "0.2", "--between", "09:00-17:00", "--leave-from", "17:00"]
    assert main([*words, "--out", str(out)]) == 0
    assert "Changing 1 label saves" in capsys.readouterr().out
    first, *others = read_boxes((out / "boxes.csv").read_bytes(), "boxes.csv")
    assert others == boxes[1:]
    stops = json.loads((out / "plan.json").read_text())["routes"][0]["stops"]
    assert {stop["posted_seconds"] for stop in stops} == {first.posted_times[0][0], at(17)}
    (label,) = csv.DictReader((out / "labels.csv").read_text("utf-8-sig").splitlines())
    assert parse_posted_times(label["new_label"]) == first.posted_times
    words += ["--late-from", "17:00", "--late-within", "50 m", "--on-foot"]
    assert main([*words, "--out", str(out)]) == 2
    assert "too few homes" in capsys.readouterr().err
    (homes := tmp_path / "homes.csv").write_text(f"lat,lon\n{first.lat},{first.lon}\n")
    assert main([*words, "--homes", str(homes), "--out", str(out)]) == 0
    assert "Today 0.0% do, and on the recommended times 100.0%" in capsys.readouterr().out
    assert main([*words, "--out", str(tmp_path)]) == 2
    assert "would overwrite this" in capsys.readouterr().err
