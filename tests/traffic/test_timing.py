"""Profiles, and the times that they give to drives."""

import json
from pathlib import Path

import numpy as np
import pytest

from gtsp_core.fleet.checks import NO_ARC
from routing_app.roads import (
    TYPICAL_TRAFFIC,
    InputError,
    Router,
    Traffic,
    drive,
    drive_between,
    join_depot,
    read_network,
    read_traffic,
)
from routing_app.roads.traffic import estimates
from routing_app.roads.traffic.between import trace_between, usual_graph
from routing_app.roads.traffic.profile import ClassFactors, RoadFactor
from routing_app.roads.traffic.timing import RoadTimes
from tests.drawing import Drawing
from tests.traffic.towns import COLUMNS, HOUR, PICTURE, ROWS, TOWN, kerbside, profile

ACROSS = TOWN.at("v", east=10), TOWN.at("B", east=-10)
NEWPORT = Path(__file__).parents[3] / "shared/data/maps/newport.osm.pbf"


def test_a_drive_changes_pace_on_the_hour(town):
    """Sixty seconds at free flow, and the rest at a third of that speed."""
    found = drive_between(town, *ACROSS, "tue", 9 * HOUR - 60, profile({33: 3}))
    assert found.metres == pytest.approx(880, abs=1)
    assert found.seconds == pytest.approx(60 + 3 * (found.free_seconds - 60))


@pytest.mark.parametrize(
    ("day", "hour", "factor"), [("mon", 1, 2), ("sun", 25, 2), ("tue", -23, 2), (None, 25, 1.2)]
)
def test_days_run_into_each_other(town, day, hour, factor):
    """The week is a ring, and no day is the mean of the five working days."""
    found = drive_between(town, *ACROSS, day, hour * HOUR, profile({1: 2}))
    assert found.seconds == pytest.approx(factor * found.free_seconds)


def test_leaving_later_never_arrives_sooner(town):
    """Under wild factors too."""
    rng, graph = np.random.default_rng(1), usual_graph(town)
    traffic = profile(dict(enumerate(rng.choice([0.2, 1, 10], 168))), classes=ClassFactors(turns=9))
    timed = RoadTimes(graph, traffic).timed(trace_between(graph, TOWN.at("a"), TOWN.at("W")))
    leaving = np.arange(20 * HOUR, 30 * HOUR, 37.0)
    taken = np.array([timed.seconds("sun", at) for at in leaving])
    assert taken.max() > 10 * taken.min()
    assert (np.diff(leaving + taken) > 0).all()


def test_a_country_lane_is_not_slowed(town, tmp_path):
    """In the evening rush that slows a town's street of the same class."""
    lane = Drawing("a" + "-" * 120 + "b", "ab")
    rural = drive_between(lane.network(tmp_path), lane.at("a"), lane.at("b"), "mon", 17.5 * HOUR)
    urban = drive_between(town, *ACROSS, "mon", 17.5 * HOUR)
    assert rural.seconds / rural.free_seconds == pytest.approx(1, abs=0.03)
    assert urban.seconds / urban.free_seconds > 1.3


@pytest.mark.skipif(not NEWPORT.exists(), reason="needs ../shared/data")
def test_a_real_map_has_town_and_country():
    """Newport's centre is slowed in the evening, and the lanes of the Gwent Levels are not."""
    network = read_network(NEWPORT)
    centre = drive_between(network, (51.585, -2.995), (51.588, -2.975), "mon", 17.5 * HOUR)
    levels = drive_between(network, (51.548, -2.945), (51.545, -2.92), "mon", 17.5 * HOUR)
    assert centre.seconds / centre.free_seconds > 1.35
    assert levels.seconds / levels.free_seconds < 1.05


def test_a_roads_factor_outlives_the_map(town, tmp_path):
    """The new map has other ids, and a signal that cuts the lane in two. One direction is slow."""
    lost = RoadFactor(((46, 7), (46.001, 7)), 3)
    traffic = profile(roads=(RoadFactor((TOWN.at("w"), TOWN.at("x")), 2), lost))
    ways = " ".join(ROWS + COLUMNS).replace("wx", "wZx")
    redrawn = Drawing(
        PICTURE.replace("w-----x", "w--Z--x"), ways, {"Z": "highway=traffic_signals"}, id_sign=-1
    )
    for network in (town, redrawn.network(tmp_path)):
        ends = TOWN.at("w", east=5), TOWN.at("x", east=-5)
        there, back = (
            drive_between(network, *pair, traffic=traffic) for pair in (ends, ends[::-1])
        )
        assert there.seconds == pytest.approx(2 * there.free_seconds, rel=0.01)
        assert back.seconds == pytest.approx(back.free_seconds)
        assert RoadTimes(usual_graph(network), traffic).lost_roads == 1


def test_no_way_is_an_error(tmp_path):
    """Against a one-way street, to another island, and far from any road."""
    drawing = Drawing("a-------b\n\n\nc-------d", {"ab": "oneway=yes", "cd": ""})
    network, a, b = drawing.network(tmp_path), drawing.at("a", 20), drawing.at("b", -20)
    assert drive_between(network, a, b).metres == pytest.approx(160, abs=1)
    assert drive_between(network, a, a).seconds == 0
    for start, end, cause in (
        (b, a, "no way"),
        (a, drawing.at("d"), "no way"),
        (a, (46, 7), "No road"),
    ):
        with pytest.raises(InputError, match=cause):
            drive_between(network, start, end)
    with pytest.raises(InputError, match="one of mon"):
        drive_between(network, a, b, "someday")


@pytest.mark.parametrize(("budget", "error"), [(10**6, 0.02), (300, 0.08)])
def test_the_estimate_is_near_the_exact_times(town, monkeypatch, budget, error):
    """Also where the searches stop early, and for drives that run into the next hour."""
    monkeypatch.setattr(estimates, "SETTLED_STATES", budget)
    rng, router = np.random.default_rng(2), Router(town)
    halts = [join_depot(router.graph, *kerbside(rng)).site for _ in range(10)]
    slow = RoadFactor((TOWN.at("v"), TOWN.at("B")), 1.5)
    times = RoadTimes(router.graph, profile({9: 2}, classes=ClassFactors(turns=1.3), roads=(slow,)))
    leaving, free = 9 * HOUR + rng.uniform(-200, 50, 10), router.table(halts).seconds.copy()
    free[0, 1] = NO_ARC
    table = estimates.TableEstimate(times, halts, free).seconds("mon", leaving)
    exact = np.array(
        [
            [times.timed(drive(router.graph, start, end)).seconds("mon", at) for end in halts]
            for start, at in zip(halts, leaving, strict=True)
        ]
    )
    assert table[0, 1] == NO_ARC
    assert np.abs(table - exact)[free != NO_ARC].sum() < error * exact.sum()


def test_a_profile_survives_its_file(tmp_path):
    """Even as Notepad saves it."""
    traffic = profile({5: 2}, source="Ours", roads=(RoadFactor(((45, 7), (45.1, 7)), 1.4),))
    for one in (traffic, TYPICAL_TRAFFIC):
        (tmp_path / "t.json").write_text(json.dumps(one.to_json()), encoding="utf-8-sig")
        assert {read_traffic(tmp_path / "t.json")} == {one}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 2}, "format 2"),
        ({"hours": {"mon": [1] * 24}}, "'tue' must be a list of 24"),
        (
            {"hours": dict.fromkeys(profile().to_json()["hours"], [0] * 24)},
            "mon 00:00 must be from",
        ),
        ({"classes": {"main": float("nan")}}, "class 'main'"),
        ({"classes": {"main": 10**400}}, "class 'main'"),
        ({"classes": {"mian": 1}}, "unknown key 'mian'"),
        ({"roads": [{"line": [[45, 7], [45, 8]]}]}, "must be a number"),
        ({"roads": [{"factor": 1, "line": [[45, 7]]}]}, "two points"),
    ],
)
def test_a_bad_profile_is_refused(change, cause):
    """The message names what is wrong."""
    with pytest.raises(InputError, match=cause):
        Traffic.from_json(TYPICAL_TRAFFIC.to_json() | change)
