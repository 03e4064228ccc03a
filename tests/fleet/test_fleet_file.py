"""Reading fleet files, and the checks that a fleet problem makes at the door."""

import gzip
import json
import math

import numpy as np
import pytest

from gtsp_core.fleet.checks import NO_ARC
from gtsp_core.fleet.hours import Break
from gtsp_core.fleet.problem import Cluster, Profile, Vehicle
from gtsp_core.formats import fleet_file
from gtsp_core.formats.fleet_file import read_fleet

VAN = {"profile": "van", "start": 0, "end": 0}
FLEET = {
    "name": "ignored",
    "profiles": {"van": {"costs": [[0, 7], [9, 0]], "durations": [[0, 1], [2, 0]]}},
    "clusters": [{"nodes": [1], "service": 120, "latest": None, "vehicles": [0], "id": "a"}],
    "vehicles": [VAN | {"capacity": 12.0, "required": True}],
}
TEXT = json.dumps(FLEET)


def read(folder, content):
    path = folder / "fleet.json"
    path.write_bytes(content)
    return read_fleet(path)


@pytest.mark.parametrize(
    "content",
    [TEXT.encode(), TEXT.encode("utf-8-sig"), TEXT.encode("utf-16"), gzip.compress(TEXT.encode())],
    ids=["plain", "byte-order mark", "utf-16", "gzip"],
)
def test_a_file_is_read_whole(tmp_path, content):
    """Known keys arrive, null is the default, and unknown keys are ignored."""
    problem = read(tmp_path, content)
    assert problem.profiles["van"].costs.tolist() == [[0, 7], [9, 0]]
    assert problem.profiles["van"].durations.tolist() == [[0, 1], [2, 0]]
    assert problem.clusters == (Cluster([1], service=120, vehicles=[0]),)
    assert problem.vehicles == (Vehicle("van", 0, 0, capacity=12, required=True),)


def test_the_working_day_is_read(tmp_path):
    """Its keys arrive as the model's fields, and a faulty break is named by its place."""
    rules = {"latest": 5, "later_shifts": [[6, 9]], "unload_nodes": [0], "max_distance": 8}
    wishes = {"priority": -2, "due": 7, "usual_vehicle": 0, "change_cost": 3}
    document = costs([[0, 7], [9, 0]], distances=[[0, 3], [4, 0]])
    document |= {"clusters": [{"nodes": [1]} | wishes]}
    document |= {"vehicles": [VAN | rules | {"breaks": [{"duration": 2, "after": 4}]}]}
    problem = read(tmp_path, json.dumps(document).encode())
    assert problem.profiles["van"].distances.tolist() == [[0, 3], [4, 0]]
    assert problem.clusters == (Cluster([1], **wishes),)
    assert problem.vehicles == (Vehicle(**VAN, **rules, breaks=[Break(2, after=4)]),)
    document["vehicles"][0]["breaks"] = [{"after": 4}]
    with pytest.raises(ValueError, match=r'vehicles\[0\].breaks\[0\] has no "duration"'):
        read(tmp_path, json.dumps(document).encode())


def costs(matrix, **more):
    return {"profiles": {"van": {"costs": matrix, **more}}}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"clusters": None}, 'must have "clusters"'),
        ({"clusters": [3]}, r"clusters\[0\] must be an object"),
        ({"clusters": [{}]}, r'clusters\[0\] has no "nodes"'),
        ({"clusters": [{"nodes": []}]}, r"clusters\[0\]: nodes must not be empty"),
        ({"clusters": [{"nodes": 1}]}, "nodes must be a list"),
        ({"clusters": [{"nodes": [2]}]}, "Cluster 0 has node 2; nodes are 0 to 1"),
        ({"clusters": [{"nodes": [1]}] * 2}, "Node 1 is in cluster 0 and in 1"),
        ({"clusters": [{"nodes": [1], "load": "3"}]}, "load must be a whole number"),
        ({"clusters": [{"nodes": [1], "earliest": 9, "latest": 8}]}, "before earliest"),
        ({"clusters": [{"nodes": [1], "vehicles": [1]}]}, "Cluster 0 has vehicle 1"),
        ({"vehicles": []}, "at least one vehicle"),
        ({"vehicles": [VAN, VAN | {"capacity": -1}]}, r"vehicles\[1\]: capacity must be"),
        ({"vehicles": [VAN | {"profile": "bus"}]}, "profile 'bus', which is not defined"),
        ({"vehicles": [VAN | {"profile": []}]}, "profile must be a profile's name"),
        ({"vehicles": [VAN | {"required": "no"}]}, "required must be true or false"),
        ({"objective": "fast"}, "objective must be one of"),
        (costs([[0, 1], [1]]), "profiles.van: costs must be a square matrix"),
        (costs([[0, 1], [-1, 0]]), r"costs\[1\]\[0\] must be a whole number"),
        (costs([[0, 1.5], [1, 0]]), r"costs\[0\]\[1\] must be a whole number"),
        (costs([[0, math.nan], [1, 0]]), r"costs\[0\]\[1\] must be a whole number"),
        (costs([[0, 2**31], [1, 0]]), r"costs\[0\]\[1\] must be a whole number"),
        (costs([[0, None], [1, 0]]), "only whole numbers"),
        (costs([[0, 1], [1, 0]], durations=[[0]]), "durations has 1"),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, change, message):
    """Each is a ValueError that names the file and what is wrong where."""
    with pytest.raises(ValueError, match=rf"fleet\.json: .*{message}"):
        read(tmp_path, json.dumps(FLEET | change).encode())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "line 1, column 1 is not valid JSON"),
        (b"[]", "must be a JSON object"),
        (b'{"a": "\xff"}', "byte 7 is not utf-8"),
        (b"[" * 200_000, "nested too deeply"),
        (gzip.compress(TEXT.encode())[:-20], "damaged or cut short"),
    ],
    ids=["empty", "list", "encoding", "nesting", "cut"],
)
def test_a_file_that_is_no_fleet_is_refused(tmp_path, content, message):
    """Broken files give a ValueError, not whatever the decoder raised."""
    with pytest.raises(ValueError, match=message):
        read(tmp_path, content)


def test_unpacking_is_bounded(tmp_path, monkeypatch):
    """A small file that unpacks past the limit is refused."""
    monkeypatch.setattr(fleet_file, "LARGEST_BYTES", 10_000)
    with pytest.raises(ValueError, match="more than 10,000 bytes"):
        read(tmp_path, gzip.compress(b" " * 20_000 + TEXT.encode()))


def test_a_profile_is_read_only_and_takes_inf_for_a_missing_arc():
    """Its matrices cannot be changed through it, and an int32 one is shared, not copied."""
    assert Profile([[0, math.inf], [1, 0]]).durations.tolist() == [[0, NO_ARC], [1, 0]]
    matrix = np.zeros((2, 2), np.int32)
    assert np.shares_memory(Profile(matrix).costs, matrix)
    with pytest.raises(ValueError, match="read-only"):
        Profile(matrix).costs[0, 0] = 1
