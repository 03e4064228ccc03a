"""Choosing the method, the files of a plan's problem, and giving up a plan."""

import json
from dataclasses import replace
from itertools import permutations
from threading import Event

import numpy as np
import pytest

from gtsp_core.cli import main as gtsp
from routing_app.exchange import describe_plan
from routing_app.exchange.exports.problem import export_problem
from routing_app.planning import (
    Abandoned,
    Break,
    InputError,
    Plan,
    Planner,
    Watch,
    abandon_on,
    plan_rounds,
)
from routing_app.planning.problem.router_store import STORE
from routing_app.roads import TYPICAL_TRAFFIC, large_tables
from tests.planning.town import BOXES, DEPOT, GRID_TOWN, QUICK, VAN, at, daily, orders

FOUR = BOXES[:4]
TWO = [replace(VAN, required=True), replace(VAN, name="Two", required=True, cost_per_km=2)]


@pytest.fixture(scope="module")
def least():
    """The least cost of the two vans, by trying every share and order."""
    score = Planner(GRID_TOWN, FOUR, TWO, QUICK).score
    return min(
        score({"One": order[:cut], "Two": order[cut:]}).summary.cost
        for order in permutations(box.id for box in FOUR)
        for cut in (1, 2, 3)
    )


@pytest.mark.parametrize("method", ["nodesets", "noon-bean", "exact", "dynamic"])
def test_a_method_finds_the_least_cost_and_is_named(method, least):
    """The plan is as cheap as brute force, and its file and summary say what made it."""
    seconds = 0.5 if method == "nodesets" else 10
    plan = plan_rounds(GRID_TOWN, FOUR, TWO, replace(QUICK, method=method, time_limit=seconds))
    assert plan.summary.cost == pytest.approx(least, abs=0.02)
    assert Plan.from_json(plan.to_json()).method == method
    assert "nodesets" in plan.method_text and plan.method_text in describe_plan(plan)
    assert method == "nodesets" or plan.bound.gap < 0.001


def test_in_traffic_a_proof_is_claimed_only_of_the_estimates():
    """With the default traffic and margin the method works, and the plan is not called optimal."""
    options = replace(QUICK, method="exact", traffic=TYPICAL_TRAFFIC, margin_seconds=None)
    plan = plan_rounds(GRID_TOWN, FOUR, TWO, options)
    assert (plan.method, plan.bound) == ("exact", None)
    assert "as estimated" in plan.method_text


@pytest.mark.parametrize(
    ("box", "van", "options", "cause"),
    [
        ({}, {}, {"objective": "even"}, "lowest cost"),
        ({"posted_times": daily(at(10))}, {}, {"day": "mon"}, "has a posted time"),
        ({"load": 2}, {"capacity": 7}, {}, "Two has a capacity"),
        ({}, {"max_shift_seconds": 9000}, {}, "Two has a longest shift"),
        ({}, {"breaks": (Break(600, after_seconds=3600),)}, {}, "Two has a break"),
        ({}, {"depot": replace(DEPOT, cutoff_seconds=at(18))}, {}, "Two has a cut-off"),
    ],
)
def test_a_method_that_does_not_apply_is_refused_before_any_work(box, van, options, cause):
    """The refusal names the rule, and no stage has begun."""
    stages, boxes = [], [replace(one, **box) for one in FOUR]
    options = replace(QUICK, method="noon-bean", **options)
    watch = Watch(lambda *stage: stages.append(stage))
    with pytest.raises(InputError, match=cause):
        Planner(GRID_TOWN, boxes, [VAN, replace(TWO[1], **van)], options, watch)
    assert not stages


def test_each_way_to_a_plan_is_named():
    """Equal free vans get one tour, and given or changed rounds claim no search."""
    planner = Planner(GRID_TOWN, FOUR, [VAN, replace(VAN, name="Two")], QUICK)
    plan = planner.plan()
    assert plan.method == "tour"
    assert planner.score(orders(plan)).method == "given"
    assert planner.move(plan, FOUR[0].id, "Two").method == "by_hand"


@pytest.mark.parametrize("kind", ["fleet", "gtsplib"])
def test_gtsp_solves_the_exported_problem_at_the_plans_cost(kind, least, tmp_path, capsys):
    """Either file, under any name, has the optimum that brute force finds on the roads."""
    planner, path = Planner(GRID_TOWN, FOUR, TWO, QUICK), tmp_path / "problem"
    path.write_bytes(b"".join(export_problem(planner, kind)))
    assert gtsp(["solve", str(path), "--json"]) == 0
    cost = json.loads(capsys.readouterr().out)["cost"]
    assert cost / planner.posed().units_per_money == pytest.approx(least, abs=0.02)


@pytest.mark.parametrize("stage", ["Finding", "Measuring", "Searching", "Tracing"])
def test_a_plan_is_abandoned_in_the_stage_that_it_is_in(stage):
    """No later stage begins once the signal is set."""
    signal, seen = Event(), []

    def progress(words, share):
        seen.append(words)
        if words.startswith(stage):
            signal.set()

    with abandon_on(signal), pytest.raises(Abandoned):
        plan_rounds(GRID_TOWN, FOUR, TWO, QUICK, Watch(progress))
    assert seen[-1].startswith(stage)


def test_tables_in_files_give_the_same_plan(monkeypatch):
    """A table keeps its content when it is paged out, and a plan cannot tell the difference."""
    options = replace(QUICK, traffic=TYPICAL_TRAFFIC, method="exact")
    expected = plan_rounds(GRID_TOWN, FOUR, TWO, options)
    monkeypatch.setattr(large_tables, "LARGE_BYTES", 1)
    monkeypatch.setattr(STORE, "_entries", {})
    table = large_tables.new_table(100)
    table[:] = np.arange(100)
    large_tables.page_out()
    assert (table == np.arange(100)).all()
    assert plan_rounds(GRID_TOWN, FOUR, TWO, options) == expected
