"""Plans on real maps, judged by a checker that reads the raw map."""

import json
from dataclasses import replace
from datetime import datetime

import pytest

from routing_app.commands.plan import main
from routing_app.planning import Box, Depot, Options, Van, plan_rounds
from tests.roads.real_maps import DEPOTS, check_plan, map_path, network_of, random_positions, shared


def real_boxes(city):
    if city != "portland":
        return [Box(str(box.osm_id), box.lat, box.lon) for box in network_of(city).post_boxes]
    features = json.loads(shared(f"data/boxes/{city}.geojson").read_text())["features"]
    return [Box(f["properties"]["id"], *f["geometry"]["coordinates"][::-1]) for f in features]


def plan_city(city, boxes, seconds=0.3, **third_van):
    """The checker reads no delivery hours, so the vans leave once those of the morning are over."""
    depot = Depot("Depot", *DEPOTS[city])
    vans = [Van(f"Van {n}", depot, required=True, shift_start_seconds=39_600) for n in (1, 2, 3)]
    vans[2] = replace(vans[2], **third_van)
    return plan_rounds(network_of(city), boxes, vans, Options(objective="even", time_limit=seconds))


def test_portland(tmp_path):
    """Three vans serve at least 203 of the 206 real boxes, legally and in even rounds."""
    plan = plan_city("portland", real_boxes("portland"), seconds=2)
    durations = [route.duration_seconds for route in plan.routes]
    assert plan.summary.served >= 203
    assert len(durations) == 3 and max(durations) <= 1.15 * min(durations)
    assert check_plan(map_path("portland"), plan.to_json(), 206, tmp_path).startswith("0 faults")


@pytest.mark.parametrize("city", ["newport", "helsinki"])
def test_real_and_random_boxes(tmp_path, city):
    """Nearly all real boxes are served, among 300 random ones, by a mixed fleet with no fault."""
    real = real_boxes(city)
    positions = random_positions(network_of(city), 300, seed=2)
    boxes = real + [Box(f"random {n}", *position) for n, position in enumerate(positions)]
    plan = plan_city(city, boxes, height_metres=3.6, weight_tonnes=12)
    assert len({entry.box for entry in plan.unserved} & {box.id for box in real}) < 0.15 * len(real)
    assert check_plan(map_path(city), plan.to_json(), len(boxes), tmp_path).startswith("0 faults")


def test_the_checker_sees_faults(tmp_path):
    """The same plan fails the check when it is said to drive on the other side."""
    plan = plan_city("helsinki", real_boxes("helsinki")).to_json() | {"driving_side": "left"}
    assert "box on the far kerb" in check_plan(map_path("helsinki"), plan, 22, tmp_path)


def test_portland_on_monday(tmp_path):
    """Eight vans empty each box within the hour after the time in the raw list, with no fault."""
    boxes = shared("data/boxes/portland.geojson")
    arguments = ["--map", map_path("portland"), "--boxes", boxes, "--out", tmp_path / "out"]
    options = "--depot 45.5279,-122.6797 --day mon --vans 8 --time-limit 2"
    assert main([*map(str, arguments), *options.split()]) == 0
    plan = json.loads((tmp_path / "out/plan.json").read_text())
    posted = {
        box["properties"]["id"]: datetime.strptime(entry["time"], "%I:%M%p")
        for box in json.loads(boxes.read_text())["features"]
        for entry in box["properties"]["collection_times"]
        if entry["days"].startswith("Mon")
    }
    delays = [
        (datetime.strptime(stop["time"], "%H:%M:%S") - posted[stop["box"]]).total_seconds()
        for route in plan["routes"]
        for stop in route["stops"]
    ]
    assert len(plan["routes"]) == 8 and len(delays) >= 203
    assert min(delays) >= 0 and max(delays) <= 3600
    assert check_plan(map_path("portland"), plan, 206, tmp_path).startswith("0 faults")
