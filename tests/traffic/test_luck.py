"""Luck in a traffic profile, and in its JSON."""

import json
from dataclasses import replace

import pytest

from routing_app.roads import TYPICAL_TRAFFIC, InputError, Luck, Traffic

HOURS = {"hours": TYPICAL_TRAFFIC.to_json()["hours"]}


def test_luck_survives_json():
    traffic = replace(TYPICAL_TRAFFIC, luck=Luck(0.2, 0.3, 0.1, 45, 0.5, 200, 0.02))
    traffic = replace(traffic, luck_basis=(("day_spread", 30),), times_to_empty=(("007", 95),))
    assert Traffic.from_json(json.loads(json.dumps(traffic.to_json()))) == traffic


def test_what_a_file_leaves_out_is_typical():
    assert Traffic.from_json(HOURS).luck == Luck()
    assert Traffic.from_json(HOURS | {"luck": {"day_spread": 0}}).luck == Luck(day_spread=0)


@pytest.mark.parametrize(
    ("luck", "message"),
    [
        ([], "must be an object"),
        ({"spread": 1}, "unknown key 'spread'"),
        ({"day_spread": "0.1"}, "'day_spread' must be a number"),
        ({"day_spread": float("nan")}, "from 0 to 1"),
        ({"late_start_seconds": -1}, "from 0 to 3600"),
    ],
)
def test_bad_luck_is_named(luck, message):
    with pytest.raises(InputError, match=message):
        Traffic.from_json(HOURS | {"luck": luck})


@pytest.mark.parametrize("times", [[], {"7": "90"}, {"7": -1}, {"7": float("nan")}, {"7": 1e9}])
def test_bad_times_to_empty_are_named(times):
    with pytest.raises(InputError, match="times_to_empty"):
        Traffic.from_json(HOURS | {"times_to_empty": times})
