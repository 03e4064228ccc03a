"""Real maps, and the outside checker of plans. Tests skip where they are absent."""

import json
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from routing_app.roads import read_network

SHARED = Path(__file__).resolve().parents[3] / "shared"
DEPOTS = {
    "portland": (45.5279, -122.6797),
    "columbus": (39.9690, -83.0320),
    "newport": (51.585, -2.995),
    "porto": (41.1580, -8.6290),
    "helsinki": (60.17164, 24.93854),
}


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"needs ../shared/{name}")
    return SHARED / name


def map_path(city):
    if city == "helsinki":
        return Path(__file__).parents[2] / "fixtures" / "helsinki.osm.pbf"
    return shared(f"data/maps/{city}.osm.pbf")


@cache
def network_of(city):
    return read_network(map_path(city), "left" if city == "newport" else "right")


def random_positions(network, count, seed):
    """Points scattered about the roads' nodes: on them, beside them and well away from them."""
    random = np.random.default_rng(seed)
    metres = random.normal(size=(count, 2)) * random.choice([0, 2, 10, 10, 20, 50], (count, 1))
    return (random.choice(network.node_points, count) + metres / 111_195).tolist()


def check_plan(map_file, plan, boxes, folder):
    """The checker's report on the content of a plan.json."""
    (folder / "plan.json").write_text(json.dumps(plan))
    arguments = [shared("tools/check_plan.py"), map_file, folder / "plan.json", f"--boxes={boxes}"]
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=False)
    return done.stdout + done.stderr
